import type { Hex } from 'viem'
import type { SubmitterPorts } from '../../../core/chain-driver.ts'
import type { TransactionEvent } from '../../../core/events.ts'
import type { Change, MessageRecord, Slot, State } from '../../../core/record.ts'
import { groupBy } from '../../../support/collections.ts'
import { Mutex } from '../../../support/mutex.ts'
import { sum } from '../../../support/numbers.ts'
import type { EvmChain } from '../chain.ts'
import { pooledNonces } from '../pooled-nonces.ts'
import type { Block } from '../types.ts'
import { BackgroundTasks } from './background-tasks.ts'
import { Lane } from './lane.ts'
import { type Limits, NO_LIMITS, slotsOf } from './limits.ts'
import type { Instant } from './patience.ts'
import { BatchSimulator } from './planning/batch-simulator.ts'
import type { MarketWatch } from './pricing/market.ts'
import { Quoter } from './pricing/quoter.ts'
import type { RollupFees } from './pricing/rollup-fees.ts'
import type { Transaction } from './transaction.ts'

const SENT_STATES: State[] = ['submitted', 'delivered', 'final']
/** How long a pass waits for a read that it can do without. */
export const READ_PATIENCE_MS = 1_500

export const isCarriedBy = ({ progress: { slot } }: MessageRecord, { signer, nonce }: Slot): boolean =>
  slot?.signer === signer && slot.nonce === nonce

/** One destination's lanes, in memory and in Redis, and what the submitter's parts share. Memory changes only after Redis has. */
export class Outbox {
  readonly chain: EvmChain
  readonly ports: SubmitterPorts
  readonly quoter: Quoter
  readonly market: MarketWatch
  readonly rollupFees: RollupFees
  /** Unset on a chain without Multicall3. */
  readonly simulator: BatchSimulator | undefined
  readonly tasks = new BackgroundTasks()
  readonly lanes: Lane[]
  limits: Limits = NO_LIMITS
  /** One version is signed at a time, so that two cannot both count on the same room in the budget. */
  readonly signing = new Mutex()
  readonly #writing = new Mutex()

  constructor(chain: EvmChain, ports: SubmitterPorts) {
    this.chain = chain
    this.ports = ports
    this.quoter = new Quoter(chain)
    this.market = this.quoter.market
    this.rollupFees = this.quoter.rollupFees
    this.simulator = chain.multicall && new BatchSimulator(chain, this.quoter.priced, chain.multicall)
    this.lanes = chain.signers.map((signer) => new Lane(signer.address, signer))
  }

  /** `remembered` were out when this process last held the lease. Redis may have lost them since. */
  async load(remembered: readonly Transaction[]): Promise<void> {
    const { transactions } = this.ports
    this.limits = { ...NO_LIMITS, ...((await transactions.lastStatus())?.limits as Limits | undefined) }
    for (const transaction of await transactions.load<Transaction>())
      this.laneOf(transaction).transactions.set(transaction.nonce, transaction)
    const lost = await Promise.all(
      remembered
        .filter((transaction) => !this.laneOf(transaction).transactions.has(transaction.nonce))
        .map((transaction) => this.#withoutStaleMessages(transaction)),
    )
    if (lost.length > 0) await transactions.write({ put: lost })
    for (const transaction of lost) this.laneOf(transaction).transactions.set(transaction.nonce, transaction)
    const pooled = await pooledNonces(
      this.chain.rpc.pool,
      this.lanes.map(({ address }) => address),
    )
    for (const [at, lane] of this.lanes.entries()) lane.notePooled(pooled[at] ?? [])
  }

  /**
   * Stores `next` in the place of `old`, which is unset for a new nonce. False when the nonce or one of the messages
   * has changed meanwhile: nothing is written, and the next pass tries again.
   */
  put(
    old: Transaction | undefined,
    next: Transaction,
    head: Block,
    changes: Change[] = [],
    overhead?: bigint,
  ): Promise<boolean> {
    return this.putAll([{ old, next }], head, changes, overhead)
  }

  /** As `put`, in one write: all of them, or none. */
  putAll(
    versions: readonly { old: Transaction | undefined; next: Transaction }[],
    head: Block,
    changes: Change[],
    overhead?: bigint,
  ): Promise<boolean> {
    return this.#writing.run(async () => {
      if (versions.some(({ old, next }) => this.laneOf(next).transactions.get(next.nonce) !== old))
        return false
      const put = versions.map(({ next }) => next)
      const written = await this.ports.transactions.write({ put, changes, overhead })
      if (written) for (const next of put) this.laneOf(next).put(next, head)
      return written
    })
  }

  remove(transaction: Transaction, changes: Change[]): Promise<boolean> {
    const lane = this.laneOf(transaction)
    return this.#writing.run(async () => {
      if (lane.transactions.get(transaction.nonce) !== transaction) return false
      const written = await this.ports.transactions.write({ remove: [transaction], changes })
      if (written) lane.remove(transaction.nonce)
      return written
    })
  }

  /**
   * Leaves out the ready messages that an unmined transaction carries, and marks them as sent: Redis lost or a reorg
   * undid that note. The transaction is replaced by a copy, so that a settlement which began without them is refused.
   */
  async withoutCarried(records: readonly MessageRecord[], head: Block): Promise<MessageRecord[]> {
    const carriers = new Map<Hex, Transaction>()
    for (const transaction of this.lanes.flatMap(({ unmined }) => unmined))
      for (const { id } of transaction.messages) carriers.set(id, transaction)
    const byCarrier = groupBy(records, ({ message }) => carriers.get(message.id))
    for (const [carrier, carried] of byCarrier) {
      if (!carrier) continue
      const slot = { signer: carrier.signer, nonce: carrier.nonce }
      const changes = carried.map((record) => this.ports.transitions.submitted(record, slot))
      await this.put(carrier, { ...carrier }, head, changes)
    }
    return byCarrier.get(undefined) ?? []
  }

  /** The messages that are still this transaction's. */
  async recordsOf(transaction: Transaction): Promise<MessageRecord[]> {
    const records = await this.ports.messages.getMany(transaction.messages.map(({ id }) => id))
    return records.filter((record) => isCarriedBy(record, transaction))
  }

  get keyedLanes(): Lane[] {
    return this.lanes.filter(({ signer }) => signer)
  }

  /** Changes whenever a transaction of any lane is mined. */
  get minedNonces(): number {
    return sum(this.lanes.map(({ minedNonce = 0 }) => minedNonce))
  }

  /** How many more transactions a lane may have out. */
  roomOf(lane: Lane, head: Block, planned?: readonly { gas: number }[]): number {
    return lane.room(head, slotsOf(this.limits, lane.address, Date.now()), planned)
  }

  /** False if the RPC gave no answer in time. */
  async readBalance(lane: Lane): Promise<boolean> {
    const before = lane.balance
    await this.tasks.run(`balance of ${lane.address}`, READ_PATIENCE_MS, async () =>
      lane.noteBalance(await this.chain.balance(lane.address)),
    )
    return lane.balance !== before
  }

  instant(head: Block): Instant {
    const { config, latest } = this.chain
    return {
      now: Date.now(),
      head,
      blockTimeMs: config.blockTimeMs,
      makesEmptyBlocks: latest.makesEmptyBlocks,
    }
  }

  report(event: TransactionEvent, cost?: bigint): void {
    this.ports.events.emit('transaction', this.chain.name, event, cost)
  }

  laneOf({ signer }: Slot): Lane {
    const known = this.lanes.find(({ address }) => address === signer)
    if (known) return known
    const retired = new Lane(signer, undefined)
    this.lanes.push(retired)
    return retired
  }

  /** Another replica may have sent its messages meanwhile. With no messages, it is replaced by a no-op and never resent. */
  async #withoutStaleMessages(transaction: Transaction): Promise<Transaction> {
    const records = await this.ports.messages.getMany(transaction.messages.map(({ id }) => id))
    const wentAnotherWay = (record: MessageRecord): boolean =>
      SENT_STATES.includes(record.state) && !isCarriedBy(record, transaction)
    return records.some(wentAnotherWay) ? { ...transaction, messages: [] } : transaction
  }
}
