import type { Change, MessageRecord, State } from './record.ts'

export const HOUR_MS = 3_600_000
export const DAY_MS = 24 * HOUR_MS

/** The UTC day of a moment, as in 2026-01-31. */
export const dayOf = (at: number): string => new Date(at).toISOString().slice(0, 10)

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

/** A charge that leaves a message in this state bought no delivery, and no step towards one. */
const isWaste = (state: State, by: 'ferry' | 'other' | undefined): boolean =>
  state === 'delivered' ? by !== 'ferry' : state !== 'pending'

function totalsOf(
  { record, state, progress }: Change,
  paidFor: (record: MessageRecord) => bigint,
): Totals | undefined {
  const { charge = 0n } = record
  if (charge !== 0n) {
    // A reorg takes a charge back from the column that it went to.
    const wasted =
      charge > 0n
        ? isWaste(state, progress.delivery?.by)
        : isWaste(record.state, record.progress.delivery?.by)
    return { ...NO_TOTALS, spent: charge, wasted: wasted ? charge : 0n }
  }
  if (state !== 'final' || record.progress.counted || progress.delivery?.by !== 'ferry') return undefined
  const latencyMs = BigInt(Math.max(0, record.since - record.seenAt))
  return { ...NO_TOTALS, messages: 1n, paid: paidFor(record), latencyMs }
}

/** What a transition adds to the totals. It is stored in the same write, so that it counts exactly once. */
export function costOfChange(
  change: Change,
  paidFor: (record: MessageRecord) => bigint,
): CostEntry | undefined {
  const totals = totalsOf(change, paidFor)
  const { message, app } = change.record
  return totals && { origin: message.originDomain, destination: message.destinationDomain, app, totals }
}

/** The cost of a transaction that no message is charged for, such as a no-op. */
export function overheadEntry(destination: number, cost: bigint): CostEntry {
  return { origin: undefined, destination, app: '', totals: { ...NO_TOTALS, spent: cost, wasted: cost } }
}
