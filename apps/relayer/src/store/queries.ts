import type { Hex } from 'viem'
import type { Database } from './database.ts'
import type { Messages } from './messages.ts'
import type { MessageRecord } from './record.ts'

/** Finds records for operators. */
export class Queries {
  readonly #db: Database
  readonly #messages: Messages

  constructor(db: Database, messages: Messages) {
    this.#db = db
    this.#messages = messages
  }

  async byTransaction(hash: Hex): Promise<MessageRecord[]> {
    return this.#messages.getMany(await this.#db.redis.smembers(this.#db.key(`tx:${hash}`)))
  }
}
