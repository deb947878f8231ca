import type { Hex } from '@ferry/codec'
import { LearntLimit } from '../../core/learnt-limit.ts'
import { boundedRevert, type Change, type Wait } from '../../core/record.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import type { Quote } from '../../core/sending/send-gate.ts'
import { estimateRefused, overLearntLimit } from '../../core/sending/send-waits.ts'
import type { Size, Trial } from '../../core/sending/transaction.ts'
import type { BatchItem, Batching, Plan, ReadyRecord } from '../../core/sending/tx-adapter.ts'
import type { Clock } from '../../support/clock.ts'
import { halves } from '../../support/collections.ts'
import { bigMin } from '../../support/numbers.ts'
import { settleAll } from '../../support/settle-all.ts'
import { errorText } from '../../support/text.ts'
import type { Allowances, Ledger } from './ledger.ts'
import type { SubmitPorts } from './ports.ts'

/** A message that fails in a batch as it did alone is not tried alone again, except on every fourth retry. */
const RETRIES_PER_LONE_SIMULATION = 4
/** These waits follow the price of gas, so a lower bound does for them. Others tell a sender exactly what to pay. */
const HELD_ON_A_BOUND = ['over-budget', 'unprofitable']
/** Every chain takes a transaction of this size. */
const ORDINARY: Size = { gas: 500_000, bytes: 8_000 }
const LIMIT_LASTS_MS = 600_000
/** Batches of as many messages differ a little in size. */
const SLACK = 1.1

export interface PlannedItem {
  record: ReadyRecord
  /** Its weight in the split of the cost. */
  gas: number
  /** About the gas that it would need alone, and the most that this could cost. */
  estimate: number
  maxCost: bigint
}

export interface Planned {
  plan: Plan
  items: PlannedItem[]
}

/** What one group is planned for, and who hears the results. A message that gets neither stays ready. */
export interface Order {
  signer: Hex
  allowances?: Allowances
  /** What the key can pay, where waiting would not raise that. */
  funds?: bigint
  accept(planned: Planned): void
  reject(change: Change): void
}

/** One call may be what takes the node too long, so it is singled out and set back while the others go on. */
const isUnanswered = (error: unknown): boolean => isRpcError(error, 'timeout', 'unavailable')

export const needsOwnTransaction = ({ progress: { call, alone } }: ReadyRecord): boolean =>
  Boolean(alone || call.from || call.value || call.minGas)

/** What the chain has been seen to turn down: the gas of a batch, and each measure of a single message. */
export type SizeLimits = Record<'batch' | keyof Size, LearntLimit>

export function unknownSizeLimits(clock: Clock): SizeLimits {
  const limit = (): LearntLimit => new LearntLimit(LIMIT_LASTS_MS, clock)
  return { batch: limit(), gas: limit(), bytes: limit() }
}

/** Turns ready messages into transactions that pass in a simulation, at the gate, and under the chain's limits. */
export class Planner {
  readonly #ports: SubmitPorts
  readonly #ledger: Ledger
  readonly #limits: SizeLimits
  #largestMined = ORDINARY
  /** How many calls like the last ones fit the limits and the budget, so that batches rarely need cutting. */
  #fitting = Number.POSITIVE_INFINITY

  constructor(ports: SubmitPorts, ledger: Ledger, limits: SizeLimits) {
    this.#ports = ports
    this.#ledger = ledger
    this.#limits = limits
  }

  get batchSize(): number {
    return Math.min(this.#ports.chain.tx.batching?.size() ?? 1, Math.max(2, this.#fitting))
  }

  /** Whether its size could be why a transaction is not mined. */
  standingOf({ gas, bytes }: Size): 'proven' | 'unproven' | 'over-limit' {
    if (gas > this.#limits.batch.cap) return 'over-limit'
    return gas > this.#largestMined.gas || bytes > this.#largestMined.bytes ? 'unproven' : 'proven'
  }

  /** Learns from a mined version. If it took the nonce of one that was turned down, the difference shows a limit. */
  noteMined({ gas, bytes }: Size, { kind, refused }: Partial<Trial> = {}): void {
    const largest = this.#largestMined
    this.#largestMined = { gas: Math.max(largest.gas, gas), bytes: Math.max(largest.bytes, bytes) }
    if (!refused) return
    if (kind === 'shrunk') {
      this.#limits.batch.refused(refused.gas, Math.floor(Math.min(gas * SLACK, (gas + refused.gas) / 2)))
      this.#ports.log.info(
        `The chain took a batch only once it was smaller. For now, batches keep within ${this.#limits.batch.cap} gas.`,
      )
    } else
      for (const measure of ['gas', 'bytes'] as const)
        if (refused[measure] > largest[measure] * SLACK)
          this.#limits[measure].refused(refused[measure], Math.floor(refused[measure] / SLACK))
  }

  /** Rejects only for a fault that is no message's own. */
  async plan(records: readonly ReadyRecord[], order: Order): Promise<void> {
    const { batching } = this.#ports.chain.tx
    if (batching && records.length > 1) await this.#together(records, batching, order)
    else await settleAll(records.map((record) => this.#alone(record, order)))
  }

  /** A part of a batch costs more than it did in the whole, so each part is simulated again. */
  #regroup(groups: readonly (readonly ReadyRecord[])[], order: Order): Promise<void> {
    return settleAll(groups.map((group) => this.plan(group, order)))
  }

  async #alone(record: ReadyRecord, order: Order): Promise<void> {
    const planned = await this.#isolated(record, order, () => this.#simulateAlone(record, order))
    if (!planned) return
    const { gas, bytes } = planned.plan
    if (gas <= this.#limits.gas.cap && bytes <= this.#limits.bytes.cap) return order.accept(planned)
    const size = `${gas} gas and ${bytes} bytes`
    this.#hold(record, overLearntLimit(this.#ports.chain.config, size, LIMIT_LASTS_MS), order)
  }

  async #simulateAlone(record: ReadyRecord, order: Order): Promise<Planned | undefined> {
    const { chain, gate, transitions } = this.#ports
    const { call } = record.progress
    const { estimate, plan, block } = await chain.tx.simulate(call, order.signer, record.message.recipient)
    const maxCost = plan ? this.#ledger.maxCostOf(plan) : 0n
    const priced =
      estimate.status === 'passes' ? { ...estimate, quote: { ...estimate.quote, maxCost } } : estimate
    const decision = await gate.decide(record, priced, block, order.allowances?.([record]))
    if (decision.status === 'waiting') return this.#hold(record, decision.wait, order)
    if (decision.status === 'done') return void order.reject(transitions.deliveredByOther(record, { block }))
    const { gas } = decision.quote
    return plan && { plan, items: [{ record, gas, estimate: gas, maxCost }] }
  }

  async #together(records: readonly ReadyRecord[], batching: Batching<Plan>, order: Order): Promise<void> {
    const batch = await batching.simulate(records, order.signer).catch((error: unknown) => {
      if (!isUnanswered(error)) throw error
    })
    if (!batch) return this.#regroup(halves(records), order)
    await settleAll(
      batch.failed.map(({ record, data }) =>
        this.#isolated(record, order, () => this.#failedInBatch(record, data, batch.block, order)),
      ),
    )
    if ('groups' in batch) return this.#regroup(batch.groups, order)

    const admitted = await Promise.all(
      batch.items.map((item) => this.#isolated(item.record, order, () => this.#admit(item, batching, order))),
    )
    const items = admitted.filter((item) => item !== undefined)
    const passing = items.map(({ record }) => record)
    if (items.length < batch.items.length) return this.plan(passing, order)
    this.#fitting = Math.floor(items.length * this.#shareAllowed({ plan: batch.plan, items }, order))
    if (this.#fitting >= items.length) return order.accept({ plan: batch.plan, items })
    return this.plan(passing.slice(0, Math.max(1, this.#fitting)), order)
  }

  /** How much of a batch the chain's limit, the operator's limits and the key's funds allow: 1 or more for all of it. */
  #shareAllowed({ plan, items }: Planned, { allowances, funds }: Order): number {
    const maxCost = this.#ledger.maxCostOf(plan)
    const { perDay, perMessage } = allowances?.(items.map(({ record }) => record)) ?? {}
    // A key that cannot pay for even one message leaves the batch whole, so that all of them wait together.
    const payable = funds !== undefined && funds >= (items[0]?.maxCost ?? 0n) ? funds : undefined
    const [first, ...others] = [perDay, perMessage, payable].filter((budget) => budget !== undefined)
    const budget = first === undefined || maxCost === 0n ? undefined : bigMin(first, ...others)
    const byCost =
      budget === undefined ? Number.POSITIVE_INFINITY : Number((budget * 1_000n) / maxCost) / 1_000
    return Math.min(byCost, this.#limits.batch.cap / plan.gas)
  }

  /** The gate judges what a message would cost alone. That is simulated only when its bounds leave the verdict open. */
  async #admit(
    { record, gas, alone: { least, most } }: BatchItem,
    batching: Batching<Plan>,
    order: Order,
  ): Promise<PlannedItem | undefined> {
    const quoteAt = async (units: number): Promise<Quote> => {
      const quote = await batching.quote(record.progress.call, units)
      return { ...quote, maxCost: this.#ledger.maxCostOf(quote) }
    }
    const check = (quote: Quote): Promise<Wait | undefined> =>
      this.#ports.gate.check(record, quote, order.allowances?.([record]))

    if (most !== undefined) {
      const wait = await check(await quoteAt(most))
      // A wait that names no gas would be the same at any estimate.
      if (wait && wait.gasNeeded === undefined) return this.#hold(record, wait, order)
      const lowest = await quoteAt(least)
      if (!wait) return { record, gas, estimate: least, maxCost: lowest.maxCost }
      const atLeast = HELD_ON_A_BOUND.includes(wait.reason) && (await check(lowest))
      if (atLeast) return this.#hold(record, atLeast, order)
    }
    const [exact] = (await this.#simulateAlone(record, order))?.items ?? []
    return exact && (most === undefined ? exact : { ...exact, gas })
  }

  async #failedInBatch(record: ReadyRecord, data: Hex, block: number, order: Order): Promise<void> {
    const { protocols, transitions } = this.#ports
    const protocol = protocols.of(record)
    if (await protocol.isDone(record, block))
      return order.reject(transitions.deliveredByOther(record, { block }))
    const { revert, retries } = record.progress
    if (revert === boundedRevert(data) && retries % RETRIES_PER_LONE_SIMULATION !== 0)
      this.#hold(record, protocol.explainRevert(record, revert), order)
    else order.reject(transitions.readyAlone(record))
  }

  /** Whatever fails while one message is judged, only that message waits. */
  #isolated<T>(record: ReadyRecord, order: Order, judge: () => Promise<T>): Promise<T | undefined> {
    return judge().catch((error: unknown) =>
      this.#hold(record, estimateRefused(errorText(error), this.#ports.clock.now() - record.seenAt), order),
    )
  }

  #hold(record: ReadyRecord, wait: Wait, order: Order): undefined {
    order.reject(this.#ports.transitions.waiting(record, wait))
  }
}
