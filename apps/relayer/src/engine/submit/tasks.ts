import { within } from '@ferry/io/timing'
import type { Clock } from '../../support/clock.ts'

/** How long a pass waits for work that it can do without. */
export const PATIENCE_MS = 1_500
const REST_MS = 500
/** A task that failed and was not started again for this long is no longer needed. */
const FAILURE_MEMORY_MS = 3_000

/** Work that a pass starts and need not wait for, so that a request which fails or hangs delays only its own task. */
export class Tasks {
  readonly #clock: Clock
  readonly #running = new Map<string, { startedAt: number; done: Promise<void> }>()
  readonly #failures = new Map<string, { error: unknown; at: number }>()

  constructor(clock: Clock) {
    this.#clock = clock
  }

  /** Does nothing while the task of that name runs, or has only just failed. */
  start(name: string, work: () => Promise<unknown>): void {
    const now = this.#clock.uptime()
    const failed = this.#failures.get(name)
    if (this.#running.has(name) || (failed && now - failed.at < REST_MS)) return
    const done = work()
      .then(
        () => this.#failures.delete(name),
        (error: unknown) => this.#failures.set(name, { error, at: this.#clock.uptime() }),
      )
      .then(() => void this.#running.delete(name))
    this.#running.set(name, { startedAt: now, done })
  }

  /** Starts it, and waits until it ends or is `PATIENCE_MS` old. It never rejects. */
  async run(name: string, work: () => Promise<unknown>): Promise<void> {
    this.start(name, work)
    const task = this.#running.get(name)
    if (task) await within(task.done, task.startedAt + PATIENCE_MS - this.#clock.uptime())
  }

  /** The error of a task that has failed and has not passed since. */
  get failure(): unknown {
    for (const [name, { at }] of this.#failures)
      if (!this.#running.has(name) && this.#clock.uptime() - at > FAILURE_MEMORY_MS)
        this.#failures.delete(name)
    return [...this.#failures.values()][0]?.error
  }

  async drain(): Promise<void> {
    await within(Promise.all([...this.#running.values()].map(({ done }) => done)), PATIENCE_MS)
  }
}
