import { setImmediate as nextTick } from 'node:timers/promises'
import type { Chain } from '../../chains/evm/chain.ts'
import type { Change, MessageRecord } from '../../core/record.ts'
import type { PrepareJob, Ticket } from '../../store/jobs.ts'
import { sleep } from '../../support/alarm.ts'
import type { Context } from '../context.ts'
import { decide } from './decide.ts'

const TEND_MS = 1_000
const STEPS_PER_SWEEP = 2
/**
 * How many messages are prepared at once. Up to `spare`, more are let in only while the process has time to
 * spare: otherwise they would lengthen each turn of the event loop, and so every step of the submitter.
 */
const UNDER_WAY = { usual: 96, spare: 192, most: 1_000 }
const BUSY_UTILIZATION = 0.8
const LOOK_MS = 15
/** Slow messages, and work for other chains, hold up a job for no longer than this. */
const MAX_HOLD_MS = 150
/** A record that is pending for this long may have lost its job. Behind a queue, it has more likely not. */
const LOST_AFTER_MS = { emptyQueue: 2_000, otherwise: 30_000 }

const keyOf = ({ id, revision }: Ticket): string => `${id}-${revision}`

/** A job is safe to run twice, or late: a write is refused unless the record is still at its ticket's revision. */
class Preparer {
  readonly #context: Context
  readonly #underWay = new Map<string, Promise<void>>()
  #decided: { changes: Change[]; written: Promise<unknown> } | undefined

  constructor(context: Context) {
    this.#context = context
  }

  /** Ends once there is room for the next job. If the process dies before its messages are done, the sweep replaces it. */
  async run(job: PrepareJob, signal: AbortSignal): Promise<void> {
    const tickets = job.filter((ticket) => !this.#underWay.has(keyOf(ticket)))
    const records = this.#context.store.messages.getMany(tickets.map(({ id }) => id))
    for (const ticket of tickets) this.#start(ticket, records)
    const holdUntil = Date.now() + MAX_HOLD_MS
    while (!signal.aborted && this.#underWay.size > UNDER_WAY.usual) {
      const before = performance.eventLoopUtilization()
      await sleep(LOOK_MS, signal)
      const busy = performance.eventLoopUtilization(before).utilization > BUSY_UTILIZATION
      const room = Date.now() > holdUntil ? UNDER_WAY.most : busy ? UNDER_WAY.usual : UNDER_WAY.spare
      if (this.#underWay.size <= room) return
    }
  }

  async finish(): Promise<void> {
    await Promise.all(this.#underWay.values())
  }

  #start(ticket: Ticket, records: Promise<MessageRecord[]>): void {
    const work = this.#prepare(ticket, records)
      // Redis is away, which the loops report. The sweep gives the record another job.
      .catch(() => undefined)
      .finally(() => this.#underWay.delete(keyOf(ticket)))
    this.#underWay.set(keyOf(ticket), work)
  }

  async #prepare({ id, revision }: Ticket, records: Promise<MessageRecord[]>): Promise<void> {
    const record = (await records).find(({ message }) => message.id === id)
    if (record?.revision === revision && record.state === 'pending')
      await this.#write(await decide(record, this.#context))
  }

  /** What is decided in one tick is written in one script. */
  #write(change: Change): Promise<unknown> {
    if (!this.#decided) {
      const changes: Change[] = []
      const written = nextTick().then(() => {
        this.#decided = undefined
        return this.#context.store.messages.write(changes)
      })
      this.#decided = { changes, written }
    }
    this.#decided.changes.push(change)
    return this.#decided.written
  }
}

/** Prepares the messages for one destination, and replaces their lost jobs, until `signal` aborts. */
export async function runWorker(
  { name, config }: Chain,
  context: Context,
  signal: AbortSignal,
): Promise<void> {
  const { store, loops } = context
  const preparer = new Preparer(context)
  const runner = store.jobs.runner(config.domainId, (job) => preparer.run(job, signal))
  let steps = 0
  const step = async (): Promise<number> => {
    const lostAfterMs = LOST_AFTER_MS[(await runner.tend()) === 0 ? 'emptyQueue' : 'otherwise']
    if (steps++ % STEPS_PER_SWEEP === 0)
      await store.messages.requeue([config.domainId], Date.now() - lostAfterMs)
    return TEND_MS
  }
  await loops.run({ name: 'worker', chain: name, signal, step })
  await preparer.finish()
}
