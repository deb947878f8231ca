// What a transaction offers, as pure functions of a simulation, the head's prices and the operator's caps.
import { bigMax, bigMin, bigSum } from '../../../support/numbers.ts'
import { type PerResource, perResource, RESOURCES } from '../replies.ts'
import type { FeeSettings } from '../settings.ts'

/** The most of each kind of gas, the most that a unit may cost, and what is added to each unit of L2 gas. In fri. */
export interface Bounds {
  amounts: PerResource
  prices: PerResource
  tip: bigint
}

export type Offer = Omit<Bounds, 'amounts'>

/** A simulation leaves out the account's check of the signature, and the state that paying the fee changes. */
const UNSIMULATED: PerResource = { l1_gas: 0n, l2_gas: 1_000_000n, l1_data_gas: 128n }
const MARGIN_PERCENT = { amount: 125n, price: 150n }
/** The sequencer replaces a transaction for 10% more of both the tip and the L2 price. */
const RAISE_PERMILLE = { least: 100n, usual: 125n }
const MAX_TIP = 2n ** 64n - 1n

const percent = (value: bigint, share: bigint): bigint => (value * share + 99n) / 100n
const raised = (fee: bigint, permille: bigint): bigint => (fee * (1_000n + permille)) / 1_000n + 1n

/** The gas that a transaction needs, if its simulation used this much. */
export const needed = (used: PerResource): PerResource =>
  perResource((resource) => used[resource] + UNSIMULATED[resource])

export const costOf = ({ amounts, prices, tip }: Bounds): bigint =>
  bigSum(RESOURCES.map((resource) => amounts[resource] * prices[resource])) + amounts.l2_gas * tip

/** The price of L2 gas that the operator's caps apply to. */
export const offeredPrice = ({ prices, tip }: Offer): bigint => prices.l2_gas + tip

export const isBelow = ({ prices }: Offer, market: PerResource): boolean =>
  RESOURCES.some((resource) => prices[resource] < market[resource])

/** What a new transaction offers. Under the operator's cap, it may be below the market. */
export function offerAt(market: PerResource, settings: FeeSettings): Offer {
  const { gasPriceCap } = settings
  const prices = perResource((resource) => percent(market[resource], MARGIN_PERCENT.price))
  if (gasPriceCap === undefined) return { prices, tip: settings.tip }
  // The price decides whether a block may take it at all, so the tip gives way first.
  const tip = bigMin(settings.tip, bigMax(0n, gasPriceCap - market.l2_gas))
  return { prices: { ...prices, l2_gas: bigMin(prices.l2_gas, gasPriceCap - tip) }, tip }
}

export function boundsFor(used: PerResource, market: PerResource, settings: FeeSettings): Bounds {
  const amounts = perResource((resource) => percent(needed(used)[resource], MARGIN_PERCENT.amount))
  const l2_gas = bigMin(amounts.l2_gas, BigInt(settings.gasLimitCap))
  return { ...offerAt(market, settings), amounts: { ...amounts, l2_gas } }
}

/**
 * An offer that replaces `held` in the sequencer's pool; `undefined` when the caps forbid that. With `insist` the
 * multiplier gives way by one step. `gasPriceCap` always holds.
 */
export function replacementFor(
  held: Offer,
  market: PerResource,
  settings: FeeSettings,
  insist: boolean,
): Offer | undefined {
  const fresh = offerAt(market, settings)
  const multiple = (offeredPrice(fresh) * BigInt(Math.round(settings.gasPriceCapMultiplier * 1_000))) / 1_000n
  const fits = (offer: Offer): boolean => {
    const price = offeredPrice(offer)
    return (
      offer.tip <= MAX_TIP && price === bigMin(price, insist ? undefined : multiple, settings.gasPriceCap)
    )
  }
  const others = perResource((resource) => bigMax(held.prices[resource], fresh.prices[resource]))
  const raisedBy = (permille: bigint, floors: { price: bigint; tip: bigint }): Offer => ({
    prices: { ...others, l2_gas: bigMax(raised(held.prices.l2_gas, permille), floors.price) },
    tip: bigMax(raised(held.tip, permille), floors.tip),
  })
  return [
    // The pool is ordered by tip, and an eighth more of a tip near 0 is still nothing.
    raisedBy(RAISE_PERMILLE.usual, {
      price: fresh.prices.l2_gas,
      tip: bigMax(fresh.tip, market.l2_gas / 32n),
    }),
    raisedBy(RAISE_PERMILLE.least, { price: market.l2_gas, tip: 0n }),
  ].find(fits)
}
