import { within } from '@ferry/io/timing'
import { Queue } from 'bullmq'
import type { Hex } from 'viem'
import type { RedisTarget } from '../config/types.ts'
import { TURNS } from '../core/fair-queue.ts'
import type { MessageRecord } from '../core/record.ts'
import { chunk, groupBy } from '../support/collections.ts'
import { JobRunner } from './job-runner.ts'
import type { RedisClient } from './redis/connection.ts'
import { type Queued, Turns } from './turns.ts'

/** BullMQ spends several round trips on a job, so messages that have the same turn share one. */
const ITEMS_PER_JOB = 32
/** BullMQ scores a job by its priority times this, plus its order of arrival. */
const SCORES_PER_PRIORITY = 2 ** 32
/** The second attempt lets another replica take over from one that stops. */
const JOB_OPTIONS = { attempts: 2, removeOnComplete: true, removeOnFail: true }
/** Beyond the deadlines of a job's requests. Only a Redis that is away makes a drain take longer. */
const RETIRE_MS = 30_000

export interface JobItem {
  id: Hex
  revision: number
}

export type PrepareJob = JobItem[]

type Pending = Pick<MessageRecord, 'revision' | 'urgency'> & { message: Queued & { id: Hex } }

/** One BullMQ queue per destination, so that a slow chain fills only its own workers. */
export class Jobs {
  readonly #redis: RedisClient
  readonly #target: RedisTarget
  readonly #prefix: string
  readonly #turns: Turns
  readonly #queues = new Map<number, Queue<PrepareJob>>()
  readonly #runners = new Set<JobRunner<PrepareJob>>()

  constructor(redis: RedisClient, target: RedisTarget, redisPrefix: string) {
    this.#redis = redis
    this.#target = target
    this.#prefix = redisPrefix
    this.#turns = new Turns(redis, {
      key: (destination) => this.#queue(destination).toKey('prioritized'),
      // To BullMQ, priority 0 means none.
      start: (urgency) => (urgency + 1) * TURNS * SCORES_PER_PRIORITY,
      turnSize: SCORES_PER_PRIORITY,
    })
  }

  /** A script reports each record that it has made pending as JSON, or by its id if it has to be read. */
  async addWoken(woken: readonly string[], read: (ids: string[]) => Promise<MessageRecord[]>): Promise<void> {
    const isId = (entry: string): boolean => entry.startsWith('0x')
    const reported = woken.filter((entry) => !isId(entry)).map((json): Pending => JSON.parse(json))
    const records = await read(woken.filter(isId))
    await this.add([...reported, ...records.filter(({ state }) => state === 'pending')])
  }

  /** A job's priority is its messages' urgency and turn. A record that gets two jobs is still written once. */
  async add(pending: readonly Pending[]): Promise<void> {
    await this.#turns.follow(pending.map(({ message, urgency }) => [message.destinationDomain, urgency]))
    const byDestination = groupBy(pending, ({ message }) => message.destinationDomain)
    const additions = [...byDestination].map(([destination, bound]) => {
      const turns = groupBy(bound, ({ message, urgency }) => this.#turns.book(message, urgency))
      const jobs = [...turns].flatMap(([score, alike]) =>
        chunk(alike, ITEMS_PER_JOB).map((group) => ({
          name: 'prepare',
          data: group.map(({ message, revision }) => ({ id: message.id, revision })),
          opts: { ...JOB_OPTIONS, priority: score / SCORES_PER_PRIORITY },
        })),
      )
      return this.#queue(destination).addBulk(jobs)
    })
    await Promise.all(additions)
  }

  /** What preparing a message has cost. The later messages of its flow get fewer turns. */
  charge(message: Queued, ms: number): void {
    this.#turns.charge(message, ms)
  }

  /** The runner starts its worker at the first `ensureWorker`. */
  runner(destination: number, handle: (job: PrepareJob) => Promise<void>): JobRunner<PrepareJob> {
    const countJobs = async (): Promise<{ waiting: number; active: number }> => {
      const counts = await this.#queue(destination).getJobCounts('wait', 'prioritized', 'active')
      const { wait = 0, prioritized = 0, active = 0 } = counts
      return { waiting: wait + prioritized, active }
    }
    const source = { name: this.#name(destination), prefix: this.#prefix, target: this.#target, countJobs }
    const runner = new JobRunner(source, handle)
    this.#runners.add(runner)
    return runner
  }

  /** Lets a runner's jobs finish, and closes its connection. */
  async retire(runner: JobRunner<PrepareJob>): Promise<void> {
    await within(runner.drain(), RETIRE_MS).catch(() => undefined)
    runner.halt()
    this.#runners.delete(runner)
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
