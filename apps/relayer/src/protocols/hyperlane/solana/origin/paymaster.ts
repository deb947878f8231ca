import type { Hex } from '@ferry/codec'
import { AccountRole } from '@solana/kit'
import type { SolanaChain } from '../../../../chains/solana/chain.ts'
import { SYSTEM_PROGRAM, toAddress, toBase58, toHex } from '../../../../chains/solana/ids.ts'
import { lamportsReply } from '../../../../chains/solana/replies.ts'
import { callOf } from '../../../../chains/solana/submitter/call.ts'
import type { Holding } from '../../../../core/income/paymaster.ts'
import { bigMax } from '../../../../support/numbers.ts'
import type { ExchangeRate } from '../../contracts.ts'
import { paymastersOf } from '../../gas-policy.ts'
import { hyperlaneAddress } from '../addresses.ts'
import { type GasOracle, readBeneficiary, readGasOracle, readInnerPaymaster, tagOf } from './layouts.ts'

const EXCHANGE_RATE_SCALE = 10n ** 19n
const CLAIM = 10
const LAMPORTS_PER_SOL = 10n ** 9n

/** `problem` is a sentence with no full stop, and `meant` the account that the operator probably wanted. */
export type Paymaster = { program: Hex; data: Buffer; lamports: bigint } | { problem: string; meant?: string }

/** The program of a configured paymaster account; `undefined` when the config names none. */
export async function findPaymaster(
  chain: SolanaChain,
  configured: Hex = chain.config.interchainGasPaymaster,
): Promise<Paymaster | undefined> {
  if (BigInt(configured) === 0n) return undefined
  const account = await chain.account(toAddress(configured))
  const subject = `Its interchainGasPaymaster, ${toBase58(configured)},`
  if (!account) return { problem: `${subject} does not exist` }
  if (account.executable) {
    const meant = await hyperlaneAddress(configured, 'hyperlane_igp', 'igp', new Uint8Array(32))
    return { problem: `${subject} is a program and not one of its accounts`, meant }
  }
  if (tagOf(account.data) === 'OVRHDIGP') {
    const meant = toBase58(readInnerPaymaster(account.data))
    return { problem: `${subject} is an overhead account, which no payment names`, meant }
  }
  if (tagOf(account.data) !== 'IGP_____') return { problem: `${subject} is not a paymaster account` }
  return { program: toHex(account.owner), data: account.data, lamports: account.lamports }
}

/** A claim, which anyone may make, leaves the account what keeps it exempt from rent. */
export async function readHolding(chain: SolanaChain, account: Hex): Promise<Holding | { problem: string }> {
  const paymaster = (await findPaymaster(chain, account)) ?? { problem: 'It has no paymaster' }
  if ('problem' in paymaster) return paymaster
  const { program, data, lamports } = paymaster
  const rent = await chain.request('getMinimumBalanceForRentExemption', [data.length], lamportsReply)
  const beneficiary = readBeneficiary(data)
  const accounts = [
    { address: SYSTEM_PROGRAM, role: AccountRole.READONLY },
    { address: toAddress(account), role: AccountRole.WRITABLE },
    { address: toAddress(beneficiary), role: AccountRole.WRITABLE },
  ]
  const claim = callOf([{ programAddress: toAddress(program), accounts, data: Uint8Array.of(CLAIM) }])
  return { beneficiary, unclaimed: bigMax(0n, lamports - rent), claim }
}

/** As the program works it out. Asking the program would take a funded key, which a quote should not need. */
export function lamportsFor(gas: bigint, { gasPrice, exchangeRate, decimals }: GasOracle): bigint {
  const inRemoteDecimals = (gas * gasPrice * exchangeRate) / EXCHANGE_RATE_SCALE
  return (inRemoteDecimals * LAMPORTS_PER_SOL) / 10n ** BigInt(decimals)
}

export async function readExchangeRate(
  chain: SolanaChain,
  destination: number,
): Promise<ExchangeRate | undefined> {
  const paymasters = await Promise.all(paymastersOf(chain.config).map((one) => findPaymaster(chain, one)))
  const oracle = paymasters
    .map((paymaster) =>
      paymaster && 'data' in paymaster ? readGasOracle(paymaster.data, destination) : undefined,
    )
    .find((one) => one?.exchangeRate)
  if (!oracle) return undefined
  return {
    origin: oracle.exchangeRate * LAMPORTS_PER_SOL,
    destination: EXCHANGE_RATE_SCALE * 10n ** BigInt(oracle.decimals),
    gasPrice: oracle.gasPrice,
  }
}
