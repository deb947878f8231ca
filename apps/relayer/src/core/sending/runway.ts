import { bigSum } from '../../support/numbers.ts'
import type { LaneStatus } from '../stores.ts'
import { DAY_MS, MINUTE_MS } from './costs.ts'

/** What was booked on a chain from `at` until the next period, and in how many charges. */
export interface SpendPeriod {
  at: number
  spent: bigint
  charges: number
}

/** One or two charges close together are no rate. They count as a day's spending. */
const LEAST_CHARGES = 3
/** A balance is read at least this often while its RPC answers, and nothing is sent while it does not. */
const LONGEST_UNREAD_MS = MINUTE_MS

/**
 * The highest average, per millisecond, over any stretch that ends now. So a surge counts at once, a relayer that has
 * just started is not averaged over a day, and a lull does not hide the hours before it.
 */
function recentRate(periods: readonly SpendPeriod[], now: number): number {
  let [rate, spent, charges] = [0, 0, 0]
  for (const period of periods.toSorted((a, b) => b.at - a.at)) {
    spent += Number(period.spent)
    charges += period.charges
    rate = Math.max(rate, spent / (charges < LEAST_CHARGES ? DAY_MS : Math.max(MINUTE_MS, now - period.at)))
  }
  return rate
}

/**
 * How long a chain's keys can pay, together, at its recent rate. `undefined` while nothing is spent, or no balance is
 * known. A daily limit does not lengthen it: the limit allows a day's spending in a minute.
 */
export function runwaySeconds(
  lanes: readonly LaneStatus[],
  periods: readonly SpendPeriod[],
  now: number,
): number | undefined {
  const known = lanes.filter(({ balance, isRetired }) => balance !== undefined && !isRetired)
  if (known.length === 0) return undefined
  const paying = known.filter(({ isShort }) => !isShort)
  const funds = bigSum(paying.map(({ balance = '0' }) => BigInt(balance)))
  if (funds === 0n) return 0
  const rate = recentRate(periods, now)
  if (rate === 0) return undefined
  const unreadMs = Math.min(
    LONGEST_UNREAD_MS,
    Math.max(0, ...paying.map(({ balanceAt = now }) => now - balanceAt)),
  )
  return Math.floor(Math.min(Number.MAX_SAFE_INTEGER, Math.max(0, Number(funds) / rate - unreadMs) / 1_000))
}
