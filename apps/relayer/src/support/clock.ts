/** The time, as a value that a test can replace. */
export interface Clock {
  /** Unix milliseconds, for what is stored or shown. It can step either way. */
  now(): number
  /** Milliseconds that only ever rise, for intervals inside one process. */
  uptime(): number
}

export const systemClock: Clock = { now: () => Date.now(), uptime: () => performance.now() }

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
