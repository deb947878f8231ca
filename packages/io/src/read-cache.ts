import { LRUCache } from 'lru-cache'

export interface ReadCacheOptions<T> {
  max: number
  /** In milliseconds. Without it, an answer stays until newer ones push it out. */
  ttl?: number
  /** Which answers are worth keeping. By default all are. */
  keeps?: (answer: T) => boolean
}

/** Remembers what reads have answered. Callers share a read that is under way, and one that fails is not kept. */
export class ReadCache<T extends object | string | bigint | boolean> {
  readonly #answers: LRUCache<string, T, () => Promise<T>>
  readonly #keeps: (answer: T) => boolean

  constructor({ max, ttl, keeps = (): boolean => true }: ReadCacheOptions<T>) {
    this.#keeps = keeps
    this.#answers = new LRUCache({
      max,
      ttl,
      // A read that is pushed out or forgotten still answers those who wait for it.
      ignoreFetchAbort: true,
      fetchMethod: (_key, _stale, { context: read }): Promise<T> => read(),
    })
  }

  /** With `forceRefresh`, a finished read is not trusted. */
  async get(key: string, read: () => Promise<T>, forceRefresh = false): Promise<T> {
    const answer = await this.#answers.forceFetch(key, { context: read, forceRefresh })
    if (!this.#keeps(answer)) this.forget(key)
    return answer
  }

  forget(key: string): void {
    this.#answers.delete(key)
  }
}
