import { setImmediate as nextTick } from 'node:timers/promises'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { Change, MessageRecord } from '../../core/record.ts'
import type { PrepareJob } from '../../store/jobs.ts'
import { redisOutage } from '../../store/redis/faults.ts'
import { FaultLog } from '../../support/log.ts'
import { settleAll } from '../../support/settle-all.ts'
import { errorText } from '../../support/text.ts'
import type { EngineParts } from '../engine-parts.ts'
import { type Charge, type DecisionParts, decide } from './decide.ts'
import { Windows } from './windows.ts'

type WorkerParts = DecisionParts & Pick<EngineParts, 'log' | 'loops' | 'store'>

const CHECK_MS = 2_000
const TIMERS_MS = 250
/** A record that is pending for this long may never have got its job. Beside other jobs, it more likely has one. */
const LOST_AFTER_MS = { emptyQueue: 2_000, otherwise: 30_000 }

/** A job is safe to run twice, or late: a write is refused unless the record is still at its item's revision. */
class Preparer {
  readonly #parts: WorkerParts
  readonly #signal: AbortSignal
  readonly #windows = new Windows()
  /** The sweep gives a slow message a second job, which must not repeat its work. */
  readonly #underWay = new Set<string>()
  readonly #faults: FaultLog
  #decided: { changes: Change[]; written: Promise<unknown> } | undefined

  constructor(parts: WorkerParts, signal: AbortSignal) {
    this.#parts = parts
    this.#signal = signal
    this.#faults = new FaultLog(parts.log, 'Preparing messages')
  }

  /** Ends when all its messages are written. Each is written as soon as it is decided, so none waits for another. */
  async run(job: PrepareJob): Promise<void> {
    try {
      const revisions = new Map(job.map(({ id, revision }) => [id, revision]))
      const records = await this.#parts.store.messages.getMany([...revisions.keys()])
      const current = records.filter(
        ({ message, revision, state }) => state === 'pending' && revision === revisions.get(message.id),
      )
      await settleAll(current.map((record) => this.#prepare(record)))
    } catch (error) {
      // The loops report an outage of Redis.
      if (!redisOutage(error) && !this.#signal.aborted) this.#faults.fail(errorText(error))
      throw error
    }
  }

  async #prepare(record: MessageRecord): Promise<void> {
    const { store, transitions } = this.#parts
    const prepare = async (chargeWindow: Charge): Promise<Change> => {
      this.#signal.throwIfAborted()
      return decide(record, this.#parts, (costMs) => {
        chargeWindow(costMs)
        store.jobs.charge(record.message, costMs)
      })
    }
    const key = `${record.message.id} ${record.revision}`
    if (this.#underWay.has(key)) return
    this.#underWay.add(key)
    try {
      await this.#write(
        await this.#windows.run(record.message, prepare, (wait) => transitions.waiting(record, wait)),
      )
    } finally {
      this.#underWay.delete(key)
    }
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

/**
 * Prepares the messages for one destination until `signal` aborts. BullMQ recovers the jobs of a dead replica. A
 * record is stored before its job is added, so a sweep finds those that never got one.
 */
export async function runWorker(
  { name, config }: ChainDriver,
  parts: WorkerParts,
  signal: AbortSignal,
): Promise<void> {
  const { store, loops } = parts
  const preparer = new Preparer(parts, signal)
  const runner = store.jobs.runner(config.domainId, (job) => preparer.run(job))
  const step = async (): Promise<number> => {
    const lostAfterMs = LOST_AFTER_MS[(await runner.ensureWorker()) === 0 ? 'emptyQueue' : 'otherwise']
    await store.messages.requeue(config.domainId, loops.clock.now() - lostAfterMs)
    return CHECK_MS
  }
  let retired: Promise<void> | undefined
  // At once, since every job that it took from then on would fail.
  const retire = (): void => {
    retired = store.jobs.retire(runner)
  }
  signal.addEventListener('abort', retire, { once: true })
  await loops.run({ name: 'worker', chain: name, signal, step })
  await retired
}

/** Fires the timers of waiting messages. Any number of replicas may run it. */
export function runTimers({ store, network, loops }: WorkerParts, signal: AbortSignal): Promise<void> {
  const step = async (): Promise<number> => {
    await store.messages.wakeDue(network.domains)
    return TIMERS_MS
  }
  return loops.run({ name: 'timers', signal, step })
}
