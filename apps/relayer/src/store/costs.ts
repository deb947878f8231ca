import { randomUUID } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import {
  type CostEntry,
  DAY_MS,
  dayOf,
  HOUR_MS,
  MINUTE_MS,
  NO_TOTALS,
  type Totals,
} from '../core/sending/costs.ts'
import type { SpendPeriod } from '../core/sending/runway.ts'
import type { TransactionWrite } from '../core/stores.ts'
import { chunk } from '../support/collections.ts'
import { bigMax, bigSum } from '../support/numbers.ts'
import { type Database, luaScript } from './database.ts'
import { fieldOf, type Increment, incrementsOf, sumsIn } from './sums.ts'

const ADD_COST = luaScript('costs/add-cost')
const START_COUNT = luaScript('costs/start-count')
const FOLLOW_SPEND = luaScript('costs/follow-spend')

/** Totals by day and route are kept for good. Those that serve the limits and the charts are not needed for long. */
const RECENT_MS = 2 * DAY_MS

export const dayKey = (day: string): string => `costs:${day}`
const hourKey = (at: number): string => `activity:${Math.floor(at / HOUR_MS)}`
const minutesKey = (at: number, destination: number): string =>
  `minutes:${Math.floor(at / HOUR_MS)}:${destination}`
export const spentKey = (at: number, destination: number): string => `spent:${dayOf(at)}:${destination}`

/** What a script adds to one hash. */
export interface HashIncrements {
  key: string
  increments?: Increment[]
  /** Fields to raise to these values, where they are lower. */
  maxima?: Increment[]
  keepMs?: number
  /** Also notes the increments as a writer's share, so that a backup can be merged. `true` is this connection. */
  writer?: string | true
}

const NO_SPEND = { spent: 0n, charges: 0n }

/** What a delivery by anyone adds once it is final. */
export const ONE_DELIVERY: HashIncrements = { key: 'delivered', increments: [['final', '1']] }

export function encodeCostEntry(
  { origin, destination, app, totals, untimed }: CostEntry,
  now: number,
): HashIncrements[] {
  const { messages, paid, spent, wasted, estimated, latencyMs } = totals
  const spend = { spent, charges: spent > 0n ? 1n : 0n }
  return [
    {
      key: dayKey(dayOf(now)),
      writer: true as const,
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
      increments: incrementsOf(`${destination}`, untimed ? spend : { messages, latencyMs, ...spend }),
      keepMs: RECENT_MS,
    },
    {
      key: minutesKey(now, destination),
      increments: incrementsOf(`${Math.floor(now / MINUTE_MS)}`, spend),
      keepMs: 2 * HOUR_MS,
    },
  ].filter(({ increments }) => increments.length > 0)
}

/**
 * A day's count is a row for each writer, with what it has booked and what it has taken back. Both only rise, so of
 * two copies of a field the higher is right, and any replica can put back what an older or emptied Redis lacks.
 */
type DayCount = Map<string, bigint>

// The second release kept an `id` beside the rows.
const dayCountOf = ({ id: _, ...fields }: Record<string, string>): DayCount =>
  new Map(Object.entries(fields).map(([field, value]) => [field, BigInt(value)]))

function totalOf(count: DayCount): bigint {
  const fields = Object.fromEntries([...count].map(([field, value]) => [field, `${value}`]))
  const rows = sumsIn(fields, { spent: 0n, refunded: 0n })
  return bigSum([...rows.values()].map(({ spent, refunded }) => spent - refunded))
}

function raised(count: DayCount, row: string, by: bigint): DayCount {
  const field = fieldOf(by < 0n ? 'refunded' : 'spent', 0, row)
  return new Map([[field, (count.get(field) ?? 0n) + (by < 0n ? -by : by)]])
}

export const encodeDayCount = (key: string, count: DayCount): HashIncrements => ({
  key,
  maxima: [...count].filter(([, value]) => value > 0n).map(([field, value]) => [field, `${value}`]),
  keepMs: RECENT_MS,
})

/** The totals that transitions add up. Pruning a record leaves them as they are. */
export class Costs {
  readonly #db: Database
  readonly #row = randomUUID()
  /** By key: the highest that this process has seen of each field, for today and yesterday. */
  readonly #known = new LRUCache<string, DayCount>({ max: 1_000, ttl: RECENT_MS })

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

  /** The last day's spending, by destination: this hour and the one before by the minute, and the rest by the hour. */
  async recentSpend(now: number): Promise<Map<number, SpendPeriod[]>> {
    const read = async (key: string) => sumsIn(await this.#db.redis.hgetall(this.#db.key(key)), NO_SPEND)
    const found = new Map<number, SpendPeriod[]>()
    const add = (destination: number, at: number, { spent, charges }: typeof NO_SPEND): void => {
      found.set(destination, [...(found.get(destination) ?? []), { at, spent, charges: Number(charges) }])
    }
    const readHour = async (_: unknown, ago: number): Promise<void> => {
      const at = now - (now % HOUR_MS) - ago * HOUR_MS
      for (const [row, hour] of await read(hourKey(at))) {
        const minutes = ago < 2 ? [...(await read(minutesKey(at, Number(row))))] : []
        for (const [minute, spend] of minutes) add(Number(row), Number(minute) * MINUTE_MS, spend)
        // An earlier release kept no minutes.
        if (minutes.length === 0) add(Number(row), at, hour)
      }
    }
    await Promise.all(Array.from({ length: DAY_MS / HOUR_MS }, readHour))
    return found
  }

  /** How many deliveries, by anyone, have become final. */
  async finalDeliveries(): Promise<number> {
    return Number(await this.#db.redis.hget(this.#db.key(ONE_DELIVERY.key), 'final'))
  }

  /** Starts that count, unless it has begun. An earlier release kept none, so its stored records stand for it. */
  async startCountingDeliveries(stored: number): Promise<void> {
    await this.#db.run(START_COUNT, { key: ONE_DELIVERY.key, field: 'final', count: `${stored}` })
  }

  /** What mined transactions have cost on a chain in the UTC day of `now`. */
  async spentToday(destination: number, now: number): Promise<bigint> {
    return totalOf(dayCountOf(await this.#db.redis.hgetall(this.#db.key(spentKey(now, destination)))))
  }

  /** `spentToday`, which first puts back what Redis has lost of all that this process has seen. */
  async followSpend(destination: number, now: number): Promise<bigint> {
    const key = spentKey(now, destination)
    const known = encodeDayCount(key, this.#known.get(key) ?? new Map())
    const count = dayCountOf(
      Object.fromEntries(chunk((await this.#db.run(FOLLOW_SPEND, known)) as string[], 2)),
    )
    this.#learn(key, count)
    return totalOf(count)
  }

  /**
   * What a submitter's write must add to book these costs. Call `written` once it has. A chain's bookings must take
   * turns, and follow a `followSpend` after any write whose reply was lost.
   */
  booking(
    destination: number,
    { at, entries, counted }: NonNullable<TransactionWrite['costs']>,
  ): { totals: HashIncrements[]; written(): void } {
    const key = spentKey(at, destination)
    const count = raised(this.#known.get(key) ?? new Map(), this.#row, counted)
    return {
      totals: [...entries.flatMap((entry) => encodeCostEntry(entry, at)), encodeDayCount(key, count)],
      written: () => this.#learn(key, count),
    }
  }

  /** Counts a transaction that no submitter sent. */
  async add(entry: CostEntry, now: number): Promise<void> {
    const count = raised(new Map(), randomUUID(), entry.totals.spent)
    const totals = [...encodeCostEntry(entry, now), encodeDayCount(spentKey(now, entry.destination), count)]
    await this.#db.run(ADD_COST, { totals })
  }

  #learn(key: string, count: DayCount): void {
    const known: DayCount = this.#known.get(key) ?? new Map()
    for (const [field, value] of count) known.set(field, bigMax(value, known.get(field)))
    this.#known.set(key, known)
  }

  async #read(key: string): Promise<Map<string, Totals>> {
    return sumsIn(await this.#db.redis.hgetall(this.#db.key(key)), NO_TOTALS)
  }
}
