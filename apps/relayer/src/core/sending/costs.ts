import { sum } from '../../support/numbers.ts'
import type { Change, MessageRecord, Spend } from '../record.ts'
import type { Share } from './transaction.ts'

export const MINUTE_MS = 60_000
export const HOUR_MS = 3_600_000
export const DAY_MS = 24 * HOUR_MS

/** The UTC day of a moment, as in 2026-01-31. */
export const dayOf = (at: number): string => new Date(at).toISOString().slice(0, 10)

/** The starts of the first and the last day of a moment's UTC month. */
export function monthOf(at: number): { from: number; to: number } {
  const from = Date.parse(dayOf(at).slice(0, 7))
  return { from, to: Date.parse(dayOf(from + 31 * DAY_MS).slice(0, 7)) - DAY_MS }
}

export const untilNextDay = (now: number): number => DAY_MS - (now % DAY_MS)

/** Amounts are in the smallest unit of a chain's token: `paid` in the origin's, the others in the destination's. */
export interface Totals {
  /** Ferry's own deliveries that became final. */
  messages: bigint
  /** What senders paid for those. */
  paid: bigint
  spent: bigint
  /** The part of `spent` that delivered nothing. */
  wasted: bigint
  /** The part of `spent` that the chain did not prove. It is never too low. */
  estimated: bigint
  /** The sum of the times from indexing to delivery. */
  latencyMs: bigint
}

export const NO_TOTALS: Totals = {
  messages: 0n,
  paid: 0n,
  spent: 0n,
  wasted: 0n,
  estimated: 0n,
  latencyMs: 0n,
}

/** An addition to the totals of one route and app. A transaction that carried no message has no origin. */
export interface CostEntry {
  origin: number | undefined
  destination: number
  app: string
  totals: Totals
  /** Its latency is not known, so its messages stay out of the mean. */
  untimed?: boolean
}

/** True once in a message's life, even if a reorg reopens it. */
export const isFirstFinal = ({ state, record }: Change): boolean =>
  state === 'final' && !record.progress.counted

/** What a delivery adds to the totals once it is final. It is stored in the same write, so that it counts exactly once. */
export function costOfChange(
  change: Change,
  paidFor: (record: MessageRecord) => bigint,
): CostEntry | undefined {
  const { record, progress } = change
  if (!isFirstFinal(change) || progress.delivery?.by !== 'ferry') return undefined
  const latencyMs = BigInt(Math.max(0, record.since - record.seenAt))
  const { originDomain: origin, destinationDomain: destination } = record.message
  const totals = { ...NO_TOTALS, messages: 1n, paid: paidFor(record), latencyMs }
  return { origin, destination, app: record.app, totals }
}

/** What a charge adds to the totals; a refund is a negative one. With no record it is overhead, such as a no-op. */
export function chargeEntry(
  destination: number,
  record: MessageRecord | undefined,
  { wei, wasted, estimated }: Omit<Share, 'gas'>,
): CostEntry {
  const spent = BigInt(wei)
  const totals = { ...NO_TOTALS, spent, wasted: wasted ? spent : 0n, estimated: estimated ? spent : 0n }
  return { origin: record?.message.originDomain, destination, app: record?.app ?? '', totals }
}

export interface Weighted {
  /** What the simulation said that it would use. With 0, it pays nothing. */
  gas: number
  failed: boolean
}

/**
 * Splits a transaction's cost by simulated gas. When some calls failed and the transaction used more than was
 * simulated, those calls did, so they pay for it. The shares add up to exactly the whole.
 */
export function splitCost(items: readonly Weighted[], gasUsed: number, cost: bigint): Spend[] {
  const simulated = sum(items.map(({ gas }) => gas))
  if (simulated === 0 && items.length > 0)
    return splitCost(
      items.map((item) => ({ ...item, gas: 1 })),
      gasUsed,
      cost,
    )
  const ofFailures = sum(items.map(({ gas, failed }) => (failed ? gas : 0)))
  const excess = ofFailures > 0 ? Math.max(0, gasUsed - simulated) : 0
  const last = items.findLastIndex(({ gas }) => gas > 0)
  const left = { gas: gasUsed, wei: cost }
  return items.map(({ gas: weight, failed }, index) => {
    const exact = ((gasUsed - excess) * weight) / simulated + (failed ? (excess * weight) / ofFailures : 0)
    const isLast = index === last
    const gas = isLast ? left.gas : Math.floor(exact)
    const wei = isLast ? left.wei : (cost * BigInt(gas)) / BigInt(gasUsed || 1)
    left.gas -= gas
    left.wei -= wei
    return { gas, wei: `${wei}` }
  })
}
