import type { Database } from '../database.ts'

/** Answers of outside services that one replica has had and another may need. Losing one costs a request. */
export class Memos {
  readonly #db: Database

  constructor(db: Database) {
    this.#db = db
  }

  async get(name: string): Promise<string | undefined> {
    return (await this.#db.redis.get(this.#db.key(`memo:${name}`))) ?? undefined
  }

  async set(name: string, value: string, keepMs: number): Promise<void> {
    await this.#db.redis.set(this.#db.key(`memo:${name}`), value, 'PX', keepMs)
  }
}
