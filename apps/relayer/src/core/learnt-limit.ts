import { type Clock, systemClock } from '../support/clock.ts'

/**
 * A size that a node limits without saying so: blocks in a log query, accounts in a request, gas or bytes in a
 * transaction. A refusal halves it. It lapses, because the limit may be lifted, or may never have been the cause.
 */
export class LearntLimit {
  readonly #lastsMs: number
  readonly #clock: Clock
  #learnt: { cap: number; until: number } | undefined

  constructor(lastsMs: number, clock: Clock = systemClock) {
    this.#lastsMs = lastsMs
    this.#clock = clock
  }

  /** Infinite while nothing is known. */
  get cap(): number {
    const learnt = this.#learnt
    return learnt && this.#clock.uptime() < learnt.until ? learnt.cap : Number.POSITIVE_INFINITY
  }

  /** `stated` is the limit that the refusal named. It is believed only if it explains the refusal. */
  refused(size: number, stated?: number): void {
    const cap =
      stated !== undefined && stated >= 1 && stated < size ? stated : Math.max(1, Math.floor(size / 2))
    if (cap < this.cap) this.#learnt = { cap, until: this.#clock.uptime() + this.#lastsMs }
  }
}
