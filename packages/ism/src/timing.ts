/** The promise's value, or `undefined` if it takes longer than `ms`. The work itself goes on. */
export function within<T>(promise: Promise<T>, ms: number): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, Math.max(0, ms), undefined)
    promise.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}

/** Lets a loop sleep until one of its tasks has news. */
export class Doorbell {
  #answer: (() => void) | undefined

  ring(): void {
    this.#answer?.()
  }

  /** Ends at the next ring, or after `ms`. */
  wait(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.max(1, ms))
      this.#answer = (): void => {
        clearTimeout(timer)
        resolve()
      }
    })
  }
}

/**
 * Tries the options in order until an outcome is good. One that is silent for `hedgeMs` stays in the
 * race, but no longer holds up the next. Returns the outcomes that arrived, in the options' order.
 */
export async function tryInOrder<Option, Outcome>(
  options: readonly Option[],
  attempt: (option: Option) => Promise<Outcome>,
  isGood: (outcome: Outcome) => boolean,
  hedgeMs: number,
): Promise<Outcome[]> {
  if (options.length === 1) return [await attempt(options[0] as Option)]
  const outcomes: Outcome[] = []
  const running: Promise<void>[] = []
  let announceGood = (): void => {}
  const good = new Promise<void>((resolve) => {
    announceGood = resolve
  })
  for (const [position, option] of options.entries()) {
    const run = attempt(option).then((outcome) => {
      outcomes[position] = outcome
      if (isGood(outcome)) announceGood()
    })
    running.push(run)
    await within(Promise.race([run, good]), hedgeMs)
    if (outcomes.some(isGood)) break
  }
  await Promise.race([Promise.all(running), good])
  return Object.values(outcomes)
}
