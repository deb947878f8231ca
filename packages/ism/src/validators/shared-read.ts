import { within } from '@ferry/io/timing'

/** A source that took this long last time is not waited for again until it has been quick once. */
const SLUGGISH_MS = 2_000

export interface Freshness {
  /** An older value starts a new read. */
  maxAgeMs: number
  /** How long after a read began its callers stop waiting, and go on with the last value. */
  patienceMs: number
}

/** A value that many callers want fresh. At most one read is in flight, however many ask. */
export class SharedRead<T> {
  readonly #read: () => Promise<T>
  readonly #onValue: () => void
  #value: T | undefined
  #finishedAt = Number.NEGATIVE_INFINITY
  #startedAt = 0
  #lastDurationMs = 0
  #inFlight: Promise<void> | undefined

  /** `read` must not reject. `onValue` follows every read, even one that all its callers gave up on. */
  constructor(read: () => Promise<T>, onValue: () => void) {
    this.#read = read
    this.#onValue = onValue
  }

  get value(): T | undefined {
    return this.#value
  }

  /** Returns a promise only when there is something to wait for. */
  refresh({ maxAgeMs, patienceMs }: Freshness): Promise<void> | undefined {
    const now = performance.now()
    if (now - this.#finishedAt <= maxAgeMs) return undefined
    this.#inFlight ??= this.#readOnce(now)
    const remainingMs = this.#startedAt + patienceMs - now
    if (remainingMs <= 0 || this.#lastDurationMs > Math.max(SLUGGISH_MS, patienceMs)) return undefined
    return within(this.#inFlight, remainingMs)
  }

  async #readOnce(now: number): Promise<void> {
    this.#startedAt = now
    this.#value = await this.#read()
    this.#finishedAt = performance.now()
    this.#lastDurationMs = this.#finishedAt - now
    this.#inFlight = undefined
    this.#onValue()
  }
}
