import { type CostEntry, DAY_MS, dayOf, HOUR_MS, NO_TOTALS, type Totals } from '../core/costs.ts'
import type { Database } from './database.ts'
import { type Increment, incrementsOf, sumsIn } from './sums.ts'

/** Totals by day and route are kept for good. Those that serve the limits and the charts are not needed for long. */
const RECENT_MS = 2 * DAY_MS

const dayKey = (day: string): string => `costs:${day}`
const hourKey = (at: number): string => `activity:${Math.floor(at / HOUR_MS)}`
const spentKey = (at: number, destination: number): string => `spent:${dayOf(at)}:${destination}`

/** What a script adds to one hash. */
export interface HashIncrements {
  key: string
  increments: Increment[]
  keepMs?: number
}

export function encodeCostEntry(
  { origin, destination, app, totals }: CostEntry,
  now: number,
): HashIncrements[] {
  const { messages, paid, spent, wasted, latencyMs } = totals
  return [
    {
      key: dayKey(dayOf(now)),
      increments: incrementsOf(`${origin ?? ''}|${destination}|${app}`, { messages, paid, spent, wasted }),
    },
    {
      key: hourKey(now),
      increments: incrementsOf(`${destination}`, { messages, spent, latencyMs }),
      keepMs: RECENT_MS,
    },
    { key: spentKey(now, destination), increments: incrementsOf('', { spent }), keepMs: RECENT_MS },
  ].filter(({ increments }) => increments.length > 0)
}

/** Reads the totals that transitions have added up. Pruning a record leaves them as they are. */
export class Costs {
  readonly #db: Database

  constructor(db: Database) {
    this.#db = db
  }

  /** `day` is a UTC day, as in 2026-01-31. */
  async ofDay(day: string): Promise<CostEntry[]> {
    return [...(await this.#read(dayKey(day)))].map(([row, totals]) => {
      const [origin, destination, ...app] = row.split('|')
      return {
        origin: origin ? Number(origin) : undefined,
        destination: Number(destination),
        app: app.join('|'),
        totals,
      }
    })
  }

  /** The totals of the hour that holds `at`, by destination. */
  async ofHour(at: number): Promise<Map<number, Totals>> {
    return new Map([...(await this.#read(hourKey(at)))].map(([row, totals]) => [Number(row), totals]))
  }

  /** What mined transactions have cost on a chain in the UTC day of `now`. */
  async spentToday(destination: number, now: number): Promise<bigint> {
    return (await this.#read(spentKey(now, destination))).get('')?.spent ?? 0n
  }

  async #read(key: string): Promise<Map<string, Totals>> {
    return sumsIn(await this.#db.redis.hgetall(this.#db.key(key)), NO_TOTALS)
  }
}
