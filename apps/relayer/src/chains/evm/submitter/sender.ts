import type { Change, MessageRecord, Wait } from '../../../core/record.ts'
import { feeAboveCap, missingSigner, unfunded } from '../../../core/send-waits.ts'
import { clamp, sum } from '../../../support/numbers.ts'
import { batchGasTarget } from '../gas-limits.ts'
import type { Block } from '../types.ts'
import { Dispatch } from './dispatch.ts'
import type { Lane } from './lane.ts'
import type { Outbox } from './outbox.ts'
import { overByteLimitOf } from './planning/estimate.ts'
import { DEFAULT_BATCH_SIZE, groupsOf } from './planning/grouping.ts'
import { PendingCheck } from './planning/pending-check.ts'
import { type Assignment, PlanQueue } from './planning/plan-queue.ts'
import type { Terms } from './planning/planner.ts'
import type { ReadyRecord } from './planning/ready-record.ts'
import { coversBaseFee, feesFor } from './pricing/fees.ts'

/** After this long, one key's barrier stops holding up the other keys. */
const BARRIER_PATIENCE_MS = 120_000

const holdsUpAll = ({ isBehindBarrier, barrier }: Lane): boolean =>
  isBehindBarrier && Date.now() - (barrier?.since ?? 0) < BARRIER_PATIENCE_MS

/** Gives ready messages to lanes: simulated, checked against what is already out, and then dispatched. */
export class Sender {
  /** Ends when the nodes have answered the last pass's broadcasts, or have had time to. */
  answered: Promise<unknown> = Promise.resolve()
  readonly #outbox: Outbox
  readonly #queue: PlanQueue
  readonly #pending: PendingCheck
  /** Of recent batches. It sizes the next ones, so that they rarely need splitting. */
  #gasPerMessage = 1

  constructor(outbox: Outbox, wake: () => void) {
    this.#outbox = outbox
    this.#queue = new PlanQueue(outbox, wake)
    this.#pending = new PendingCheck(outbox)
  }

  /** Returns whether any message moved. Batches are sized for blocks of `usualBlockGas`. */
  async send(records: readonly MessageRecord[], head: Block, usualBlockGas: number): Promise<boolean> {
    const outbox = this.#outbox
    const { chain, ports, market, limits } = outbox
    const fees = feesFor(await market.at(head), chain.config.transactionOverrides)
    const terms: Terms = { head, fees, limits, usualBlockGas }
    const dispatch = new Dispatch(outbox, this.#queue, terms)
    const { rejections } = dispatch
    const unsent = await outbox.withoutCarried(records, head)
    const assignments = this.#assign(this.#sendable(unsent, terms, rejections), terms, rejections)
    for (const assignment of assignments) this.#queue.start(assignment, terms)
    await this.#pending.simulateEarly(assignments, this.#gasPerMessage, head)

    const planned = await this.#queue.take()
    rejections.push(...planned.rejections)
    let moved = false
    try {
      if (planned.plans.length > 0 && coversBaseFee(fees, head.baseFee)) {
        const admitted = await this.#pending.admit(planned.plans, head)
        rejections.push(...admitted.rejections)
        await dispatch.send(admitted.plans)
        this.answered = dispatch.answered()
        const batch = admitted.plans.findLast(({ items }) => items.length > 1)?.items
        if (batch) this.#gasPerMessage = sum(batch.map(({ gas }) => gas)) / batch.length
        moved = admitted.replans || dispatch.moved > 0
      }
    } finally {
      moved = (await ports.messages.write(rejections)).length > 0 || moved
    }
    if (planned.failure && !moved) throw planned.failure
    return moved
  }

  #sendable(records: readonly MessageRecord[], terms: Terms, rejections: Change[]): ReadyRecord[] {
    const { busy } = this.#queue
    return records.filter((record): record is ReadyRecord => {
      const rejection = this.#rejectionOf(record, terms)
      if (rejection) rejections.push(rejection)
      return !rejection && !busy.has(record.message.id)
    })
  }

  #rejectionOf(record: MessageRecord, { fees, head }: Terms): Change | undefined {
    const { chain, ports } = this.#outbox
    const { transitions } = ports
    const { hold, call } = record.progress
    if (!call) return transitions.pending(record, 'submitter')
    if (hold) return transitions.parked(record, hold)
    const wait = coversBaseFee(fees, head.baseFee)
      ? overByteLimitOf(call, chain.config)
      : feeAboveCap(chain.config, head.baseFee, fees.price)
    return ports.screen(record) ?? (wait && transitions.waiting(record, wait))
  }

  /** A lane is chosen first, because a call is simulated from the key that will send it. */
  #assign(records: readonly ReadyRecord[], terms: Terms, rejections: Change[]): Assignment[] {
    const outbox = this.#outbox
    const lanes = outbox.keyedLanes
    if (lanes.some(holdsUpAll)) return []
    const fillers = this.#fillers(records)
    const rest = this.#pending
      .unheld(records)
      .filter((record) => !fillers.some(({ group }) => group[0] === record))
    const rooms = new Map(
      lanes.map((lane) => [lane, outbox.roomOf(lane, terms.head) - this.#queue.groupsOf(lane)]),
    )
    const roomOf = (lane: Lane): number => rooms.get(lane) ?? 0
    const { busyRecipients } = this.#pending
    let { spareGas } = this.#pending
    const batchSize = this.#batchSize(terms)
    const { fitting, crowding } = this.#queue.turns(rest, batchSize)
    rejections.push(...crowding.map((record) => outbox.ports.transitions.readyLater(record)))
    const assignments = groupsOf(fitting, batchSize).flatMap((group) => {
      const first = group[0] as ReadyRecord
      const able = this.#lanesFor(first)
      if (!Array.isArray(able)) rejections.push(outbox.ports.transitions.waiting(first, able))
      const [lane] = Array.isArray(able) ? able.sort((a, b) => roomOf(b) - roomOf(a)) : []
      if (!lane || roomOf(lane) <= 0) return []
      // It would only be held back, since it could not be simulated after what is out.
      const gas = group.length * this.#gasPerMessage
      if (spareGas < gas && group.every(({ message }) => busyRecipients.has(message.recipient))) return []
      rooms.set(lane, roomOf(lane) - 1)
      spareGas -= gas
      for (const { message } of group) busyRecipients.add(message.recipient)
      return [{ group, lane }]
    })
    return [...fillers, ...assignments]
  }

  /** For each vacant nonce or gap, the message that a node is least likely to mind. */
  #fillers(records: readonly ReadyRecord[]): Assignment[] {
    const fillers: Assignment[] = []
    for (const lane of this.#outbox.keyedLanes) {
      const { gap } = lane
      const fills = gap === undefined ? lane.vacancy : undefined
      if ((gap === undefined && !fills) || this.#queue.groupsOf(lane) > 0) continue
      const [record] = records
        .filter(({ progress: { call } }) => (call.from ?? lane.address) === lane.address && !call.value)
        .filter((candidate) => !fillers.some(({ group }) => group[0] === candidate))
        .sort((a, b) => a.urgency - b.urgency || a.progress.call.data.length - b.progress.call.data.length)
      if (record) fillers.push({ group: [record], lane, fills, gap })
    }
    return fillers
  }

  #batchSize({ usualBlockGas }: Terms): number {
    const { simulator, chain } = this.#outbox
    if (!simulator) return 1
    const byGas = Math.floor((0.9 * batchGasTarget(usualBlockGas, chain.config)) / this.#gasPerMessage)
    return clamp(Math.max(2, byGas), 1, chain.config.maxBatchSize ?? DEFAULT_BATCH_SIZE)
  }

  /** The lanes that could send its call, or why none can. */
  #lanesFor({ progress }: ReadyRecord): Lane[] | Wait {
    const { chain, keyedLanes } = this.#outbox
    const { from, value = '0' } = progress.call
    const allowed = keyedLanes.filter(({ address }) => !from || address === from)
    if (from && allowed.length === 0) return missingSigner(from)
    const funded = allowed.filter(({ short }) => short === undefined)
    const able = (funded.length > 0 ? funded : allowed).filter(
      ({ balance }) => !balance || balance.wei >= BigInt(value),
    )
    return able.length > 0
      ? able
      : unfunded(
          chain.config,
          allowed.map(({ address }) => address),
          BigInt(value),
        )
  }
}
