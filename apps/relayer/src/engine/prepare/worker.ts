import { setImmediate as nextTick } from 'node:timers/promises'
import { sleep } from '@ferry/ism/timing'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { Change, MessageRecord } from '../../core/record.ts'
import type { JobItem, PrepareJob } from '../../store/jobs.ts'
import { redisOutage } from '../../store/redis/faults.ts'
import { FaultLog } from '../../support/log.ts'
import { errorText } from '../../support/text.ts'
import type { EngineParts } from '../engine-parts.ts'
import { type DecisionParts, decide } from './decide.ts'

type WorkerParts = DecisionParts & Pick<EngineParts, 'log' | 'loops' | 'store'>

const CHECK_MS = 1_000
const STEPS_PER_SWEEP = 2
/**
 * How many messages are prepared at once. Up to `spare`, more are let in only while the process has time to
 * spare: otherwise they would lengthen each turn of the event loop, and so every step of the submitter.
 */
const UNDER_WAY = { usual: 96, spare: 192, most: 1_000 }
const BUSY_UTILIZATION = 0.8
const SAMPLE_MS = 15
/** Slow messages, and work for other chains, hold up a job for no longer than this. */
const MAX_HOLD_MS = 150
/** A record that is pending for this long may have lost its job. Behind a queue, it has more likely not. */
const LOST_AFTER_MS = { emptyQueue: 2_000, otherwise: 30_000 }

const keyOf = ({ id, revision }: JobItem): string => `${id}-${revision}`

/** A job is safe to run twice, or late: a write is refused unless the record is still at its item's revision. */
class Preparer {
  readonly #parts: WorkerParts
  readonly #underWay = new Map<string, Promise<void>>()
  readonly #faults: FaultLog
  #decided: { changes: Change[]; written: Promise<unknown> } | undefined

  constructor(parts: WorkerParts) {
    this.#parts = parts
    this.#faults = new FaultLog(parts.log, 'Preparing messages')
  }

  /** Ends once there is room for the next job. If the process dies before its messages are done, the sweep replaces it. */
  async run(job: PrepareJob, signal: AbortSignal): Promise<void> {
    const items = job.filter((item) => !this.#underWay.has(keyOf(item)))
    const records = this.#parts.store.messages.getMany(items.map(({ id }) => id))
    for (const item of items) this.#start(item, records)
    const holdUntil = Date.now() + MAX_HOLD_MS
    while (!signal.aborted && this.#underWay.size > UNDER_WAY.usual) {
      const before = performance.eventLoopUtilization()
      await sleep(SAMPLE_MS, signal)
      const busy = performance.eventLoopUtilization(before).utilization > BUSY_UTILIZATION
      const room = Date.now() > holdUntil ? UNDER_WAY.most : busy ? UNDER_WAY.usual : UNDER_WAY.spare
      if (this.#underWay.size <= room) return
    }
  }

  async finish(): Promise<void> {
    await Promise.all(this.#underWay.values())
  }

  #start(item: JobItem, records: Promise<MessageRecord[]>): void {
    const work = this.#prepare(item, records)
      // The sweep gives the record another job. The loops report an outage of Redis.
      .catch((error: unknown) => {
        if (!redisOutage(error)) this.#faults.fail(errorText(error))
      })
      .finally(() => this.#underWay.delete(keyOf(item)))
    this.#underWay.set(keyOf(item), work)
  }

  async #prepare({ id, revision }: JobItem, records: Promise<MessageRecord[]>): Promise<void> {
    const record = (await records).find(({ message }) => message.id === id)
    if (record?.revision === revision && record.state === 'pending')
      await this.#write(await decide(record, this.#parts))
  }

  /** What is decided in one tick is written in one script. */
  #write(change: Change): Promise<unknown> {
    if (!this.#decided) {
      const changes: Change[] = []
      const written = nextTick().then(() => {
        this.#decided = undefined
        return this.#parts.store.messages.write(changes)
      })
      this.#decided = { changes, written }
    }
    this.#decided.changes.push(change)
    return this.#decided.written
  }
}

/** Prepares the messages for one destination, and replaces their lost jobs, until `signal` aborts. */
export async function runWorker(
  { name, config }: ChainDriver,
  parts: WorkerParts,
  signal: AbortSignal,
): Promise<void> {
  const { store, loops } = parts
  const preparer = new Preparer(parts)
  const runner = store.jobs.runner(config.domainId, (job) => preparer.run(job, signal))
  let steps = 0
  const step = async (): Promise<number> => {
    const lostAfterMs = LOST_AFTER_MS[(await runner.ensureWorker()) === 0 ? 'emptyQueue' : 'otherwise']
    if (steps++ % STEPS_PER_SWEEP === 0)
      await store.messages.requeue([config.domainId], Date.now() - lostAfterMs)
    return CHECK_MS
  }
  await loops.run({ name: 'worker', chain: name, signal, step })
  await preparer.finish()
}
