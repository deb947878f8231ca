import type { ChainConfig } from '../../config/types.ts'
import { pauseForAge } from '../../support/clock.ts'
import { amount } from '../../support/format.ts'
import type { MessageRecord, Signal, Wait } from '../record.ts'
import { budgetSignal } from '../signal-keys.ts'
import { untilNextDay } from './costs.ts'

/** Fees may fall far enough for a message to go, so it is looked at again: less often as it grows older. */
export const recheckFeesMs = ({ seenAt }: MessageRecord, now: number, minMs = 2_000): number =>
  pauseForAge(now - seenAt, { minMs, maxMs: 3_600_000 })

/** A signal ends a wait for the budget. The timer is for costs that fall while the price of gas does not. */
const BUDGET_RECHECK_MS = 60_000

type Limited = Pick<ChainConfig, 'name' | 'domainId' | 'nativeToken' | 'spendLimit'>

export type SpendLimitName = keyof ChainConfig['spendLimit']

/** What each of the operator's limits still allows a transaction to cost. */
export type Allowance = Record<SpendLimitName, bigint | undefined>

/** Which limit a transaction would pass, and what it needs of how much that is left. */
export interface Overspend {
  limit: SpendLimitName
  needed: bigint
  left: bigint
}

/** What has been booked or reserved: on the chain today, and for the message that has had the most. */
export const allowanceAfter = (
  { perDay, perMessage }: ChainConfig['spendLimit'],
  committed: Record<SpendLimitName, bigint>,
): Allowance => ({
  perDay: perDay === undefined ? undefined : perDay - committed.perDay,
  perMessage: perMessage === undefined ? undefined : perMessage - committed.perMessage,
})

/**
 * Limits are held against the most that a transaction can cost, so no outcome passes them. One recipient can burn
 * the gas of a whole batch, so all of that must fit the limit of each message in it.
 */
export function overspendOf(allowance: Allowance, needed: bigint): Overspend | undefined {
  for (const limit of ['perMessage', 'perDay'] as const) {
    const left = allowance[limit]
    if (left !== undefined && needed > left) return { limit, needed, left }
  }
  return undefined
}

export function describeOverspend(
  { name, nativeToken }: Limited,
  { limit, needed, left }: Overspend,
): string {
  const [need, rest] = [needed, left > 0n ? left : 0n].map((value) => amount(value, nativeToken))
  return `may cost ${need}, and chains.${name}.spendLimit.${limit} leaves ${rest}`
}

/** The level of a budget's signal is the gas that it buys, so more room and a lower price both raise it. */
export const budgetLevel = (budget: bigint, offered: bigint): number =>
  Number(budget) / Math.max(1, Number(offered))

function signalsFor(chain: Limited, { limit, needed, left }: Overspend, offered: bigint): Signal[] {
  const key = budgetSignal(chain.domainId, limit)
  if (limit === 'perDay') return [{ key, level: budgetLevel(needed, offered) }]
  // That signal is for a whole limit, of which this message has only a part left.
  const scaled = left > 0n && (needed * (chain.spendLimit.perMessage ?? 0n)) / left
  return scaled ? [{ key, level: budgetLevel(scaled, offered) }] : []
}

/** `offered` is the price of gas that `overspend.needed` rests on. */
export function overBudget(
  chain: Limited,
  record: MessageRecord,
  overspend: Overspend & { offered: bigint },
  rulesChange: Signal,
  now: number,
): Wait {
  const isDaily = overspend.limit === 'perDay'
  const recheckMs = recheckFeesMs(record, now, BUDGET_RECHECK_MS)
  return {
    reason: 'over-budget',
    detail: `Its delivery ${describeOverspend(chain, overspend)}.`,
    remedy: `It goes ${isDaily ? 'after midnight UTC, or ' : ''}when fees fall or the limit is raised.`,
    signals: [rulesChange, ...signalsFor(chain, overspend, overspend.offered)],
    retry: isDaily ? Math.min(recheckMs, untilNextDay(now)) : recheckMs,
  }
}
