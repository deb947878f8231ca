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
import { routineNonces } from './planning/routine.ts'
import { type Funding, fundingOf } from './pricing/funds.ts'
import { Replacer, standInFor } from './recovery/replacer.ts'
import { maxCostOf } from './signing.ts'
import type { Transaction } from './transaction.ts'

type DraftTerms = Omit<Draft, 'payload' | 'carried'>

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
    const issued = await this.#addRoutine(plans, rollupFees)
    for (const [at, plan] of [...plans.entries()].slice(issued)) {
      const rollupFee = rollupFees[at] ?? 0n
      await (plan.fills ? this.#fill(plan, plan.fills, rollupFee) : this.#add(plan, rollupFee))
    }
  }

  answered(): Promise<unknown> {
    return within(Promise.all(this.#broadcasts), READ_PATIENCE_MS)
  }

  /**
   * In a burst, each round trip to Redis waits behind the workers, so the first plans that need no decision share one.
   * Returns how many were sent. If the budget or a changed message rules one out, none is, and each goes on its own.
   */
  async #addRoutine(plans: readonly QueuedPlan[], rollupFees: readonly bigint[]): Promise<number> {
    const outbox = this.#outbox
    const { head, fees } = this.#terms
    const costed = plans.map((plan, at) => ({
      ...plan,
      maxCost: maxCostOf(plan.payload, fees) + (rollupFees[at] ?? 0n),
      isSpecial: plan.fills !== undefined || plan.gap !== undefined || this.#isProbe(plan),
    }))
    const nonces = routineNonces(
      costed,
      ({ lane }, ahead) =>
        outbox.roomOf(
          lane,
          head,
          ahead.map(({ payload }) => payload),
        ) > 0,
    )
    if (nonces.length < 2) return 0
    const drafts = nonces.map((nonce, at) => {
      const plan = plans[at] as QueuedPlan
      return this.#draftOf(plan, {
        base: { signer: plan.lane.address, nonce },
        fees,
        rollupFee: rollupFees[at],
      })
    })
    const { transactions = [] } = await issue(outbox, drafts, head)
    for (const [at, transaction] of transactions.entries()) this.#issued(plans[at] as QueuedPlan, transaction)
    return transactions.length
  }

  #isProbe({ payload }: QueuedPlan): boolean {
    return standingOf(this.#outbox.limits, sizeOf(payload, this.#terms.fees), Date.now()) === 'over-limit'
  }

  async #add(plan: QueuedPlan, rollupFee: bigint): Promise<void> {
    const outbox = this.#outbox
    const { lane, gap } = plan
    const { head, fees } = this.#terms
    // A gap needs no room: the transactions that take up the room are waiting for it.
    const hasPlace = gap === undefined ? outbox.roomOf(lane, head) > 0 : gap === lane.gap
    if (!hasPlace || this.#shrinking.has(lane)) return
    const funding = await this.#fundingOf(plan, rollupFee)
    if (funding.step === 'shrink') return this.#planPart(plan, funding.count)
    if (funding.step === 'short') return this.#lacksFunds(plan, funding.needed)
    if (funding.step === 'wait') return
    const base = { signer: lane.address, nonce: gap ?? lane.nextNonce }
    await this.#issue(plan, {
      base,
      fees,
      rollupFee,
      trial: this.#isProbe(plan) ? { kind: 'probe' } : undefined,
    })
  }

  async #fill(plan: QueuedPlan, old: Transaction, rollupFee: bigint): Promise<void> {
    const { lane } = plan
    const fees = await new Replacer(this.#outbox, old, this.#terms.head).smallerFees()
    if (fees && lane.vacancy === old)
      await this.#issue(plan, { base: old, fees, rollupFee, trial: standInFor(lane, old) })
  }

  async #issue(plan: QueuedPlan, terms: DraftTerms): Promise<void> {
    const drafts = [this.#draftOf(plan, terms)]
    const { transactions: [transaction] = [], overspend } = await issue(
      this.#outbox,
      drafts,
      this.#terms.head,
    )
    if (overspend) this.#overBudget(plan, overspend)
    if (transaction) this.#issued(plan, transaction)
  }

  #draftOf({ lane, payload, items }: QueuedPlan, terms: DraftTerms): Draft {
    const { transitions } = this.#outbox.ports
    const slot = { signer: lane.address, nonce: terms.base.nonce }
    const carried = items.map(({ record, gas }) => ({ id: record.message.id, gas }))
    const changes = items.map(({ record, estimate }) => transitions.submitted(record, slot, estimate))
    return { ...terms, payload, carried, changes }
  }

  #issued({ lane, items }: QueuedPlan, transaction: Transaction): void {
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
