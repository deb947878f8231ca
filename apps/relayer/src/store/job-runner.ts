import { type Job, Worker, type WorkerOptions } from 'bullmq'
import type { RedisTarget } from '../config/types.ts'
import { systemClock } from '../support/clock.ts'
import { connect, type RedisClient } from './redis/connection.ts'
import { isRefusal } from './redis/faults.ts'

const OPTIONS = {
  // A job with a hanging message keeps its place, so there are more places than it takes to keep the process busy.
  concurrency: 32,
  // A killed replica's jobs come back about as soon as its leases do.
  lockDuration: 4_000,
  lockRenewTime: 1_000,
  stalledInterval: 2_000,
  runRetryDelay: 1_000,
  // The check takes INFO, which a restricted user may not run.
  skipVersionCheck: true,
} satisfies Partial<WorkerOptions>
/** A worker that takes none of its queue's jobs for this long is replaced. */
const IDLE_PATIENCE_MS = 8_000
/** A refusal stands until the next worker has taken a job, or has run for this long without one. */
const PROBATION_MS = 2_000

export interface JobSource {
  name: string
  prefix: string
  target: RedisTarget
  countJobs(): Promise<{ waiting: number; active: number }>
}

/**
 * Keeps one BullMQ worker going. Left alone, a worker spins while Redis refuses its commands, and
 * waits for ever on a connection whose server has vanished.
 */
export class JobRunner<Data> {
  readonly #source: JobSource
  readonly #handle: (data: Data) => Promise<void>
  readonly #runs = new WeakMap<Job<Data>, Promise<void>>()
  #current: { worker: Worker<Data>; redis: RedisClient; startedAt: number } | undefined
  #refusal: unknown
  #running = 0
  /** Since when jobs have waited while none ran here. */
  #idleSince: number | undefined

  constructor(source: JobSource, handle: (data: Data) => Promise<void>) {
    this.#source = source
    this.#handle = handle
  }

  /** Starts or replaces the worker as needed, and returns how many jobs the queue has. Throws while it cannot work. */
  async ensureWorker(): Promise<number> {
    this.#current ??= this.#start()
    const { startedAt } = this.#current
    if (systemClock.uptime() - startedAt >= PROBATION_MS) this.#refusal = undefined
    if (this.#refusal) throw this.#refusal
    const { waiting, active } = await this.#source.countJobs()
    const now = systemClock.uptime()
    this.#idleSince = waiting > 0 && this.#running === 0 ? (this.#idleSince ?? now) : undefined
    if (now - (this.#idleSince ?? now) < IDLE_PATIENCE_MS) return waiting + active
    if (now - startedAt >= IDLE_PATIENCE_MS) this.halt()
    throw new Error('it takes no jobs, so it is being replaced')
  }

  /** Lets running jobs finish. It waits for Redis, so the caller must bound it. */
  async drain(): Promise<void> {
    await this.#current?.worker.close()
  }

  /** Running jobs go on, and may be run again elsewhere. */
  halt(): void {
    this.#current?.worker.close(true).catch(() => undefined)
    this.#current?.redis.disconnect()
    this.#current = undefined
  }

  #start(): { worker: Worker<Data>; redis: RedisClient; startedAt: number } {
    const { name, prefix, target } = this.#source
    const redis = connect(target, 'queueing')
    const worker: Worker<Data> = new Worker<Data>(name, (job) => this.#runs.get(job) ?? this.#run(job.data), {
      ...OPTIONS,
      prefix,
      connection: redis,
    })
    // BullMQ fills all its free places, a round trip each, before it runs any. In a burst the first job must not wait.
    worker.on('active', (job) => {
      const run = this.#run(job.data)
      run.catch(() => undefined)
      this.#runs.set(job, run)
      this.#idleSince = undefined
      this.#refusal = undefined
    })
    // Other errors are a lost connection, which the loops report, or a lost job, which the sweep adds again.
    worker.on('error', (error) => {
      if (!isRefusal(error) || this.#current?.worker !== worker) return
      this.#refusal = error
      this.halt()
    })
    return { worker, redis, startedAt: systemClock.uptime() }
  }

  async #run(data: Data): Promise<void> {
    this.#running++
    try {
      await this.#handle(data)
    } finally {
      this.#running--
    }
  }
}
