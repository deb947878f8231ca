import type { Signal, Watch } from '../core/record.ts'
import { LIST_WATCHES, RELEASE } from './lua/messages.ts'
import { PAGE } from './messages.ts'
import { type Filing, watchList } from './record-writer.ts'

export interface ListedWatch {
  key: string
  /** When a message last began to wait on it. */
  wantedAt: number
  target: Watch
}

/** Who waits for what. */
export class Signals {
  readonly #filing: Filing

  constructor(filing: Filing) {
    this.#filing = filing
  }

  /** Wakes every message that waits for one of these levels or a lower one. */
  async release(signals: readonly Pick<Signal, 'key' | 'level'>[]): Promise<void> {
    if (signals.length === 0) return
    let woken = PAGE
    while (woken === PAGE) woken = await this.#filing.run<number>(RELEASE, { signals, limit: PAGE })
  }

  async isAwaited(key: string): Promise<boolean> {
    const { db } = this.#filing
    return (await db.redis.exists(db.key(`signal:${key}`))) === 1
  }

  /** The ids of up to a page of the messages that wait for `level` or a lower one. */
  awaiting(key: string, level: number): Promise<string[]> {
    const { db } = this.#filing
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
    const [total, entries] = await this.#filing.run<[number, [string, string, string][]]>(LIST_WATCHES, input)
    const watches = entries.map(([key, wantedAt, target]) => ({
      key,
      wantedAt: Number(wantedAt),
      target: JSON.parse(target) as Watch,
    }))
    return { total, watches }
  }
}
