import type { Signal, Watch } from '../../core/record.ts'
import type { ListedWatch } from '../../core/stores.ts'
import { luaScript } from '../database.ts'
import { PAGE } from './messages.ts'
import { type RecordWriter, watchList } from './record-writer.ts'

const LIST_WATCHES = luaScript('records/list-watches')
const RELEASE = luaScript('records/release')

/** Who waits for what. */
export class Signals {
  readonly #writer: RecordWriter

  constructor(writer: RecordWriter) {
    this.#writer = writer
  }

  /** Wakes every message that waits for one of these levels or a lower one. */
  async release(signals: readonly Pick<Signal, 'key' | 'level'>[]): Promise<void> {
    if (signals.length === 0) return
    let woken = PAGE
    while (woken === PAGE) woken = await this.#writer.run<number>(RELEASE, { signals, limit: PAGE })
  }

  async isAwaited(key: string): Promise<boolean> {
    const { db } = this.#writer
    return (await db.redis.exists(db.key(`signal:${key}`))) === 1
  }

  /** The ids of up to a page of the messages that wait for `level` or a lower one. */
  awaiting(key: string, level: number): Promise<string[]> {
    const { db } = this.#writer
    return db.redis.zrangebyscore(db.key(`signal:${key}`), '-inf', level, 'LIMIT', 0, PAGE)
  }

  /** A chain's watches on its own state (`chain`) or on a protocol's sources, the newest first. */
  async watches(
    domain: number,
    kind: 'chain' | 'protocol',
    offset: number,
    limit: number,
  ): Promise<{ total: number; watches: ListedWatch[] }> {
    const input = { list: watchList(domain, kind), offset, limit }
    const [total, entries] = await this.#writer.run<[number, [string, string, string][]]>(LIST_WATCHES, input)
    const watches = entries.map(([key, wantedAt, target]) => ({
      key,
      wantedAt: Number(wantedAt),
      target: JSON.parse(target) as Watch,
    }))
    return { total, watches }
  }
}
