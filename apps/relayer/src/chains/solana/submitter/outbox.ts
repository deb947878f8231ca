import type { Hex } from '@ferry/codec'
import type { SubmitterPorts } from '../../../core/chain-driver.ts'
import type { TransactionEvent } from '../../../core/events.ts'
import type { Change, MessageRecord, Slot } from '../../../core/record.ts'
import { errorText } from '../../../support/text.ts'
import type { SolanaChain } from '../chain.ts'
import { toBase58 } from '../ids.ts'
import type { Broadcaster } from './broadcaster.ts'
import { Lane } from './lane.ts'
import type { Transaction } from './progress.ts'

export const signatureOf = ({ hashes }: Transaction): Hex => hashes[0] as Hex
export const messageIdOf = ({ messages }: Transaction): Hex => messages[0]?.id as Hex

/** One destination's transactions, in memory and in Redis. Memory changes only after Redis has. */
export class Outbox {
  readonly chain: SolanaChain
  readonly ports: SubmitterPorts
  /** Those of the configured keys come first. The others only follow what a retired key sent. */
  readonly lanes: Lane[]
  readonly #broadcaster: Broadcaster
  readonly #broadcastAt = new Map<Hex, number>()
  #lastNumber = 0

  constructor(chain: SolanaChain, ports: SubmitterPorts, broadcaster: Broadcaster) {
    this.chain = chain
    this.ports = ports
    this.#broadcaster = broadcaster
    this.lanes = chain.signers.map(({ address }) => new Lane(address))
  }

  get transactions(): Transaction[] {
    return this.lanes.flatMap((lane) => [...lane.transactions.values()])
  }

  /** `remembered` were out when this process last held the lease. Redis may have lost them since. */
  async load(remembered: readonly Transaction[]): Promise<void> {
    const stored = await this.ports.transactions.load<Transaction>()
    const carried = new Set(stored.map(messageIdOf))
    const unstored = remembered.filter((transaction) => !carried.has(messageIdOf(transaction)))
    // Another replica may have finished with one meanwhile, or sent its message anew.
    const records = await this.ports.messages.getMany(unstored.map(messageIdOf))
    const settled = new Set(
      records.filter(({ progress }) => progress.delivery).map(({ message }) => message.id),
    )
    const lost = unstored.filter((transaction) => !settled.has(messageIdOf(transaction)))
    if (lost.length > 0) await this.ports.transactions.write({ put: lost })
    for (const transaction of [...stored, ...lost]) {
      this.laneOf(transaction).transactions.set(transaction.nonce, transaction)
      this.#lastNumber = Math.max(this.#lastNumber, transaction.nonce)
    }
  }

  /** Numbers follow the clock, so that one from before a loss of data is not given out again. */
  nextSlot({ signer }: Lane): Slot {
    this.#lastNumber = Math.max(this.#lastNumber + 1, Date.now())
    return { signer, nonce: this.#lastNumber }
  }

  /** False when the message has changed meanwhile: nothing is written, and the next pass tries again. */
  async put(transaction: Transaction, changes: Change[], overhead?: bigint): Promise<boolean> {
    const written = await this.ports.transactions.write({ put: [transaction], changes, overhead })
    if (written) this.laneOf(transaction).transactions.set(transaction.nonce, transaction)
    return written
  }

  async remove(transaction: Transaction, changes: Change[]): Promise<boolean> {
    if (!(await this.ports.transactions.write({ remove: [transaction], changes }))) return false
    this.laneOf(transaction).transactions.delete(transaction.nonce)
    this.#broadcastAt.delete(signatureOf(transaction))
    return true
  }

  /** Its message, if that is still this transaction's. */
  async recordsOf(transaction: Transaction): Promise<MessageRecord[]> {
    const records = await this.ports.messages.getMany([messageIdOf(transaction)])
    return records.filter(
      ({ progress: { slot } }) => slot?.signer === transaction.signer && slot.nonce === transaction.nonce,
    )
  }

  sinceBroadcastMs(transaction: Transaction): number {
    return Date.now() - (this.#broadcastAt.get(signatureOf(transaction)) ?? 0)
  }

  /** Only for what `put` has stored. A refusal proves nothing, as another endpoint may have the bytes. */
  async broadcast(transaction: Transaction, event: 'sent' | 'resent'): Promise<void> {
    const signature = signatureOf(transaction)
    this.#broadcastAt.set(signature, Date.now())
    this.laneOf(transaction).refusal = await this.#broadcaster
      .send(transaction.raw)
      .then(() => undefined, errorText)
    this.chain.log.debug({ signature: toBase58(signature) }, `Transaction ${event}`)
    this.report(event)
  }

  report(event: TransactionEvent, cost?: bigint): void {
    this.ports.events.emit('transaction', this.chain.name, event, cost)
  }

  laneOf({ signer }: Slot): Lane {
    const known = this.lanes.find((lane) => lane.signer === signer)
    if (known) return known
    const retired = new Lane(signer)
    this.lanes.push(retired)
    return retired
  }
}
