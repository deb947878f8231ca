import { Queue } from 'bullmq'
import type { Hex } from 'viem'
import type { RedisTarget } from '../config/types.ts'
import type { Urgency } from '../core/record.ts'
import { chunk, groupBy } from '../support/collections.ts'
import { JobRunner } from './job-runner.ts'
import type { RedisClient } from './redis/connection.ts'

/** BullMQ spends several round trips on a job, so messages that wake together share one. */
const ITEMS_PER_JOB = 32

/** As the scripts report a record that has become pending. */
export type Woken = [id: Hex, revision: number, urgency: Urgency, destination: number]

export interface JobItem {
  id: Hex
  revision: number
}

export type PrepareJob = JobItem[]

/** One BullMQ queue per destination, so that a slow chain fills only its own workers. */
export class Jobs {
  readonly #redis: RedisClient
  readonly #target: RedisTarget
  readonly #prefix: string
  readonly #queues = new Map<number, Queue<PrepareJob>>()
  readonly #runners: JobRunner<PrepareJob>[] = []

  constructor(redis: RedisClient, target: RedisTarget, redisPrefix: string) {
    this.#redis = redis
    this.#target = target
    this.#prefix = redisPrefix
  }

  /** An item that is added twice is harmless: its second run finds the record at another revision. */
  async add(woken: readonly Woken[]): Promise<void> {
    const additions = [...groupBy(woken, (entry) => entry[3])].map(([destination, entries]) => {
      const jobs = [...groupBy(entries, (entry) => entry[2])].flatMap(([priority, alike]) =>
        chunk(alike, ITEMS_PER_JOB).map((group) => ({
          name: 'prepare',
          data: group.map(([id, revision]) => ({ id, revision })),
          opts: { priority, removeOnComplete: true, removeOnFail: true },
        })),
      )
      return this.#queue(destination).addBulk(jobs)
    })
    await Promise.all(additions)
  }

  /** The runner starts its worker at the first `ensureWorker`. */
  runner(destination: number, handle: (job: PrepareJob) => Promise<void>): JobRunner<PrepareJob> {
    const countWaiting = (): Promise<number> =>
      this.#queue(destination).getJobCountByTypes('waiting', 'prioritized')
    const source = { name: this.#name(destination), prefix: this.#prefix, target: this.#target, countWaiting }
    const runner = new JobRunner(source, handle)
    this.#runners.push(runner)
    return runner
  }

  /** Lets running jobs finish. It waits for Redis, so the caller must bound it. */
  async drain(): Promise<void> {
    await Promise.all(this.#runners.map((runner) => runner.drain()))
  }

  disconnect(): void {
    for (const runner of this.#runners) runner.halt()
  }

  #name(destination: number): string {
    return `{${this.#prefix}-prepare-${destination}}`
  }

  #queue(destination: number): Queue<PrepareJob> {
    let queue = this.#queues.get(destination)
    if (!queue) {
      queue = new Queue<PrepareJob>(this.#name(destination), {
        connection: this.#redis,
        prefix: this.#prefix,
        skipVersionCheck: true,
        skipWaitingForReady: true,
        // Nothing reads the event stream.
        streams: { events: { maxLen: 10 } },
      })
      queue.on('error', () => undefined)
      this.#queues.set(destination, queue)
    }
    return queue
  }
}
