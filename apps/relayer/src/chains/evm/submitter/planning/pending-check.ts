import type { Hex } from 'viem'
import type { Change, MessageRecord } from '../../../../core/record.ts'
import { sum } from '../../../../support/numbers.ts'
import type { Block } from '../../types.ts'
import type { Lane } from '../lane.ts'
import type { Outbox } from '../outbox.ts'
import { carriedBy, type Transaction } from '../transaction.ts'
import { judgeInOrder } from './conflicts.ts'
import { type OrderedCall, OrderedSimulation } from './ordered-simulation.ts'
import type { Assignment, QueuedPlan } from './plan-queue.ts'
import type { BatchItem } from './planner.ts'
import type { ReadyRecord } from './ready-record.ts'

/** Others change the chain too, so a message is judged again after this long even if nothing of Ferry's is mined. */
const MAX_HOLD_MS = 30_000

type KnownCall = Pick<OrderedCall, 'recipient' | 'call'>

/** A plan, or a group that is still being planned. */
interface Batch {
  lane: Lane
  items: readonly Pick<BatchItem, 'record' | 'gas'>[]
}

/** Holds back what passes at the head, but would fail after Ferry's own transactions that are not mined yet. */
export class PendingCheck {
  readonly #outbox: Outbox
  readonly #simulation: OrderedSimulation
  /** The calls of the messages that are out, so that a pass need not read them from Redis. */
  #calls = new Map<Hex, KnownCall>()
  #held = { ids: new Set<Hex>(), nonces: 0, since: 0 }
  /** Those that were held until lately. They go first, so that steady traffic cannot hold them for ever. */
  #released = new Set<Hex>()
  /** This pass's early simulation, and its calls in order. */
  #early: { ids: Hex[]; passes: Promise<Map<Hex, boolean>> } | undefined

  constructor(outbox: Outbox) {
    this.#outbox = outbox
    this.#simulation = new OrderedSimulation(outbox.chain, outbox.quoter.priced)
  }

  /** How much more gas may be planned before a simulation can no longer take it all. */
  get spareGas(): number {
    return (
      this.#simulation.capacity -
      sum(this.#pending.flatMap((found) => carriedBy(found)).map(({ gas }) => gas))
    )
  }

  get busyRecipients(): Set<Hex | undefined> {
    return new Set(
      this.#pending.flatMap((found) => carriedBy(found)).map(({ id }) => this.#calls.get(id)?.recipient),
    )
  }

  /** Leaves out the messages that are held until another transaction is mined. */
  unheld(records: readonly ReadyRecord[]): ReadyRecord[] {
    const { ids, nonces, since } = this.#held
    const ends =
      nonces !== this.#outbox.minedNonces || this.#pending.length === 0 || Date.now() - since > MAX_HOLD_MS
    if (ends && ids.size > 0) {
      this.#released = ids
      this.#held = { ids: new Set(), nonces, since }
    }
    return records.filter(({ message }) => !this.#held.ids.has(message.id))
  }

  /**
   * Runs the groups after what is out while they are still being planned, which saves a pass a round trip. `admit`
   * uses the result if every call passed and the plans turn out to be those groups.
   */
  async simulateEarly(assignments: readonly Assignment[], gasPerMessage: number, head: Block): Promise<void> {
    this.#early = undefined
    const isBatch = ({ group, fills }: Assignment): boolean => group.length > 1 && !fills
    if (assignments.length < 2 || !assignments.every(isBatch)) return
    const planned = assignments
      .map(({ group, lane }) => ({ lane, items: group.map((record) => ({ record, gas: gasPerMessage })) }))
      .sort(this.#releasedFirst)
      .flatMap((batch) => this.#callsOf(batch))
    const calls = [...(await this.#callsOut([])), ...planned]
    const passes = this.#simulation.run(calls, head).catch(() => new Map<Hex, boolean>())
    this.#early = { ids: calls.map(({ id }) => id), passes }
  }

  /** The plans that may be sent, in order. `replans` says whether a message of the others can be tried again at once. */
  async admit(
    queued: readonly QueuedPlan[],
    head: Block,
  ): Promise<{ plans: QueuedPlan[]; rejections: Change[]; replans: boolean }> {
    const outbox = this.#outbox
    const places = new Map(this.#early?.ids.map((id, at) => [id, at]))
    const placeOf = ({ items: [first] }: QueuedPlan): number =>
      (first && places.get(first.record.message.id)) ?? 0
    const plans = queued.toSorted((a, b) => this.#releasedFirst(a, b) || placeOf(a) - placeOf(b))
    const ahead = await this.#callsOut(plans.map(({ fills }) => fills))
    const candidates = plans.map((plan) => ({
      calls: this.#callsOf(plan),
      isStale: plan.minedNonces !== outbox.minedNonces,
    }))
    const calls = [...ahead, ...candidates.flatMap((candidate) => candidate.calls)]
    const isNeeded = ahead.length > 0 || plans.length > 1 || candidates.some(({ isStale }) => isStale)
    const passes = isNeeded ? await this.#simulate(calls, head) : new Map<Hex, boolean>()
    const verdicts = judgeInOrder(
      ahead.map(({ recipient }) => recipient),
      candidates,
      passes,
    )
    this.#calls = new Map(calls.map(({ id, recipient, call }) => [id, { recipient, call }]))
    this.#hold(verdicts.flatMap(({ blocked }) => blocked))

    // A call that passes alone, and fails here a second time, may simply not work through Multicall3.
    const suspects = plans.filter(this.#wasHeld).flatMap(({ items }) => (items.length === 1 ? items : []))
    return {
      plans: plans.filter((_, at) => verdicts[at]?.send),
      rejections: suspects
        .filter(
          ({ record }) =>
            this.#held.ids.has(record.message.id) && passes.has(record.message.id) && !record.progress.alone,
        )
        .map(({ record }) => outbox.ports.transitions.readyAlone(record)),
      replans: verdicts.some(
        ({ send, blocked }, at) => !send && blocked.length < (plans[at]?.items.length ?? 0),
      ),
    }
  }

  /** The early simulation also stands for a first part of its calls. A failure in it may only mean too little gas. */
  async #simulate(calls: readonly OrderedCall[], head: Block): Promise<Map<Hex, boolean>> {
    const early = this.#early
    const passes = early && calls.every(({ id }, at) => early.ids[at] === id) ? await early.passes : undefined
    return passes && calls.every(({ id }) => passes.get(id)) ? passes : this.#simulation.run(calls, head)
  }

  readonly #wasHeld = ({ items }: Batch): boolean =>
    items.some(({ record }) => this.#released.has(record.message.id))

  readonly #releasedFirst = (a: Batch, b: Batch): number =>
    Number(this.#wasHeld(b)) - Number(this.#wasHeld(a))

  get #pending(): Transaction[] {
    return this.#outbox.lanes.flatMap(({ pending }) => pending)
  }

  #hold(ids: readonly Hex[]): void {
    if (this.#held.ids.size === 0)
      this.#held = { ids: new Set(), nonces: this.#outbox.minedNonces, since: Date.now() }
    for (const id of ids) this.#held.ids.add(id)
  }

  #callsOf({ items, lane }: Batch): OrderedCall[] {
    return items.map(({ record: { message, progress }, gas }) => ({
      id: message.id,
      recipient: message.recipient,
      call: progress.call,
      signer: lane.address,
      gas,
      direct: Boolean(progress.alone || progress.call.from || progress.call.value),
    }))
  }

  async #callsOut(replaced: readonly (Transaction | undefined)[]): Promise<OrderedCall[]> {
    const out = this.#pending
      .filter((transaction) => !replaced.includes(transaction))
      .flatMap((transaction) =>
        carriedBy(transaction).map((message) => ({ ...message, signer: transaction.signer })),
      )
    const unknown = out.filter(({ id }) => !this.#calls.has(id)).map(({ id }) => id)
    const records: MessageRecord[] = await this.#outbox.ports.messages.getMany(unknown)
    for (const { message, progress } of records)
      if (progress.call) this.#calls.set(message.id, { recipient: message.recipient, call: progress.call })
    return out.flatMap((message) => {
      const known = this.#calls.get(message.id)
      return known ? [{ ...message, ...known, direct: Boolean(known.call.from || known.call.value) }] : []
    })
  }
}
