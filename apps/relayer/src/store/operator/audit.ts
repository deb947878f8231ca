import { type Database, inParts, luaScript, PAGE } from '../database.ts'

const RESTORE = luaScript('operator/restore-audit')

const KEPT_ENTRIES = 10_000

export interface AuditEntry {
  at: number
  replica: string
  client: string
  method: string
  path: string
  request?: string
  status: number
  reply: string
}

type Logged = AuditEntry & { id: string }

/** Orders a stream's ids, which are a time and a number within its millisecond. */
function placeOf(id: string): number {
  const [time = 0, number = 0] = id.split('-').map(Number)
  return time * 1_000 + Math.min(number, 999)
}

/** The newest changes that operators have made. */
export class AuditLog {
  readonly #db: Database
  readonly #key: string

  constructor(db: Database) {
    this.#db = db
    this.#key = db.key('audit')
  }

  async add(entry: AuditEntry): Promise<void> {
    await this.#db.redis.xadd(this.#key, 'MAXLEN', KEPT_ENTRIES, '*', 'entry', JSON.stringify(entry))
  }

  /** Newest first, from just below the entry `before`. */
  async list(count: number, before?: string): Promise<Logged[]> {
    const { redis } = this.#db
    const below = before ? `(${placeOf(before)}` : '+inf'
    const [added, restored] = await Promise.all([
      redis.xrevrange(this.#key, before ? `(${before}` : '+', '-', 'COUNT', count),
      redis.zrevrangebyscore(this.#db.key('audit:restored'), below, '-inf', 'LIMIT', 0, count),
    ])
    const entries: Logged[] = [
      ...added.map(([id, [, json]]) => ({ id, ...JSON.parse(json as string) })),
      ...restored.map((json) => JSON.parse(json)),
    ]
    const distinct = new Map(entries.map((entry) => [entry.id, entry]))
    return [...distinct.values()].sort((a, b) => placeOf(b.id) - placeOf(a.id)).slice(0, count)
  }

  /** Newest first. */
  async all(): Promise<Logged[]> {
    const entries: Logged[] = []
    while (entries.length < KEPT_ENTRIES) {
      const page = await this.list(PAGE, entries.at(-1)?.id)
      entries.push(...page)
      if (page.length < PAGE) break
    }
    return entries
  }

  /** A stream takes no entry below its newest, so those of a backup are kept beside it. Returns how many were new. */
  async restore(saved: readonly Logged[]): Promise<number> {
    let added = 0
    const encoded = saved.map((entry) => ({ score: `${placeOf(entry.id)}`, json: JSON.stringify(entry) }))
    await inParts(encoded, async (entries) => {
      added += Number(await this.#db.run(RESTORE, { entries, keep: KEPT_ENTRIES }))
      return entries.length
    })
    return added
  }
}
