import type { Change, MessageRecord, Spend } from '../../../core/record.ts'
import { charged } from '../../../core/transitions.ts'
import { settleAll } from '../../../support/settle-all.ts'
import { toBase58 } from '../ids.ts'
import { type Outbox, signatureOf } from './outbox.ts'
import { type FinalBlock, nextStep, type SignatureStatus, type Step, type Transaction } from './progress.ts'
import { finalBlock, observe } from './statuses.ts'
import { failedInBlock } from './waits.ts'

/** Nodes drop transactions without a word, and a leader makes four blocks in a row. */
const REBROADCAST_BLOCKS = 5

interface Reading {
  transaction: Transaction
  status: SignatureStatus | undefined
  step: Step
}

/** What a transaction in a block has really cost. Rent and a tip are paid only when it passes. */
const spendOf = ({ messages, fee, maxCost }: Transaction, failed: boolean): Spend => ({
  gas: messages[0]?.gas ?? 0,
  wei: failed ? fee : maxCost,
})

const restsOnAbsence = ({ status, step }: Reading): boolean =>
  !status && (step === 'expired' || step === 'undone')

/** Follows transactions into blocks, out of abandoned ones, and on to finality or expiry. */
export class Tracker {
  readonly #outbox: Outbox

  constructor(outbox: Outbox) {
    this.#outbox = outbox
  }

  async follow(): Promise<void> {
    const outbox = this.#outbox
    const recent = await this.#read(outbox.transactions, undefined)
    const unseen = recent.filter((reading) => this.#isDue(reading) || restsOnAbsence(reading))
    const readings = [
      ...recent.filter((reading) => reading.step !== 'broadcast' && !unseen.includes(reading)),
    ]
    if (unseen.length > 0) readings.push(...(await this.#search(unseen)))

    // An empty write proves the lease first: a holder that wakes from a freeze must not revive anything.
    if (readings.some(({ step }) => step === 'broadcast')) await outbox.ports.transactions.write({})
    await settleAll(readings.map((reading) => this.#act(reading)))
  }

  #isDue({ transaction, step }: Reading): boolean {
    const { blockTimeMs } = this.#outbox.chain.config
    return (
      step === 'broadcast' && this.#outbox.sinceBroadcastMs(transaction) >= REBROADCAST_BLOCKS * blockTimeMs
    )
  }

  /** With `final`, the node searches its history, and a transaction can be found to have expired. */
  async #read(transactions: Transaction[], final: FinalBlock | undefined): Promise<Reading[]> {
    const observations = await observe(this.#outbox.chain, transactions.map(signatureOf), final !== undefined)
    return observations.map((observation, at) => {
      const transaction = transactions[at] as Transaction
      return { transaction, status: observation.status, step: nextStep(transaction, observation, final) }
    })
  }

  /** The costly search is only for those that would otherwise be given up. */
  async #search(unseen: Reading[]): Promise<Reading[]> {
    const final = await finalBlock(this.#outbox.chain)
    const isAlive = ({ transaction, step }: Reading): boolean =>
      step === 'broadcast' && final.height <= transaction.lastValidBlockHeight
    const doubtful = unseen.filter((reading) => !isAlive(reading)).map(({ transaction }) => transaction)
    return [...unseen.filter(isAlive), ...(await this.#read(doubtful, final))]
  }

  async #act({ transaction, status, step }: Reading): Promise<void> {
    if (step === 'broadcast') await this.#outbox.broadcast(transaction, 'resent')
    else if (step === 'expired') await this.#expired(transaction)
    else if (step === 'undone') await this.#undone(transaction)
    else if (step === 'landed' && status) await this.#landed(transaction, status)
    else if (step === 'final' && status) await this.#final(transaction, status)
  }

  /** After a failure the message stays with its transaction, since on another fork the same bytes may pass. */
  async #landed(transaction: Transaction, { slot, err }: SignatureStatus): Promise<void> {
    const outbox = this.#outbox
    const { transitions } = outbox.ports
    const failed = err != null
    const spend = spendOf(transaction, failed)
    const { signer, nonce } = transaction
    const changes = (await outbox.recordsOf(transaction)).map((record) =>
      failed
        ? transitions.submitted(charged(record, spend), { signer, nonce })
        : transitions.deliveredByUs(charged(record, spend), {
            transaction: signatureOf(transaction),
            block: slot,
          }),
    )
    const landed = { slot, failed, charged: changes.length > 0 }
    const overhead = landed.charged ? undefined : BigInt(spend.wei)
    if (!(await outbox.put({ ...transaction, landed }, changes, overhead))) return
    outbox.laneOf(transaction).expiries = 0
    outbox.report(failed ? 'reverted' : 'mined', BigInt(spend.wei))
  }

  /** The same bytes go out again while their blockhash lasts. */
  async #undone({ landed, ...transaction }: Transaction): Promise<void> {
    const { chain, ports } = this.#outbox
    const { signer, nonce } = transaction
    const { gas, wei } = spendOf(transaction, landed?.failed ?? false)
    const refund = { gas: -gas, wei: `${-BigInt(wei)}` }
    const changes = (await this.#outbox.recordsOf(transaction)).map((record) =>
      ports.transitions.submitted(landed?.charged ? charged(record, refund) : record, { signer, nonce }),
    )
    if (!(await this.#outbox.put(transaction, changes, landed?.charged ? undefined : BigInt(refund.wei))))
      return
    const signature = toBase58(signatureOf(transaction))
    chain.log.warn(
      { signature },
      `The fork that held the transaction, in slot ${landed?.slot}, was abandoned.`,
    )
    ports.events.emit('reorg', chain.name, 'destination')
  }

  async #final(transaction: Transaction, status: SignatureStatus): Promise<void> {
    const records = await this.#outbox.recordsOf(transaction)
    const changes = await Promise.all(
      records.map((record) => this.#afterFinality(record, transaction, status)),
    )
    if (await this.#outbox.remove(transaction, changes)) this.#outbox.report('final')
  }

  async #afterFinality(
    record: MessageRecord,
    transaction: Transaction,
    { slot, err }: SignatureStatus,
  ): Promise<Change> {
    const { protocols, transitions } = this.#outbox.ports
    if (err == null) return transitions.final(record)
    const protocol = protocols.named(record.message.protocol)
    if (record.orphaned || !protocol) return transitions.pending(record, 'submitter')
    if (await protocol.isDone(record, 'latest')) return transitions.deliveredByOther(record, { block: slot })
    return transitions.waiting(record, failedInBlock(signatureOf(transaction), err))
  }

  /** Only now may the message be signed for again. It has cost nothing, so it uses up no retry. */
  async #expired(transaction: Transaction): Promise<void> {
    const outbox = this.#outbox
    const records = await outbox.recordsOf(transaction)
    const changes = records.map((record) => outbox.ports.transitions.pending(record, 'submitter'))
    if (!(await outbox.remove(transaction, changes))) return
    outbox.laneOf(transaction).expiries++
    const signature = toBase58(signatureOf(transaction))
    outbox.chain.log.info(
      { signature },
      'The transaction expired outside any block. Its message is sent again.',
    )
    outbox.report('displaced')
  }
}
