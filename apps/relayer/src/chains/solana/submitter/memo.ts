import { LRUCache } from 'lru-cache'

/** Remembers answers for a time. Callers share a request that is under way, and a failed one is forgotten. */
export class Memo<T> {
  readonly #entries = new LRUCache<string, { answer: Promise<T>; askedAt: number }>({ max: 5_000 })

  get(key: string, maxAgeMs: number, ask: () => Promise<T>): Promise<T> {
    const known = this.#entries.get(key)
    if (known && Date.now() - known.askedAt < maxAgeMs) return known.answer
    const entry = { answer: ask(), askedAt: Date.now() }
    this.#entries.set(key, entry)
    entry.answer.catch(() => {
      if (this.#entries.peek(key) === entry) this.#entries.delete(key)
    })
    return entry.answer
  }

  forget(key: string): void {
    this.#entries.delete(key)
  }
}
