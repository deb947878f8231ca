import { byteLength, type Hex, sliceBytes } from '@ferry/codec'
import { decodeAbiParameters, encodeFunctionData, parseAbi } from 'viem'
import type { EvmChain } from '../../../chains/evm/chain.ts'
import type { Holding, PaymasterReader, Token } from '../../../core/income/paymaster.ts'
import { plainText } from '../../../support/text.ts'

const abi = parseAbi([
  'function beneficiary() view returns (address)',
  'function claim()',
  'function claimToken(address token)',
  'function quoteGasPayment(address feeToken, uint32 destination, uint256 gas) view returns (uint256)',
  'function balanceOf(address account) view returns (uint256)',
  'function decimals() view returns (uint8)',
  'function symbol() view returns (string)',
])
const NATIVE_TOKEN = `0x${'0'.repeat(40)}` as const
/** Quotes are rounded down, so rates are compared for a great deal of gas. */
const QUOTED_GAS = 10n ** 18n
const MAX_SYMBOL_LENGTH = 16

const plainCall = (functionName: 'beneficiary' | 'claim' | 'decimals' | 'symbol'): Hex =>
  encodeFunctionData({ abi, functionName })

/** InterchainGasPaymaster.sol. Anyone may call its claims, which send all that it holds to its beneficiary. */
export class EvmPaymasters implements PaymasterReader {
  readonly #chain: EvmChain

  constructor(chain: EvmChain) {
    this.#chain = chain
  }

  async holding(paymaster: Hex, token?: Hex): Promise<Holding | { problem: string }> {
    const balanceOf = encodeFunctionData({ abi, functionName: 'balanceOf', args: [paymaster] })
    const [word, balance, described] = await Promise.all([
      this.#word(paymaster, plainCall('beneficiary')),
      token ? this.#word(token, balanceOf) : this.#chain.balance(paymaster),
      token && this.#describe(token),
    ])
    if (!word) return { problem: `The contract at ${paymaster} names no beneficiary` }
    if (balance === undefined) return { problem: `The token at ${token} gives no balance` }
    const data = token
      ? encodeFunctionData({ abi, functionName: 'claimToken', args: [token] })
      : plainCall('claim')
    return {
      beneficiary: sliceBytes(word, 12, 20),
      unclaimed: BigInt(balance),
      token: described,
      claim: { to: paymaster, data },
    }
  }

  async worth(
    paymaster: Hex,
    token: Hex,
    amount: bigint,
    domains: readonly number[],
  ): Promise<bigint | undefined> {
    const quote = async (feeToken: Hex, domain: number): Promise<bigint> => {
      const args = [feeToken, domain, QUOTED_GAS] as const
      const call = encodeFunctionData({ abi, functionName: 'quoteGasPayment', args })
      return BigInt((await this.#word(paymaster, call)) ?? 0)
    }
    for (const domain of domains) {
      const [inToken, inNative] = await Promise.all([quote(token, domain), quote(NATIVE_TOKEN, domain)])
      if (inToken > 0n && inNative > 0n) return (amount * inNative) / inToken
    }
    return undefined
  }

  async #describe(token: Hex): Promise<Token | undefined> {
    const [decimals, { data }] = await Promise.all([
      this.#word(token, plainCall('decimals')),
      this.#chain.read(token, plainCall('symbol')),
    ])
    if (!decimals || BigInt(decimals) > 255n) return undefined
    try {
      const [symbol] = decodeAbiParameters([{ type: 'string' }], data)
      return { symbol: plainText(symbol, MAX_SYMBOL_LENGTH), decimals: Number(decimals) }
    } catch {
      return { symbol: 'tokens', decimals: Number(decimals) }
    }
  }

  async #word(to: Hex, call: Hex): Promise<Hex | undefined> {
    const { success, data } = await this.#chain.read(to, call)
    return success && byteLength(data) === 32 ? data : undefined
  }
}
