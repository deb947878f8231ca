import { randomUUID } from 'node:crypto'
import { type CostEntry, DAY_MS, dayOf, HOUR_MS, NO_TOTALS, type Totals } from '../core/costs.ts'
import { chunk } from '../support/collections.ts'
import { bigSum } from '../support/numbers.ts'
import { type Database, luaScript } from './database.ts'
import { fieldOf, type Increment, incrementsOf, sumsIn } from './sums.ts'

const ADD_COST = luaScript('costs/add-cost')
const FOLLOW_SPEND = luaScript('costs/follow-spend')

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
  { origin, destination, app, totals, untimed }: CostEntry,
  now: number,
): HashIncrements[] {
  const { messages, paid, spent, wasted, estimated, latencyMs } = totals
  return [
    {
      key: dayKey(dayOf(now)),
      increments: incrementsOf(`${origin ?? ''}|${destination}|${app}`, {
        messages,
        paid,
        spent,
        wasted,
        estimated,
      }),
    },
    {
      key: hourKey(now),
      increments: incrementsOf(`${destination}`, untimed ? { spent } : { messages, spent, latencyMs }),
      keepMs: RECENT_MS,
    },
    { key: spentKey(now, destination), increments: incrementsOf('', { spent }), keepMs: RECENT_MS },
  ].filter(({ increments }) => increments.length > 0)
}

const totalOf = ({ id: _, ...sums }: Record<string, string>): bigint =>
  bigSum([...sumsIn(sums, NO_TOTALS).values()].map(({ spent }) => spent))

/** The totals that transitions add up. Pruning a record leaves them as they are. */
export class Costs {
  readonly #db: Database
  /** By destination: the day's count as this process last read it. */
  readonly #followed = new Map<number, { key: string; id: string; spent: bigint }>()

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
    return totalOf(await this.#db.redis.hgetall(this.#db.key(spentKey(now, destination))))
  }

  /** `spentToday`, which first puts back what the last call read, if Redis has lost that since. */
  async followSpend(destination: number, now: number): Promise<bigint> {
    const key = spentKey(now, destination)
    const known = this.#followed.get(destination)
    const last =
      known?.key === key && known.spent > 0n
        ? { id: known.id, field: fieldOf('spent', 0, known.id), spent: `${known.spent}` }
        : undefined
    const reply = await this.#db.run(FOLLOW_SPEND, { key, newId: randomUUID(), keepMs: RECENT_MS, last })
    const hash: Record<string, string> = Object.fromEntries(chunk(reply as string[], 2))
    const spent = totalOf(hash)
    this.#followed.set(destination, { key, id: hash.id as string, spent })
    return spent
  }

  /** Counts a transaction that no submitter sent. */
  async add(entry: CostEntry, now: number): Promise<void> {
    await this.#db.run(ADD_COST, { totals: encodeCostEntry(entry, now) })
  }

  async #read(key: string): Promise<Map<string, Totals>> {
    return sumsIn(await this.#db.redis.hgetall(this.#db.key(key)), NO_TOTALS)
  }
}
