import { within } from '@ferry/ism/timing'
import type { Hex } from 'viem'
import type { Change } from '../../../../core/record.ts'
import type { Lane } from '../lane.ts'
import type { Outbox } from '../outbox.ts'
import type { Transaction } from '../transaction.ts'
import { DeliveryCheck } from './delivery-check.ts'
import { type Plan, Planner, type Terms } from './planner.ts'
import type { ReadyRecord } from './ready-record.ts'
import { RecipientWindows, type Turns } from './recipient-windows.ts'

/** How long a pass waits for its simulations. Slower ones are taken by a later pass. */
const PATIENCE_MS = 1_500
/** The gas limit of an older plan is not trusted. */
const MAX_AGE_MS = 20_000

export interface Assignment {
  group: readonly ReadyRecord[]
  lane: Lane
  /** The transaction whose nonce it is to take. */
  fills?: Transaction
  /** Or the gap in the lane's nonces that it is to take. */
  gap?: number
}

export interface QueuedPlan extends Plan, Pick<Assignment, 'fills' | 'gap'> {
  /** `Outbox.minedNonces` when its simulation began. */
  minedNonces: number
  at: number
}

interface Planning {
  lane: Lane
  /** Its messages that have neither a plan nor a rejection yet. */
  open: Map<Hex, ReadyRecord>
  startedAt: number
  done?: Promise<void>
}

/** Simulates groups of messages side by side, so that one that hangs holds up only its own messages. */
export class PlanQueue {
  readonly #outbox: Outbox
  readonly #wake: () => void
  readonly #running = new Set<Planning>()
  readonly #windows = new RecipientWindows()
  #plans: QueuedPlan[] = []
  #rejections: Change[] = []
  #failure: unknown

  /** `wake` is called when a result comes that no pass is waiting for. */
  constructor(outbox: Outbox, wake: () => void) {
    this.#outbox = outbox
    this.#wake = wake
  }

  /** The messages that are being simulated, or whose result has not been taken. */
  get busy(): Set<Hex> {
    const decided = [...this.#plans.flatMap(({ items }) => items), ...this.#rejections]
    return new Set([
      ...[...this.#running].flatMap(({ open }) => [...open.keys()]),
      ...decided.map(({ record }) => record.message.id),
    ])
  }

  /** Leaves out the messages of a recipient that has enough being simulated. */
  turns(records: readonly ReadyRecord[], batchSize: number): Turns {
    const simulating = [...this.#running].flatMap(({ open }) => [...open.values()])
    return this.#windows.turns(records, simulating, batchSize)
  }

  groupsOf(lane: Lane): number {
    return [...this.#running, ...this.#plans].filter((work) => work.lane === lane).length
  }

  start({ group, lane, fills, gap }: Assignment, terms: Terms): void {
    const { chain, simulator, minedNonces } = this.#outbox
    const planning: Planning = {
      lane,
      open: new Map(group.map((record) => [record.message.id, record])),
      startedAt: Date.now(),
    }
    const decided = (results: readonly { record: { message: { id: Hex } } }[]): void => {
      for (const { record } of results) planning.open.delete(record.message.id)
      if (Date.now() - planning.startedAt >= PATIENCE_MS) this.#wake()
    }
    const check = new DeliveryCheck(this.#outbox, terms.head, (change) => {
      this.#rejections.push(change)
      this.#windows.noteRejected(change.record.message.recipient)
      decided([change])
    })
    const accept = (plan: Plan): void => {
      this.#plans.push({ ...plan, fills, gap, minedNonces, at: Date.now() })
      for (const { record } of plan.items) this.#windows.notePassed(record.message.recipient)
      decided(plan.items)
    }
    this.#running.add(planning)
    planning.done = new Planner({ ...terms, config: chain.config, lane, check, simulator, accept })
      .plan(group)
      .catch((error: unknown) => {
        this.#failure = error
      })
      .then(() => void this.#running.delete(planning))
  }

  /** What has been decided. `failure` is the error of a simulation that ended with no result. */
  async take(): Promise<{ plans: QueuedPlan[]; rejections: Change[]; failure: unknown }> {
    await Promise.all(
      [...this.#running].map(
        ({ done, startedAt }) => done && within(done, startedAt + PATIENCE_MS - Date.now()),
      ),
    )
    const plans = this.#plans.filter(({ at }) => Date.now() - at < MAX_AGE_MS)
    const taken = { plans, rejections: this.#rejections, failure: this.#failure }
    this.#plans = []
    this.#rejections = []
    this.#failure = undefined
    return taken
  }
}
