import { setImmediate } from 'node:timers'
import type { Wake } from './types/results.ts'

/** A poll adds at most this share to the time that a message has already waited. */
const SHARE_OF_AGE = 1 / 20
const SLOWEST_POLL_MS = 600_000
/** For work that is still running. Its result is kept for only a minute or two. */
export const SLOWEST_PICK_UP_MS = 30_000

/** For a wait that is no failure, and so uses no retry. What has not come for long is asked for less often. */
export function pollByAge(
  ageMs: number | undefined,
  soonestMs: number,
  slowestMs = SLOWEST_POLL_MS,
): Extract<Wake, { on: 'poll' }> {
  const byAge = Math.min(Math.round((ageMs ?? 0) * SHARE_OF_AGE), slowestMs)
  return { on: 'poll', afterMs: Math.max(soonestMs, byAge) }
}

/** A rate with room for bursts. It starts full. */
export class TokenBucket {
  readonly #perSecond: number
  readonly #capacity: number
  #tokens: number
  #filledAt = performance.now()

  constructor(perSecond: number, capacity: number) {
    this.#perSecond = perSecond
    this.#capacity = capacity
    this.#tokens = capacity
  }

  /** Takes as many as there are, up to `wanted`, and returns how many. */
  take(wanted: number): number {
    const now = performance.now()
    this.#tokens = Math.min(this.#capacity, this.#tokens + ((now - this.#filledAt) * this.#perSecond) / 1_000)
    this.#filledAt = now
    const taken = Math.min(wanted, Math.floor(this.#tokens))
    this.#tokens -= taken
    return taken
  }
}

/** Lets a few callers go on in each turn of the event loop, in order, so that their work never holds up I/O for long. */
export class TurnLimit {
  readonly #perTurn: number
  readonly #waiting: (() => void)[] = []
  #used = 0

  constructor(perTurn: number) {
    this.#perTurn = perTurn
  }

  /** Returns a promise only when there is something to wait for. */
  admit(): Promise<void> | undefined {
    if (this.#used === this.#perTurn) return new Promise((resolve) => this.#waiting.push(resolve))
    if (this.#used++ === 0) setImmediate(this.#nextTurn)
    return undefined
  }

  readonly #nextTurn = (): void => {
    const admitted = this.#waiting.splice(0, this.#perTurn)
    this.#used = admitted.length
    if (this.#used > 0) setImmediate(this.#nextTurn)
    for (const resume of admitted) resume()
  }
}
