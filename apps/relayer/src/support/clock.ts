import { clamp } from './numbers.ts'

/** The time, as a value that a test can replace. */
export interface Clock {
  /** Unix milliseconds, for what is stored or shown. */
  now(): number
  /** Milliseconds that only ever rise, for intervals inside one process. */
  uptime(): number
}

/** While it closes a gap to the wall clock, a steady clock runs this much fast or slow. */
const SLEW = 1 / 20

/** Once it is set, its time moves with the uptime, and follows a step of the wall clock only by degrees. */
export class SteadyClock implements Clock {
  readonly #host: Clock
  #last: { time: number; uptime: number } | undefined

  constructor(host: Clock) {
    this.#host = host
  }

  /** How far it is ahead of the wall clock. */
  get leadMs(): number {
    return this.now() - this.#host.now()
  }

  uptime(): number {
    return this.#host.uptime()
  }

  now(): number {
    if (!this.#last) return this.#host.now()
    const uptime = this.uptime()
    const elapsedMs = uptime - this.#last.uptime
    const steady = this.#last.time + elapsedMs
    const time = clamp(this.#host.now(), steady - SLEW * elapsedMs, steady + SLEW * elapsedMs)
    this.#last = { time, uptime }
    return Math.round(time)
  }

  set(time: number): void {
    this.#last = { time, uptime: this.uptime() }
  }
}

export const systemClock = new SteadyClock({ now: () => Date.now(), uptime: () => performance.now() })

export interface PauseRange {
  minMs: number
  maxMs: number
}

/** The pause after `failures` earlier failures in a row. */
export const backoffMs = (failures: number, { minMs, maxMs }: PauseRange, growth = 2): number =>
  Math.min(maxMs, minMs * growth ** failures)

/** The pause before the next look at something that has lasted `ageMs`: the older it is, the less likely to end soon. */
export const pauseForAge = (ageMs: number, { minMs, maxMs }: PauseRange, share = 1 / 4): number =>
  Math.min(maxMs, Math.max(minMs, ageMs * share))
