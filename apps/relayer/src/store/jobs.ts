import { Queue, Worker } from 'bullmq'
import type { Hex } from 'viem'
import type { RedisTarget } from '../config/types.ts'
import { groupBy } from '../support/collections.ts'
import { connect, type RedisClient } from './connection.ts'
import type { Urgency } from './record.ts'

const CONCURRENCY = 256
/** Short, so that the jobs of a killed replica are soon run by another. */
const LOCK_MS = 6_000
const STALL_CHECK_MS = 2_000

/** As the scripts report a record that has become pending. */
export type Woken = [id: Hex, revision: number, urgency: Urgency, destination: number]

export interface PrepareJob {
  id: Hex
  revision: number
}

/** One BullMQ queue per destination, so that a slow chain fills only its own workers. */
export class Jobs {
  readonly #redis: RedisClient
  readonly #target: RedisTarget
  readonly #prefix: string
  readonly #queues = new Map<number, Queue<PrepareJob>>()
  readonly #workers: Worker<PrepareJob>[] = []
  #workerRedis: RedisClient | undefined

  constructor(redis: RedisClient, target: RedisTarget, redisPrefix: string) {
    this.#redis = redis
    this.#target = target
    this.#prefix = redisPrefix
  }

  /** Adding a job twice is harmless: its id is the record's revision. */
  async add(woken: readonly Woken[]): Promise<void> {
    const additions = [...groupBy(woken, (entry) => entry[3])].map(([destination, entries]) =>
      this.#queue(destination).addBulk(
        entries.map(([id, revision, urgency]) => ({
          name: 'prepare',
          data: { id, revision },
          opts: { jobId: `${id}-${revision}`, priority: urgency, removeOnComplete: true, removeOnFail: true },
        })),
      ),
    )
    await Promise.all(additions)
  }

  work(destination: number, handle: (job: PrepareJob) => Promise<void>): void {
    this.#workerRedis ??= connect(this.#target, 'patient')
    const worker = new Worker<PrepareJob>(this.#name(destination), (job) => handle(job.data), {
      connection: this.#workerRedis,
      prefix: this.#prefix,
      concurrency: CONCURRENCY,
      lockDuration: LOCK_MS,
      stalledInterval: STALL_CHECK_MS,
      runRetryDelay: 1_000,
    })
    // Outages are reported by the loops, and a lost job is added again by the sweep.
    worker.on('error', () => undefined)
    this.#workers.push(worker)
  }

  /** Lets running jobs finish. It waits for Redis, so the caller must bound it. */
  async drain(): Promise<void> {
    await Promise.all(this.#workers.map((worker) => worker.close()))
  }

  disconnect(): void {
    this.#workerRedis?.disconnect()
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
