import { type Database, luaScript } from '../database.ts'
import type { Lease } from '../leases.ts'

const WRITE = luaScript('operator/write-alerts')

/** Which alerts are firing, and what each webhook has yet to be told. It is one JSON value with one writer. */
export class AlertStore {
  readonly #db: Database

  constructor(db: Database) {
    this.#db = db
  }

  async read(): Promise<string | undefined> {
    return (await this.#db.redis.get(this.#db.key('alerts'))) ?? undefined
  }

  /** Throws once the lease is lost. */
  async write(lease: Lease, json: string): Promise<void> {
    await lease.write((fence) => this.#db.run(WRITE, { fence, json }))
  }
}
