import type { Comparison, ComparisonTotals, ListedOutcome } from '../../core/dry-run.ts'
import { type Database, luaScript } from '../database.ts'
import { incrementsOf, sumsIn } from '../sums.ts'

/** Of each listed outcome. */
export const KEPT_COMPARISONS = 10_000
export const NO_COMPARISONS: ComparisonTotals = {
  first: 0n,
  later: 0n,
  missed: 0n,
  unknown: 0n,
  leadMs: 0n,
  cost: 0n,
}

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
      outcome: comparison.outcome,
      listed: 'detail' in comparison ? JSON.stringify(comparison) : undefined,
      keep: KEPT_COMPARISONS,
    })
  }

  /** By destination. */
  async totals(): Promise<Map<number, ComparisonTotals>> {
    const rows = sumsIn(await this.#db.redis.hgetall(this.#db.key('dry-run')), NO_COMPARISONS)
    return new Map([...rows].map(([destination, totals]) => [Number(destination), totals]))
  }

  /** Newest first. */
  async listed<Outcome extends ListedOutcome>(
    outcome: Outcome,
    limit: number,
  ): Promise<Extract<Comparison, { outcome: Outcome }>[]> {
    const entries = await this.#db.redis.lrange(this.#db.key(`dry-run:${outcome}`), 0, limit - 1)
    return entries.map((json) => JSON.parse(json))
  }
}
