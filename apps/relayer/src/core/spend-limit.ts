import type { ChainConfig } from '../config/types.ts'
import { amount } from '../support/format.ts'
import { clamp, sum } from '../support/numbers.ts'
import { untilNextDay } from './costs.ts'
import type { MessageRecord, Signal, Wait } from './record.ts'

const SOONEST_RECHECK_MS = 2_000

/** Fees may fall far enough for a message to go, so it is looked at again: less often as it grows older. */
export const recheckFeesMs = ({ seenAt }: MessageRecord, now: number): number =>
  clamp((now - seenAt) / 4, SOONEST_RECHECK_MS, 3_600_000)

type Limited = Pick<ChainConfig, 'name' | 'nativeToken' | 'spendLimit'>

/** A transaction that is about to be signed. */
export interface PlannedSpend {
  /** The most that it can cost, in the chain's smallest unit. */
  maxCost: bigint
  /** Its messages, each with its weight in the split of the cost. A no-op has none. */
  messages: readonly { record: MessageRecord; gas: number }[]
  /** The most that this chain's other unmined transactions can cost. One that it replaces is left out. */
  inFlight: bigint
}

/** Which limit a transaction would pass, and what it needs of how much that is left. */
export interface Overspend {
  limit: 'perDay' | 'perMessage'
  needed: bigint
  left: bigint
  /** Unmined transactions were counted, so `left` may rise as soon as they are mined. */
  provisional?: true
}

/** Every submitter asks this before it signs anything, repricing and no-ops included. */
export interface SpendBudget {
  check(planned: PlannedSpend): Promise<Overspend | undefined>
  wait(record: MessageRecord, overspend: Overspend): Wait
}

export function overMessageLimit(
  perMessage: bigint | undefined,
  record: MessageRecord | undefined,
  needed: bigint,
): Overspend | undefined {
  if (perMessage === undefined) return undefined
  const left = perMessage - BigInt(record?.progress.spent.wei ?? 0)
  return needed > left ? { limit: 'perMessage', needed, left } : undefined
}

export function overDailyLimit(
  perDay: bigint | undefined,
  committed: bigint,
  needed: bigint,
): Overspend | undefined {
  if (perDay === undefined) return undefined
  const left = perDay - committed
  return needed > left ? { limit: 'perDay', needed, left } : undefined
}

/** Limits are held against the most that a transaction can cost, so no outcome passes them. */
export function overspendOf(
  { perDay, perMessage }: ChainConfig['spendLimit'],
  { maxCost, messages, inFlight }: PlannedSpend,
  spentToday: bigint,
): Overspend | undefined {
  const weight = BigInt(sum(messages.map(({ gas }) => gas)))
  const shareOf = (gas: number): bigint => (weight > 0n ? (maxCost * BigInt(gas)) / weight : maxCost)
  const perItem =
    messages.length === 0
      ? [overMessageLimit(perMessage, undefined, maxCost)]
      : messages.map(({ record, gas }) => overMessageLimit(perMessage, record, shareOf(gas)))
  const tooDear = perItem.find((overspend) => overspend !== undefined)
  if (tooDear) return tooDear
  const daily = overDailyLimit(perDay, spentToday + inFlight, maxCost)
  return daily && inFlight > 0n ? { ...daily, provisional: true } : daily
}

export function describeOverspend(
  { name, nativeToken }: Limited,
  { limit, needed, left }: Overspend,
): string {
  const [need, rest] = [needed, left > 0n ? left : 0n].map((value) => amount(value, nativeToken))
  return `may cost ${need}, and chains.${name}.spendLimit.${limit} leaves ${rest}`
}

export function overBudget(
  chain: Limited,
  record: MessageRecord,
  overspend: Overspend,
  rulesChange: Signal,
  now: number,
): Wait {
  const isDaily = overspend.limit === 'perDay'
  const recheckMs = overspend.provisional ? SOONEST_RECHECK_MS : recheckFeesMs(record, now)
  return {
    reason: 'over-budget',
    detail: `Its delivery ${describeOverspend(chain, overspend)}.`,
    remedy: `It goes ${isDaily ? 'after midnight UTC, or ' : ''}when fees fall or the limit is raised.`,
    signals: [rulesChange],
    retry: isDaily ? Math.min(recheckMs, untilNextDay(now)) : recheckMs,
  }
}
