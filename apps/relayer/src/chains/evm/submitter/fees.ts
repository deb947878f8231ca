import { bigMax, bigMin } from '../../../support/numbers.ts'
import type { TransactionOverrides } from '../settings.ts'

/** In wei per gas. With no `tip`, `price` is a legacy gas price; with one, it is the maximum fee. */
export interface Fees {
  price: bigint
  tip?: bigint
}

/** `suggested` is the node's gas price for legacy transactions, and otherwise its tip. */
export interface FeeMarket {
  baseFee: bigint | undefined
  suggested: bigint
}

export const usesLegacyFees = (baseFee: bigint | undefined, overrides: TransactionOverrides): boolean =>
  !baseFee || overrides.gasPrice !== undefined

/** What the market asks, within the operator's floors and caps. It may be too low to be mined. */
export function feesFor({ baseFee, suggested }: FeeMarket, overrides: TransactionOverrides): Fees {
  if (!baseFee || usesLegacyFees(baseFee, overrides))
    return {
      price: bigMin(overrides.gasPrice ?? bigMax(suggested, overrides.minGasPrice), overrides.gasPriceCap),
    }
  const tip = bigMax(overrides.maxPriorityFeePerGas ?? suggested, overrides.minPriorityFeePerGas)
  // Twice the base fee outlasts six full blocks.
  const wanted = overrides.maxFeePerGas ?? bigMax(2n * baseFee + tip, overrides.minFeePerGas)
  const price = bigMin(wanted, overrides.gasPriceCap)
  return { price, tip: bigMin(tip, price) }
}

/** What a unit of gas would cost in the next block. */
export const expectedPrice = ({ price, tip }: Fees, baseFee: bigint | undefined): bigint =>
  tip === undefined ? price : bigMin(price, (baseFee ?? 0n) + tip)

export const coversBaseFee = ({ price }: Fees, baseFee: bigint | undefined): boolean =>
  price >= (baseFee ?? 0n)

const raised = (fee: bigint, permille: bigint): bigint => (fee * (1_000n + permille)) / 1_000n + 1n

/**
 * Fees that replace `old` in a node's pool, which wants 10% more of each. `undefined` when the caps forbid that.
 * Repricing may have used up the multiplier, which with `insist` gives way by one step. Caps in wei always hold.
 */
export function replacementFor(
  old: Fees,
  market: FeeMarket,
  overrides: TransactionOverrides,
  insist = false,
): Fees | undefined {
  const fresh = feesFor(market, overrides)
  const multiple = (fresh.price * BigInt(Math.round(overrides.gasPriceCapMultiplier * 1_000))) / 1_000n
  const fixed = fresh.tip === undefined ? overrides.gasPrice : overrides.maxFeePerGas
  const price = bigMin(
    bigMax(raised(old.price, 125n), fresh.price),
    insist ? undefined : multiple,
    fixed,
    overrides.gasPriceCap,
  )
  if (price < raised(old.price, 100n)) return undefined
  if (old.tip === undefined || fresh.tip === undefined) return { price }
  // An eighth more of a tip near 0 is still nothing, so it rises to a share of the price at least.
  return { price, tip: bigMin(bigMax(raised(old.tip, 125n), fresh.tip, old.price / 32n), price) }
}
