import { setTimeout as delay, setImmediate as nextTick } from 'node:timers/promises'
import type { Chain } from '../chain/chain.ts'
import type { Context } from '../runtime/context.ts'
import type { PrepareJob, Ticket } from '../store/jobs.ts'
import type { Change } from '../store/record.ts'
import { decide } from './decide.ts'

const TEND_MS = 1_000
const STEPS_PER_SWEEP = 2
/** A job gives up its slot after this long, and its slow messages go on without one. */
const SLOT_MS = 1_000
const MAX_UNDER_WAY = 1_000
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

  async run(job: PrepareJob): Promise<void> {
    const tickets = job.filter((ticket) => !this.#underWay.has(keyOf(ticket)))
    const done = Promise.all(tickets.map((ticket) => this.#start(ticket)))
    if (this.#underWay.size > MAX_UNDER_WAY) await done
    else await Promise.race([done, delay(SLOT_MS, undefined, { ref: false })])
  }

  async finish(): Promise<void> {
    await Promise.all(this.#underWay.values())
  }

  #start(ticket: Ticket): Promise<void> {
    const work = this.#prepare(ticket)
      // Redis is away, which the loops report. The sweep gives the record another job.
      .catch(() => undefined)
      .finally(() => this.#underWay.delete(keyOf(ticket)))
    this.#underWay.set(keyOf(ticket), work)
    return work
  }

  async #prepare({ id, revision }: Ticket): Promise<void> {
    const record = await this.#context.store.messages.get(id)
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
  const runner = store.jobs.runner(config.domainId, (job) => preparer.run(job))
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
