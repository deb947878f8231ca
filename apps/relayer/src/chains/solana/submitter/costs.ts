import { bigMax, bigMin } from '../../../support/numbers.ts'
import type { SealevelConfig } from '../settings.ts'

/** The most compute units that a transaction may ask for. */
export const MAX_UNITS = 1_400_000
const UNIT_MARGIN_PERCENT = 110
const MICRO = 1_000_000n
/** Jito ignores a transaction that tips less, in lamports. */
const LEAST_TIP = 1_000n
/** Rent is charged for this many bytes beyond an account's data. */
const ACCOUNT_OVERHEAD_BYTES = 128n

/** What a transaction offers for its place in a block: micro-lamports per unit, or lamports to Jito. */
export type Bid = { unitLimit: number } & ({ unitPrice: bigint } | { tip: bigint })

/** A chain's own prices, in lamports. */
export interface Rates {
  perSignature: bigint
  /** The least balance of an account with no data, such as a wallet. */
  rentMinimum: bigint
}

/** In lamports. A transaction that fails in a block pays only its `fee`. */
export interface Cost {
  fee: bigint
  total: bigint
}

type FeeSettings = Pick<SealevelConfig, 'priorityFeePercent' | 'maxPriorityFee'>

const divideUp = (amount: bigint, by: bigint): bigint => (amount + by - 1n) / by

export const unitLimitFor = (units: number): number =>
  Math.min(MAX_UNITS, Math.ceil((units * UNIT_MARGIN_PERCENT) / 100))

export const offeredPrice = (oraclePrice: bigint, settings: FeeSettings): bigint =>
  bigMin(divideUp(oraclePrice * BigInt(settings.priorityFeePercent), 100n), settings.maxPriorityFee)

const priorityFee = (unitLimit: number, unitPrice: bigint): bigint =>
  divideUp(BigInt(unitLimit) * unitPrice, MICRO)

export function bidFor(unitLimit: number, unitPrice: bigint, submitter: 'rpc' | 'jito'): Bid {
  return submitter === 'jito'
    ? { unitLimit, tip: bigMax(LEAST_TIP, priorityFee(unitLimit, unitPrice)) }
    : { unitLimit, unitPrice }
}

export const rentFor = (bytes: number, { rentMinimum }: Pick<Rates, 'rentMinimum'>): bigint =>
  divideUp(rentMinimum * (ACCOUNT_OVERHEAD_BYTES + BigInt(bytes)), ACCOUNT_OVERHEAD_BYTES)

/** The price applies to the limit and not to the units used, so the cost is known before it is sent. */
export function costOf(bid: Bid, signatures: number, opensBytes: number | undefined, rates: Rates): Cost {
  const priority = 'unitPrice' in bid ? priorityFee(bid.unitLimit, bid.unitPrice) : 0n
  const fee = BigInt(signatures) * rates.perSignature + priority
  const rent = opensBytes === undefined ? 0n : rentFor(opensBytes, rates)
  return { fee, total: fee + rent + ('tip' in bid ? bid.tip : 0n) }
}
