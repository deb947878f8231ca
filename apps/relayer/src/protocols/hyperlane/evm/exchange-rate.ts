import { type Address, byteLength, word, wordAt } from '@ferry/codec'
import { toFunctionSelector } from 'viem/utils'
import type { EvmChain } from '../../../chains/evm/chain.ts'
import type { ExchangeRate } from '../contracts.ts'

const EXCHANGE_RATE = toFunctionSelector('getExchangeRateAndGasPrice(uint32)')
/** InterchainGasPaymaster.sol: TOKEN_EXCHANGE_RATE_SCALE. */
const SCALE = 10n ** 10n

/** The paymaster reverts for a destination that has no oracle. */
export async function readExchangeRate(
  chain: EvmChain,
  paymaster: Address,
  destination: number,
): Promise<ExchangeRate | undefined> {
  const { success, data } = await chain.read(paymaster, `${EXCHANGE_RATE}${word(destination)}`)
  const rate = success && byteLength(data) >= 32 ? BigInt(wordAt(data, 0)) : 0n
  return rate > 0n ? { origin: rate, destination: SCALE } : undefined
}
