import type { Comparison, ComparisonTotals, Missed } from '../../core/dry-run.ts'
import { type Database, luaScript } from '../database.ts'
import { incrementsOf, sumsIn } from '../sums.ts'

export const KEPT_MISSES = 10_000
const NO_COMPARISONS: ComparisonTotals = { first: 0n, later: 0n, missed: 0n, leadMs: 0n, cost: 0n }

const ADD = luaScript('operator/add-comparison')

/** How a dry run compares with the relayer that really delivers. */
export class Comparisons {
  readonly #db: Database

  constructor(db: Database) {
    this.#db = db
  }

  async add(comparison: Comparison): Promise<void> {
    const sums =
      comparison.outcome === 'first'
        ? { leadMs: BigInt(comparison.leadMs), cost: BigInt(comparison.cost) }
        : {}
    await this.#db.run(ADD, {
      increments: incrementsOf(`${comparison.destination}`, { [comparison.outcome]: 1n, ...sums }),
      missed: comparison.outcome === 'missed' ? JSON.stringify(comparison) : undefined,
      keep: KEPT_MISSES,
    })
  }

  /** By destination. */
  async totals(): Promise<Map<number, ComparisonTotals>> {
    const rows = sumsIn(await this.#db.redis.hgetall(this.#db.key('dry-run')), NO_COMPARISONS)
    return new Map([...rows].map(([destination, totals]) => [Number(destination), totals]))
  }

  /** Newest first. */
  async missed(limit: number): Promise<Missed[]> {
    const entries = await this.#db.redis.lrange(this.#db.key('dry-run:missed'), 0, limit - 1)
    return entries.map((json) => JSON.parse(json))
  }
}
