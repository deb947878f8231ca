import { sleep } from '@ferry/io/timing'
import type { Signal, Watch } from '../../core/record.ts'
import type { ListedWatch } from '../../core/stores.ts'
import { luaScript, PAGE } from '../database.ts'
import { type RecordWriter, watchList } from './record-writer.ts'

const LIST_WATCHES = luaScript('records/list-watches')
const RELEASE = luaScript('records/release')

const RETRY_MS = 1_000

type Release = Pick<Signal, 'key' | 'level'>

/** Who waits for what. */
export class Signals {
  readonly #writer: RecordWriter
  /** By key, in the order of their next turns. */
  readonly #unfinished = new Map<string, Release>()
  readonly #closed = new AbortController()
  #finishing: Promise<void> | undefined

  constructor(writer: RecordWriter) {
    this.#writer = writer
  }

  /**
   * Wakes every message that waits for one of these levels or a lower one. It returns after one script, and wakes the
   * rest of a backlog in the background, so that no caller's loop waits for that.
   */
  async release(signals: readonly Release[]): Promise<void> {
    if (signals.length === 0) return
    const finished = await this.#writer.run<number>(RELEASE, { signals })
    for (const { key, level } of signals.slice(finished))
      this.#unfinished.set(key, { key, level: Math.max(level, this.#unfinished.get(key)?.level ?? level) })
    if (this.#unfinished.size > 0) this.#finishing ??= this.#finish()
  }

  /** Resolves once no release goes on in the background. */
  async released(): Promise<void> {
    await this.#finishing
  }

  close(): void {
    this.#closed.abort()
  }

  async isAwaited(key: string): Promise<boolean> {
    const { db } = this.#writer
    return (await db.redis.exists(db.key(`signal:${key}`))) === 1
  }

  /** The ids of up to a page of the messages that wait for `level` or a lower one, from either end of the levels. */
  awaiting(key: string, level: number, order: 'lowest' | 'highest' = 'lowest'): Promise<string[]> {
    const { db } = this.#writer
    const list = db.key(`signal:${key}`)
    return order === 'lowest'
      ? db.redis.zrangebyscore(list, '-inf', level, 'LIMIT', 0, PAGE)
      : db.redis.zrevrangebyscore(list, level, '-inf', 'LIMIT', 0, PAGE)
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

  /** The signals take turns, a script each. A map's iterator also visits what is added on the way. */
  async #finish(): Promise<void> {
    const { signal: closed } = this.#closed
    for (const [key, release] of this.#unfinished) {
      const finished = await this.#writer
        .run<number>(RELEASE, { signals: [release] })
        // The heartbeat reports why Redis fails.
        .catch(() => sleep(RETRY_MS, closed))
      if (closed.aborted) break
      const latest = this.#unfinished.get(key) ?? release
      this.#unfinished.delete(key)
      if (finished !== 1 || latest !== release) this.#unfinished.set(key, latest)
    }
    this.#finishing = undefined
  }
}
