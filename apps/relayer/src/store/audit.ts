import type { Database } from './database.ts'

const KEPT_ENTRIES = 10_000

/** The newest changes that operators have made. */
export class AuditLog {
  readonly #db: Database

  constructor(db: Database) {
    this.#db = db
  }

  async add(entry: object): Promise<void> {
    const key = this.#db.key('audit')
    await this.#db.redis.lpush(key, JSON.stringify(entry))
    await this.#db.redis.ltrim(key, 0, KEPT_ENTRIES - 1)
  }
}
