import type { ChainConfig } from '../../config/types.ts'
import type { Obstacle } from '../../core/record.ts'
import { amount } from '../../support/format.ts'
import type { ExchangeRate } from './contracts.ts'

const MARGIN_SCALE = 1_000_000

export interface Trade {
  origin: Pick<ChainConfig, 'name' | 'nativeToken'>
  /** In the origin's smallest unit. */
  paid: bigint
  /** What the delivery would cost now, and what failed attempts have cost, in the destination's smallest unit. */
  cost: bigint
  /** Set when the delivery has not been simulated, and may cost far more. */
  isLowerBound?: boolean
  margin: number
  /** `undefined` when the paymaster has no oracle for the destination. */
  rate: ExchangeRate | undefined
}

/** The payment that covers `cost` times `margin`, rounded up. */
function breakEvenPayment(cost: bigint, margin: number, { origin, destination }: ExchangeRate): bigint {
  const divisor = destination * BigInt(MARGIN_SCALE)
  return (cost * origin * BigInt(Math.round(margin * MARGIN_SCALE)) + divisor - 1n) / divisor
}

export function unprofitable({
  origin,
  paid,
  cost,
  isLowerBound,
  margin,
  rate,
}: Trade): Obstacle | undefined {
  if (!rate)
    return {
      reason: 'unprofitable',
      detail: `The paymaster on ${origin.name} has no exchange rate for its destination, so its payment cannot be valued.`,
      remedy: 'The paymaster’s owner must set a gas oracle, or another gas rule must match it.',
    }
  const needed = breakEvenPayment(cost, margin, rate)
  if (paid >= needed) return undefined
  const [has, needs] = [paid, needed].map((value) => amount(value, origin.nativeToken))
  const atLeast = isLowerBound ? 'at least ' : ''
  return {
    reason: 'unprofitable',
    detail: `${has} was paid, and its delivery now takes ${atLeast}${needs} to break even.`,
    remedy: `It goes when fees fall, or when ${atLeast}${needed - paid} more of the origin’s smallest unit is paid.`,
  }
}
