import { within } from '@ferry/ism/timing'
import type { Change } from '../../../core/record.ts'
import { unfunded } from '../../../core/send-waits.ts'
import type { Overspend } from '../../../core/spend-limit.ts'
import { gasLimitFor } from '../gas-limits.ts'
import { broadcast, type Draft, issue } from './issue.ts'
import type { Lane } from './lane.ts'
import { sizeOf, standingOf } from './limits.ts'
import { type Outbox, READ_PATIENCE_MS } from './outbox.ts'
import type { PlanQueue, QueuedPlan } from './planning/plan-queue.ts'
import type { Terms } from './planning/planner.ts'
import { type Funding, fundingOf } from './pricing/funds.ts'
import { Replacer, standInFor } from './recovery/replacer.ts'
import { maxCostOf } from './signing.ts'
import type { Transaction } from './transaction.ts'

/** Signs, stores and broadcasts the plans of one pass, as far as their lanes have room and funds. */
export class Dispatch {
  /** How many messages were sent, or are being planned again. */
  moved = 0
  readonly rejections: Change[] = []
  readonly #outbox: Outbox
  readonly #queue: PlanQueue
  readonly #terms: Terms
  /** In nonce order. Each leaves without waiting for the answer to the one before. */
  readonly #broadcasts: Promise<void>[] = []
  /** Lanes whose balance was read in this pass, and whether the RPC answered. */
  readonly #balanceRead = new Map<Lane, boolean>()
  /** Lanes whose funds are promised to a part of a batch. */
  readonly #shrinking = new Set<Lane>()

  constructor(outbox: Outbox, queue: PlanQueue, terms: Terms) {
    this.#outbox = outbox
    this.#queue = queue
    this.#terms = terms
  }

  async send(plans: readonly QueuedPlan[]): Promise<void> {
    const rollupFees = await Promise.all(plans.map(({ payload }) => this.#outbox.rollupFees.atMost(payload)))
    for (const [at, plan] of plans.entries()) {
      const rollupFee = rollupFees[at] ?? 0n
      await (plan.fills ? this.#fill(plan, plan.fills, rollupFee) : this.#add(plan, rollupFee))
    }
    await within(Promise.all(this.#broadcasts), READ_PATIENCE_MS)
  }

  async #add(plan: QueuedPlan, rollupFee: bigint): Promise<void> {
    const outbox = this.#outbox
    const { lane, payload, gap } = plan
    const { head, fees } = this.#terms
    // A gap needs no room: the transactions that take up the room are waiting for it.
    const hasPlace = gap === undefined ? outbox.roomOf(lane, head) > 0 : gap === lane.gap
    if (!hasPlace || this.#shrinking.has(lane)) return
    const funding = await this.#fundingOf(plan, rollupFee)
    if (funding.step === 'shrink') return this.#planPart(plan, funding.count)
    if (funding.step === 'short') return this.#lacksFunds(plan, funding.needed)
    if (funding.step === 'wait') return
    const isProbe = standingOf(outbox.limits, sizeOf(payload, fees), Date.now()) === 'over-limit'
    const base = { signer: lane.address, nonce: gap ?? lane.nextNonce }
    await this.#issue(plan, { base, fees, rollupFee, trial: isProbe ? { kind: 'probe' } : undefined })
  }

  async #fill(plan: QueuedPlan, old: Transaction, rollupFee: bigint): Promise<void> {
    const { lane } = plan
    const fees = await new Replacer(this.#outbox, old, this.#terms.head).smallerFees()
    if (fees && lane.vacancy === old)
      await this.#issue(plan, { base: old, fees, rollupFee, trial: standInFor(lane, old) })
  }

  async #issue(plan: QueuedPlan, draft: Omit<Draft, 'payload' | 'carried'>): Promise<void> {
    const { lane, payload, items } = plan
    const outbox = this.#outbox
    const slot = { signer: lane.address, nonce: draft.base.nonce }
    const carried = items.map(({ record, gas }) => ({ id: record.message.id, gas }))
    const changes = items.map(({ record, estimate }) =>
      outbox.ports.transitions.submitted(record, slot, estimate),
    )
    const { transaction, overspend } = await issue(
      outbox,
      { ...draft, payload, carried, changes },
      this.#terms.head,
    )
    if (overspend) return this.#overBudget(plan, overspend)
    if (!transaction) return
    lane.short = undefined
    this.moved += items.length
    this.#broadcasts.push(this.#broadcast(transaction, lane, [...this.#broadcasts]))
  }

  /** A sequencer with no pool refuses a nonce that overtakes its predecessor, so that one is offered again in turn. */
  async #broadcast(transaction: Transaction, lane: Lane, earlier: Promise<void>[]): Promise<void> {
    const { head } = this.#terms
    await broadcast(this.#outbox, transaction, 'sent', head)
    if (earlier.length === 0 || lane.attempts.get(transaction.nonce)?.refusal?.kind !== 'nonce-high') return
    await Promise.all(earlier)
    if (lane.transactions.get(transaction.nonce) === transaction)
      await broadcast(this.#outbox, transaction, 'resent', head)
  }

  async #fundingOf({ lane, payload, items }: QueuedPlan, rollupFee: bigint): Promise<Funding> {
    const { head, fees } = this.#terms
    const cost = maxCostOf(payload, fees) + rollupFee
    const loneGas = gasLimitFor(items[0]?.estimate ?? 0, head.gasLimit, this.#outbox.chain.config)
    const loneCost = maxCostOf({ ...payload, gas: loneGas }, fees) + rollupFee / BigInt(items.length)
    if (lane.available < cost && !this.#balanceRead.has(lane))
      this.#balanceRead.set(lane, await this.#outbox.readBalance(lane))
    const available = this.#balanceRead.get(lane) === false ? undefined : lane.available
    return fundingOf({ cost, loneCost, messages: items.length }, available, lane.pending.length > 0)
  }

  #overBudget(plan: QueuedPlan, overspend: Overspend): void {
    const { ports } = this.#outbox
    const { items } = plan
    const { limit, needed, left } = overspend
    // What is out is counted at its maximum cost, so mining it may free room.
    if (overspend.provisional) return
    const count =
      limit === 'perDay' ? Number((BigInt(items.length) * left) / needed) : Math.floor(items.length / 2)
    if (items.length > 1 && count > 0) this.#planPart(plan, count)
    else
      for (const { record } of items) {
        const share = { ...overspend, needed: needed / BigInt(items.length) }
        this.rejections.push(ports.transitions.waiting(record, ports.budget.wait(record, share)))
      }
  }

  #planPart({ lane, items }: QueuedPlan, count: number): void {
    this.#shrinking.add(lane)
    this.#queue.start({ group: items.slice(0, count).map(({ record }) => record), lane }, this.#terms)
    this.moved += count
  }

  /** The messages stay ready while another key may yet pay for them. */
  #lacksFunds({ lane, items }: QueuedPlan, needed: bigint): void {
    const { chain, ports, keyedLanes } = this.#outbox
    lane.short = needed
    const allowed = items[0]?.record.progress.call.from ? [lane] : keyedLanes
    if (allowed.some(({ short }) => short === undefined)) return
    const wait = unfunded(
      chain.config,
      allowed.map(({ address }) => address),
      needed,
    )
    this.rejections.push(...items.map(({ record }) => ports.transitions.waiting(record, wait)))
  }
}
