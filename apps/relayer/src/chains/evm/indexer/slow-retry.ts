const FIRST_PAUSE_MS = 2_000
const LAST_PAUSE_MS = 600_000

/** Spaces out the tries at something that a node may never have. */
export class SlowRetry {
  #dueAt = 0
  #pauseMs = FIRST_PAUSE_MS

  get isDue(): boolean {
    return Date.now() >= this.#dueAt
  }

  /** Whether a try is due. If so, the next one comes twice as late. */
  take(): boolean {
    if (!this.isDue) return false
    this.#dueAt = Date.now() + this.#pauseMs
    this.#pauseMs = Math.min(2 * this.#pauseMs, LAST_PAUSE_MS)
    return true
  }
}
