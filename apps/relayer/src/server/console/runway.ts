import { DAY_MS, HOUR_MS } from '../../core/sending/costs.ts'
import { sum } from '../../support/numbers.ts'
import type { Activity } from '../api/v1/cost-types.ts'
import type { ChainReport, LaneReport } from '../api/v1/types.ts'

type Chain = Pick<ChainReport, 'name' | 'lanes' | 'spend'>

/**
 * How long a key's balance lasts at its chain's recent rate of spending, which its funded keys share evenly.
 * It is infinite while nothing is spent, and `undefined` when the balance is not known.
 */
export function runwayMs(
  { balance }: LaneReport,
  chain: Chain,
  { hours }: Activity,
  now: number,
): number | undefined {
  if (balance === undefined) return undefined
  if (balance === '0') return 0
  const entries = hours.flatMap((hour) => hour.chains).filter(({ name }) => name === chain.name)
  const spent = sum(entries.map((entry) => Number(entry.spent)))
  // A relayer that started an hour ago has not taken a day to spend this much.
  const start = hours.find((hour) => hour.chains.length > 0)?.at ?? now
  const rate = Math.min(
    spent / Math.max(HOUR_MS, now - start),
    Number(chain.spend?.perDay ?? Infinity) / DAY_MS,
  )
  const funded = chain.lanes.filter((lane) => lane.balance !== '0').length
  return rate > 0 ? (Number(balance) * funded) / rate : Infinity
}
