import type { Database } from '../database.ts'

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
  async list(count: number, before?: string): Promise<(AuditEntry & { id: string })[]> {
    const entries = await this.#db.redis.xrevrange(
      this.#key,
      before ? `(${before}` : '+',
      '-',
      'COUNT',
      count,
    )
    return entries.map(([id, [, json]]) => ({ id, ...JSON.parse(json as string) }))
  }
}
