import type { TransactionEvent } from '../../../core/events.ts'
import type { Change, MessageRecord, Slot, State } from '../../../core/record.ts'
import type { Context } from '../../../engine/context.ts'
import type { LaneStore, Transaction } from '../../../store/lane-store.ts'
import type { Lease } from '../../../store/leases.ts'
import { errorText } from '../../../support/text.ts'
import type { Chain } from '../chain.ts'
import { isRpcError } from '../error-wordings.ts'
import { pooledNonces } from '../pooled-nonces.ts'
import type { Block } from '../types.ts'
import { Lane } from './lane.ts'
import { MarketWatch } from './market.ts'

const SENT_STATES: State[] = ['submitted', 'delivered', 'final']

export const ridesIn = ({ progress: { slot } }: MessageRecord, { signer, nonce }: Slot): boolean =>
  slot?.signer === signer && slot.nonce === nonce

/** One destination's lanes, in memory and in Redis. Memory changes only after Redis has. */
export class Outbox {
  readonly chain: Chain
  readonly context: Context
  readonly store: LaneStore
  readonly market: MarketWatch
  readonly lanes: Lane[]
  readonly #lease: Lease

  constructor(chain: Chain, lease: Lease, context: Context) {
    const { domainId } = chain.config
    this.chain = chain
    this.context = context
    this.store = context.store.lanes(domainId)
    this.market = new MarketWatch(chain)
    this.lanes = context.network.signers(domainId).map((signer) => new Lane(signer.address, signer))
    this.#lease = lease
  }

  /** `remembered` were out when this process last held the lease. Redis may have lost them since. */
  async load(remembered: readonly Transaction[]): Promise<void> {
    for (const transaction of await this.store.transactions())
      this.#laneOf(transaction).transactions.set(transaction.nonce, transaction)
    const lost = await Promise.all(
      remembered
        .filter((transaction) => !this.#laneOf(transaction).transactions.has(transaction.nonce))
        .map((transaction) => this.#withoutStaleCargo(transaction)),
    )
    if (lost.length > 0) await this.store.write(this.#lease, { put: lost })
    for (const transaction of lost) this.#laneOf(transaction).transactions.set(transaction.nonce, transaction)
    const pooled = await pooledNonces(
      this.chain.rpc.pool,
      this.lanes.map(({ address }) => address),
    )
    for (const [at, lane] of this.lanes.entries()) lane.notePooled(pooled[at] ?? [])
  }

  /** False when one of the messages has changed meanwhile: nothing is written, and the next pass tries again. */
  async put(transaction: Transaction, head: Block, changes: Change[] = []): Promise<boolean> {
    const written = await this.store.write(this.#lease, { put: [transaction], changes })
    if (written) this.#laneOf(transaction).put(transaction, head)
    return written
  }

  async remove(transaction: Transaction, changes: Change[]): Promise<boolean> {
    const written = await this.store.write(this.#lease, { remove: [transaction], changes })
    if (written) this.#laneOf(transaction).remove(transaction.nonce)
    return written
  }

  /** The messages that are still this transaction's. */
  async cargoOf(transaction: Transaction): Promise<MessageRecord[]> {
    const records = await this.context.store.messages.getMany(transaction.cargo.map(({ id }) => id))
    return records.filter((record) => ridesIn(record, transaction))
  }

  /** Only for what `put` has stored. A failure is noted on the lane, for the rescuer. */
  async broadcast(transaction: Transaction, event: TransactionEvent): Promise<void> {
    const { offers } = this.#laneOf(transaction)
    const { nonce, signer } = transaction
    try {
      await this.chain.rpc.broadcast(transaction.raw)
      offers.set(nonce, { at: Date.now() })
    } catch (error) {
      const kind = isRpcError(error) ? error.kind : 'unavailable'
      const earlier = offers.get(nonce)?.refusal
      const since = earlier?.kind === kind ? earlier.since : Date.now()
      offers.set(nonce, { at: Date.now(), refusal: { kind, detail: errorText(error), since } })
    }
    this.context.log.debug(
      { chain: this.chain.name, signer, nonce, messages: transaction.cargo.length },
      `Transaction ${event}`,
    )
    this.report(event)
  }

  /** An empty write proves the lease first: a holder that wakes from a freeze must not revive what was since sent otherwise. */
  async resend(transaction: Transaction): Promise<void> {
    await this.store.write(this.#lease, {})
    await this.broadcast(transaction, 'resent')
  }

  report(event: TransactionEvent, cost?: bigint): void {
    this.context.events.emit('transaction', this.chain.name, event, cost)
  }

  /** Another replica may have sent its messages meanwhile. With no cargo, it is replaced by a no-op and never resent. */
  async #withoutStaleCargo(transaction: Transaction): Promise<Transaction> {
    const records = await this.context.store.messages.getMany(transaction.cargo.map(({ id }) => id))
    const wentAnotherWay = (record: MessageRecord): boolean =>
      SENT_STATES.includes(record.state) && !ridesIn(record, transaction)
    return records.some(wentAnotherWay) ? { ...transaction, cargo: [] } : transaction
  }

  #laneOf({ signer }: Slot): Lane {
    const known = this.lanes.find(({ address }) => address === signer)
    if (known) return known
    const retired = new Lane(signer, undefined)
    this.lanes.push(retired)
    return retired
  }
}
