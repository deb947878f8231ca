import type { ChainConfig } from '../../config/types.ts'
import type { Obstacle } from '../../core/record.ts'
import { amount } from '../../support/format.ts'
import type { ExchangeRate } from './contracts.ts'

const MARGIN_SCALE = 1_000_000
const RATE_SCALE = 1e18
/**
 * An oracle may move powers of ten from its rate into its gas price, since a paymaster uses only their product. Its
 * quote is then this many times the converted cost. A generous gas price can explain the first, and hardly the second.
 */
const QUOTE_OVER_COST = { doubtful: 10n, unusable: 100n }
const GIVE_A_RATE = 'an exchangeRate is set in a breakEven rule for its route'

export interface Trade {
  origin: Pick<ChainConfig, 'name' | 'nativeToken'>
  /** In the origin's smallest unit. */
  paid: bigint
  /** What the delivery would cost now, and what failed attempts have cost, in the destination's smallest unit. */
  cost: bigint
  spent: bigint
  /** Unset when the delivery has not been simulated, and may cost far more. */
  gas?: number
  margin: number
  /** `undefined` when the paymaster has no oracle for the destination. */
  rate: ExchangeRate | undefined
}

/** The payment that covers `cost` times `margin`, rounded up. */
function breakEvenPayment(cost: bigint, margin: number, { origin, destination }: ExchangeRate): bigint {
  const divisor = destination * BigInt(MARGIN_SCALE)
  return (cost * origin * BigInt(Math.round(margin * MARGIN_SCALE)) + divisor - 1n) / divisor
}

/** The operator's rate, at which one of the destination's tokens is worth `tokens` of the origin's. */
export function fixedRate(
  tokens: number,
  origin: Pick<ChainConfig, 'nativeToken'>,
  destination: Pick<ChainConfig, 'nativeToken'>,
): ExchangeRate {
  return {
    origin: BigInt(Math.ceil(tokens * RATE_SCALE)) * 10n ** BigInt(origin.nativeToken.decimals),
    destination: BigInt(RATE_SCALE) * 10n ** BigInt(destination.nativeToken.decimals),
  }
}

export function unprofitable({ origin, paid, cost, spent, gas, margin, rate }: Trade): Obstacle | undefined {
  const held = (detail: string, remedy: string): Obstacle => ({ reason: 'unprofitable', detail, remedy })
  if (!rate)
    return held(
      `The paymaster on ${origin.name} has no exchange rate for its destination, so its payment cannot be valued.`,
      `It goes when the paymaster’s owner sets a gas oracle, or ${GIVE_A_RATE}.`,
    )
  const show = (value: bigint): string => amount(value, origin.nativeToken)
  // A delivery that is free needs no rate.
  const quoted = cost > 0n ? BigInt(Math.ceil(gas ?? 0)) * (rate.gasPrice ?? 0n) : 0n
  const [converted, quote] = [cost, quoted].map((value) => show(breakEvenPayment(value, 1, rate)))
  const doubt = `The paymaster on ${origin.name} quotes ${quote} for its gas, yet values its cost at only ${converted}, so its oracle’s exchange rate may be too low by a power of ten or more.`
  if (quoted > cost * QUOTE_OVER_COST.unusable) return held(doubt, `It is judged again when ${GIVE_A_RATE}.`)

  const isDoubtful = quoted > cost * QUOTE_OVER_COST.doubtful
  const needed = breakEvenPayment((isDoubtful ? quoted : cost) + spent, margin, rate)
  if (paid >= needed) return undefined
  const atLeast = gas === undefined ? 'at least ' : ''
  const topUp = `${atLeast}${needed - paid} more of the origin’s smallest unit is paid`
  return isDoubtful
    ? held(
        `${doubt} The quote counts as its cost, and ${show(paid)} was paid.`,
        `It is judged again when ${GIVE_A_RATE}, or ${topUp}.`,
      )
    : held(
        `${show(paid)} was paid, and its delivery now takes ${atLeast}${show(needed)} to break even.`,
        `It goes when fees fall, or when ${topUp}.`,
      )
}
