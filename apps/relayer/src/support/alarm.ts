/** A sleep that can be cut short. A ring that finds nobody asleep ends the next sleep at once. */
export class Alarm {
  #rung = false
  #wake: (() => void) | undefined

  readonly ring = (): void => {
    this.#rung = true
    this.#wake?.()
  }

  async sleep(ms: number, signal: AbortSignal): Promise<void> {
    if (!this.#rung && !signal.aborted) {
      await new Promise<void>((resolve) => {
        const wake = (): void => {
          clearTimeout(timer)
          signal.removeEventListener('abort', wake)
          this.#wake = undefined
          resolve()
        }
        const timer = setTimeout(wake, ms)
        signal.addEventListener('abort', wake)
        this.#wake = wake
      })
    }
    this.#rung = false
  }
}

/** Ends early, without throwing, when `signal` aborts. */
export const sleep = (ms: number, signal: AbortSignal): Promise<void> => new Alarm().sleep(ms, signal)
