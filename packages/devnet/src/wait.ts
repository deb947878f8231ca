import { setTimeout as sleep } from 'node:timers/promises'

export interface WaitOptions {
  /** Default 60 s: a deadline is there to end a hang, not to measure speed. */
  timeoutMs?: number
  intervalMs?: number
  /** Extra text for the timeout's message, such as a log tail. */
  explain?: () => string | Promise<string>
}

type Falsy = false | null | undefined

/** Thrown by a condition that can no longer come true, to end the wait at once. */
export class AbortWaitError extends Error {
  override readonly name = 'AbortWaitError'
}

/** Polls until `condition` gives something truthy, and returns it. A throw counts as "not yet". */
export async function waitFor<T>(
  description: string,
  condition: () => T | Falsy | Promise<T | Falsy>,
  { timeoutMs = 60_000, intervalMs = 50, explain }: WaitOptions = {},
): Promise<T> {
  const deadline = performance.now() + timeoutMs
  for (;;) {
    let cause: unknown
    try {
      const value = await condition()
      if (value) return value
    } catch (error) {
      if (error instanceof AbortWaitError) throw error
      cause = error
    }
    if (performance.now() > deadline) {
      const details = (await explain?.()) ?? ''
      throw new Error(`Gave up after ${timeoutMs} ms waiting for ${description}.\n${details}`.trim(), {
        cause,
      })
    }
    await sleep(intervalMs)
  }
}
