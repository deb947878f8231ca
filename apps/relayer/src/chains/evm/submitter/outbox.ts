import type { SubmitterPorts } from '../../../core/chain-driver.ts'
import type { TransactionEvent } from '../../../core/events.ts'
import type { Change, MessageRecord, Slot, State } from '../../../core/record.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import { errorText } from '../../../support/text.ts'
import type { EvmChain } from '../chain.ts'
import { pooledNonces } from '../pooled-nonces.ts'
import type { Block } from '../types.ts'
import { Lane } from './lane.ts'
import { MarketWatch } from './market.ts'
import type { Transaction } from './transaction.ts'

const SENT_STATES: State[] = ['submitted', 'delivered', 'final']

export const isCarriedBy = ({ progress: { slot } }: MessageRecord, { signer, nonce }: Slot): boolean =>
  slot?.signer === signer && slot.nonce === nonce

/** One destination's lanes, in memory and in Redis. Memory changes only after Redis has. */
export class Outbox {
  readonly chain: EvmChain
  readonly ports: SubmitterPorts

  readonly market: MarketWatch
  readonly lanes: Lane[]

  constructor(chain: EvmChain, ports: SubmitterPorts) {
    this.chain = chain
    this.ports = ports

    this.market = new MarketWatch(chain)
    this.lanes = chain.signers.map((signer) => new Lane(signer.address, signer))
  }

  /** `remembered` were out when this process last held the lease. Redis may have lost them since. */
  async load(remembered: readonly Transaction[]): Promise<void> {
    for (const transaction of await this.ports.transactions.load<Transaction>())
      this.#laneOf(transaction).transactions.set(transaction.nonce, transaction)
    const lost = await Promise.all(
      remembered
        .filter((transaction) => !this.#laneOf(transaction).transactions.has(transaction.nonce))
        .map((transaction) => this.#withoutStaleMessages(transaction)),
    )
    if (lost.length > 0) await this.ports.transactions.write({ put: lost })
    for (const transaction of lost) this.#laneOf(transaction).transactions.set(transaction.nonce, transaction)
    const pooled = await pooledNonces(
      this.chain.rpc.pool,
      this.lanes.map(({ address }) => address),
    )
    for (const [at, lane] of this.lanes.entries()) lane.notePooled(pooled[at] ?? [])
  }

  /** False when one of the messages has changed meanwhile: nothing is written, and the next pass tries again. */
  async put(transaction: Transaction, head: Block, changes: Change[] = []): Promise<boolean> {
    const written = await this.ports.transactions.write({ put: [transaction], changes })
    if (written) this.#laneOf(transaction).put(transaction, head)
    return written
  }

  async remove(transaction: Transaction, changes: Change[]): Promise<boolean> {
    const written = await this.ports.transactions.write({ remove: [transaction], changes })
    if (written) this.#laneOf(transaction).remove(transaction.nonce)
    return written
  }

  /** The messages that are still this transaction's. */
  async recordsOf(transaction: Transaction): Promise<MessageRecord[]> {
    const records = await this.ports.messages.getMany(transaction.messages.map(({ id }) => id))
    return records.filter((record) => isCarriedBy(record, transaction))
  }

  /** Only for what `put` has stored. A failure is noted on the lane, for `StuckTransactions` to act on. */
  async broadcast(transaction: Transaction, event: TransactionEvent): Promise<void> {
    const { attempts } = this.#laneOf(transaction)
    const { nonce, signer } = transaction
    try {
      await this.chain.broadcast(transaction.raw)
      attempts.set(nonce, { at: Date.now() })
    } catch (error) {
      const kind = isRpcError(error) ? error.kind : 'unavailable'
      const earlier = attempts.get(nonce)?.refusal
      const since = earlier?.kind === kind ? earlier.since : Date.now()
      attempts.set(nonce, { at: Date.now(), refusal: { kind, detail: errorText(error), since } })
    }
    this.ports.log.debug(
      { chain: this.chain.name, signer, nonce, messages: transaction.messages.length },
      `Transaction ${event}`,
    )
    this.report(event)
  }

  /** An empty write proves the lease first: a holder that wakes from a freeze must not revive what was since sent otherwise. */
  async resend(transaction: Transaction): Promise<void> {
    await this.ports.transactions.write({})
    await this.broadcast(transaction, 'resent')
  }

  report(event: TransactionEvent, cost?: bigint): void {
    this.ports.events.emit('transaction', this.chain.name, event, cost)
  }

  /** Another replica may have sent its messages meanwhile. With no messages, it is replaced by a no-op and never resent. */
  async #withoutStaleMessages(transaction: Transaction): Promise<Transaction> {
    const records = await this.ports.messages.getMany(transaction.messages.map(({ id }) => id))
    const wentAnotherWay = (record: MessageRecord): boolean =>
      SENT_STATES.includes(record.state) && !isCarriedBy(record, transaction)
    return records.some(wentAnotherWay) ? { ...transaction, messages: [] } : transaction
  }

  #laneOf({ signer }: Slot): Lane {
    const known = this.lanes.find(({ address }) => address === signer)
    if (known) return known
    const retired = new Lane(signer, undefined)
    this.lanes.push(retired)
    return retired
  }
}
