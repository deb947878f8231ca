/** The promise's value, or `undefined` if it takes longer than `ms`. The work itself goes on. */
export function within<T>(promise: Promise<T>, ms: number): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, Math.max(0, ms), undefined)
    promise.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}

/**
 * The work's value, or a rejection with `message` if it takes longer than `ms`. Work that is given as a
 * function receives a signal that aborts at the deadline. The deadline holds even if the work ignores it.
 */
export async function withDeadline<T>(
  work: Promise<T> | ((signal: AbortSignal) => Promise<T>),
  ms: number,
  message: string,
): Promise<T> {
  const controller = new AbortController()
  const running = typeof work === 'function' ? work(controller.signal) : work
  const finished = await within(
    running.then((value) => ({ value })),
    ms,
  )
  if (finished) return finished.value
  controller.abort()
  throw new Error(message)
}

/** A sleep that can be cut short, for one sleeper at a time. */
export class WakeableSleep {
  #woken = false
  #endSleep: (() => void) | undefined

  /** Ends the current sleep. If there is none, the next one ends at once, so that no wake is lost. */
  readonly wake = (): void => {
    this.#woken = true
    this.#endSleep?.()
  }

  /** Ends after `ms`, on `wake`, or when `signal` aborts. It never rejects. */
  async sleep(ms: number, signal?: AbortSignal): Promise<void> {
    if (!this.#woken && !signal?.aborted) {
      await new Promise<void>((resolve) => {
        const end = (): void => {
          clearTimeout(timer)
          signal?.removeEventListener('abort', end)
          this.#endSleep = undefined
          resolve()
        }
        const timer = setTimeout(end, ms)
        signal?.addEventListener('abort', end)
        this.#endSleep = end
      })
    }
    this.#woken = false
  }
}

/** Ends early, without throwing, when `signal` aborts. */
export const sleep = (ms: number, signal?: AbortSignal): Promise<void> =>
  new WakeableSleep().sleep(ms, signal)
