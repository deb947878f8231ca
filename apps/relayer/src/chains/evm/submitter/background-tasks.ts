import { within } from '@ferry/ism/timing'

const REST_MS = 500
/** A task that failed and was not started again for this long is no longer needed. */
const FAILURE_MEMORY_MS = 3_000

/** Work that a pass starts and need not wait for, so that a request which fails or hangs delays only its own task. */
export class BackgroundTasks {
  readonly #running = new Map<string, { startedAt: number; done: Promise<void> }>()
  readonly #failures = new Map<string, { error: unknown; at: number }>()

  /** Does nothing while the task of that name runs, or has only just failed. */
  start(name: string, work: () => Promise<unknown>): void {
    const now = Date.now()
    if (this.#running.has(name) || now - (this.#failures.get(name)?.at ?? 0) < REST_MS) return
    const done = work()
      .then(
        () => this.#failures.delete(name),
        (error: unknown) => this.#failures.set(name, { error, at: Date.now() }),
      )
      .then(() => void this.#running.delete(name))
    this.#running.set(name, { startedAt: now, done })
  }

  /** Starts it, and waits until it ends or is `patienceMs` old. It never rejects. */
  async run(name: string, patienceMs: number, work: () => Promise<unknown>): Promise<void> {
    this.start(name, work)
    const task = this.#running.get(name)
    if (task) await within(task.done, task.startedAt + patienceMs - Date.now())
  }

  /** The error of a task that has failed and has not passed since. */
  get failure(): unknown {
    for (const [name, { at }] of this.#failures)
      if (!this.#running.has(name) && Date.now() - at > FAILURE_MEMORY_MS) this.#failures.delete(name)
    return [...this.#failures.values()][0]?.error
  }

  async drain(patienceMs: number): Promise<void> {
    await within(Promise.all([...this.#running.values()].map(({ done }) => done)), patienceMs)
  }
}
