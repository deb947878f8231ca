import { isAtRest } from '../../core/stored-body.ts'
import { inParts, luaScript } from '../database.ts'
import type { Messages } from './messages.ts'
import { encodeMessage, encodeProgress } from './record-codec.ts'
import type { RecordWriter } from './record-writer.ts'

const PACK_RECORDS = luaScript('records/pack-records')

const RECORDS_PER_STEP = 100

/** Packs the records that format 1 left at rest. Both forms are read, so relaying goes on meanwhile. */
export class Migration {
  readonly #writer: RecordWriter
  readonly #messages: Messages

  constructor(writer: RecordWriter, messages: Messages) {
    this.#writer = writer
    this.#messages = messages
  }

  /** Returns whether there is more to do. The place after a page is stored last, so any process can go on. */
  async step(): Promise<boolean> {
    const { db } = this.#writer
    const from = await db.redis.hget(db.key('meta'), 'migration')
    if (from === null) return false
    const [to, entries] = await db.redis.zscan(db.key('all'), from, 'COUNT', RECORDS_PER_STEP)
    const records = (await this.#messages.getMany(entries.filter((_, at) => at % 2 === 0)))
      .filter(({ state, reason }) => isAtRest(state, reason))
      .map(({ message, revision, progress, state, reason }) => ({
        id: message.id,
        revision,
        message: encodeMessage(message, state, reason),
        progress: encodeProgress(progress, state, reason),
      }))
    await inParts([...records, { from, to }], (steps) => this.#writer.run(PACK_RECORDS, { steps }))
    return to !== '0'
  }
}
