import type { Hex } from '@ferry/codec'
import type { Change } from '../../../core/record.ts'
import { carriedBy } from '../../../core/sending/transaction.ts'
import type { NonceOrdering, OrderedCall, Plan, ReadyRecord } from '../../../core/sending/tx-adapter.ts'
import { sum } from '../../../support/numbers.ts'
import type { Lane } from '../lane.ts'
import type { QueuedPlan } from '../plan-queue.ts'
import type { SubmitPorts } from '../ports.ts'

/** Others change the chain too, so a message is judged again after this long even if nothing of Ferry's is mined. */
const MAX_HOLD_MS = 30_000

export interface Candidate {
  calls: readonly Pick<OrderedCall, 'id' | 'recipient'>[]
  /** One of Ferry's transactions has been mined since it was simulated. */
  isStale: boolean
}

/** A candidate that is not sent is simulated again: at once, except for the `blocked` messages. */
export interface Verdict {
  send: boolean
  blocked: Hex[]
}

/**
 * Decides which transactions may follow the calls that are already out, to `busyRecipients`, and each other. `passes`
 * is from one simulation of them all in that order. A call that it left out waits for others to its recipient,
 * so state that two recipients share is then not foreseen. A call that fills a nonce gap is simulated after those that
 * are out and runs before them. If that makes one fail, Ferry pays for the failure.
 */
export function judgeInOrder(
  busyRecipients: readonly Hex[],
  candidates: readonly Candidate[],
  passes: ReadonlyMap<Hex, boolean>,
): Verdict[] {
  const busy = new Set(busyRecipients)
  return candidates.map(({ calls, isStale }) => {
    // With nothing ahead of it, its own simulation stands.
    const isExact = busy.size === 0 && !isStale
    const fails = ({ id, recipient }: Candidate['calls'][number]): boolean =>
      !(passes.get(id) ?? !busy.has(recipient))
    const blocked = isExact ? [] : calls.filter(fails).map(({ id }) => id)
    const send = blocked.length === 0 && (!isStale || calls.every(({ id }) => passes.has(id)))
    if (send) for (const { recipient } of calls) busy.add(recipient)
    return { send, blocked }
  })
}

export const minedNoncesOf = (lanes: readonly Lane[]): number =>
  sum(lanes.map(({ minedNonce = 0 }) => minedNonce))

type KnownCall = Pick<OrderedCall, 'recipient' | 'call'>

/** Holds back what passes at the head, but would fail after Ferry's own transactions that are not mined yet. */
export class Conflicts {
  readonly #ports: SubmitPorts
  readonly #lanes: readonly Lane[]
  readonly #inOrder: NonceOrdering<Plan, object>['inOrder']
  /** The calls of the messages that are out, so that a pass need not read them from the store. */
  #calls = new Map<Hex, KnownCall>()
  #held = { ids: new Set<Hex>(), nonces: 0, since: 0 }
  /** Those that were held until lately. They go first, so that steady traffic cannot hold them for ever. */
  #released = new Set<Hex>()

  constructor(ports: SubmitPorts, lanes: readonly Lane[], { inOrder }: NonceOrdering<Plan, object>) {
    this.#ports = ports
    this.#lanes = lanes
    this.#inOrder = inOrder
  }

  /** The messages that are held until another transaction is mined. */
  get held(): ReadonlySet<Hex> {
    const { ids, nonces, since } = this.#held
    const isOld = this.#ports.clock.uptime() - since > MAX_HOLD_MS
    if (ids.size > 0 && (isOld || nonces !== minedNoncesOf(this.#lanes) || this.#out([]).length === 0)) {
      this.#released = ids
      this.#held = { ids: new Set(), nonces, since }
    }
    return this.#held.ids
  }

  /** Leaves out the groups that would only be held back, since they could not be simulated after what is out. */
  worthPlanning(groups: readonly ReadyRecord[][]): ReadyRecord[][] {
    const out = this.#out([])
    const busy = new Set(out.map(({ id }) => this.#calls.get(id)?.recipient))
    const gasOut = sum(out.map(({ gas }) => gas))
    let spareGas = (this.#inOrder?.capacity ?? 0) - gasOut
    return groups.filter((group) => {
      const gas = (group.length * gasOut) / Math.max(1, out.length)
      if (spareGas <= gas && group.every(({ message }) => busy.has(message.recipient))) return false
      spareGas -= gas
      for (const { message } of group) busy.add(message.recipient)
      return true
    })
  }

  /** The plans that may be sent, in order. `replans` says whether a message of the others can be tried again at once. */
  async admit(
    queued: readonly QueuedPlan[],
  ): Promise<{ plans: QueuedPlan[]; rejections: Change[]; replans: boolean }> {
    const plans = queued.toSorted((a, b) => Number(this.#wasHeld(b)) - Number(this.#wasHeld(a)))
    const ahead = await this.#callsOut(plans)
    const minedNonces = minedNoncesOf(this.#lanes)
    const candidates = plans.map((plan) => ({
      calls: callsOf(plan),
      isStale: plan.minedNonces !== minedNonces,
    }))
    const calls = [...ahead, ...candidates.flatMap((candidate) => candidate.calls)]
    const isNeeded = ahead.length > 0 || plans.length > 1 || candidates.some(({ isStale }) => isStale)
    const passes = (isNeeded && (await this.#inOrder?.run(calls))) || new Map<Hex, boolean>()
    for (const { id, call } of calls) if (call.failsSilently) passes.delete(id)
    const recipients = ahead.map(({ recipient }) => recipient)
    const verdicts = judgeInOrder(recipients, candidates, passes)

    this.#calls = new Map(calls.map(({ id, recipient, call }) => [id, { recipient, call }]))
    if (this.#held.ids.size === 0)
      this.#held = { ids: new Set(), nonces: minedNonces, since: this.#ports.clock.uptime() }
    for (const id of verdicts.flatMap(({ blocked }) => blocked)) this.#held.ids.add(id)

    // A call that passes alone, and fails here a second time, may simply not work in a batch.
    const suspects = plans
      .filter((plan) => plan.items.length === 1 && this.#wasHeld(plan))
      .flatMap(({ items }) => items.map(({ record }) => record))
      .filter(({ message: { id }, progress }) => this.#held.ids.has(id) && passes.has(id) && !progress.alone)
    return {
      plans: plans.filter((_, at) => verdicts[at]?.send),
      rejections: suspects.map((record) => this.#ports.transitions.readyAlone(record)),
      replans: verdicts.some(
        ({ send, blocked }, at) => !send && blocked.length < (plans[at]?.items.length ?? 0),
      ),
    }
  }

  #wasHeld({ items }: QueuedPlan): boolean {
    return items.some(({ record }) => this.#released.has(record.message.id))
  }

  /** The messages that are on their way, but for those whose nonce one of `plans` is to take. */
  #out(plans: readonly QueuedPlan[]): Pick<OrderedCall, 'id' | 'gas' | 'signer'>[] {
    return this.#lanes.flatMap((lane) =>
      lane.pending
        .filter(
          ({ nonce, released }) =>
            !released && !plans.some((plan) => plan.lane === lane && plan.opening === nonce),
        )
        .flatMap((transaction) =>
          carriedBy(transaction).map((message) => ({ ...message, signer: lane.signer })),
        ),
    )
  }

  async #callsOut(plans: readonly QueuedPlan[]): Promise<OrderedCall[]> {
    const out = this.#out(plans)
    const unknown = out.filter(({ id }) => !this.#calls.has(id)).map(({ id }) => id)
    for (const { message, progress } of await this.#ports.messages.getMany(unknown))
      if (progress.call) this.#calls.set(message.id, { recipient: message.recipient, call: progress.call })
    return out.flatMap((message) => {
      const known = this.#calls.get(message.id)
      return known ? [{ ...message, ...known, direct: Boolean(known.call.from || known.call.value) }] : []
    })
  }
}

function callsOf({ items, lane }: QueuedPlan): OrderedCall[] {
  return items.map(({ record: { message, progress }, gas }) => ({
    id: message.id,
    recipient: message.recipient,
    call: progress.call,
    signer: lane.signer,
    gas,
    direct: Boolean(progress.alone || progress.call.from || progress.call.value),
  }))
}
