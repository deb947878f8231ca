import type { Hex } from '@ferry/codec'
import type { TransactionEvent } from '../../core/events.ts'
import { type Change, COMPLETION_FACT, type Completion, type MessageRecord } from '../../core/record.ts'
import { type CostEntry, chargeEntry, splitCost } from '../../core/sending/costs.ts'
import type { CallOutcome } from '../../core/sending/send-gate.ts'
import { failedOnChain } from '../../core/sending/send-waits.ts'
import {
  type Booking,
  bookedCost,
  type CarriedMessage,
  carriedBy,
  newestHash,
  type Share,
  type Transaction,
} from '../../core/sending/transaction.ts'
import type { Inclusion } from '../../core/sending/tx-adapter.ts'
import { charged } from '../../core/transitions.ts'
import { sum } from '../../support/numbers.ts'
import { isCarriedBy, type Ledger } from './ledger.ts'
import type { SubmitPorts } from './ports.ts'

export const completionOf = ({ facts }: MessageRecord): Completion | undefined =>
  facts[COMPLETION_FACT] as Completion | undefined

/** It is not billed for a failed batch, but it may be the cause, so the try counts as a paid one. */
function suspected(record: MessageRecord): MessageRecord {
  const { progress } = record
  return { ...record, progress: { ...progress, paidFailures: (progress.paidFailures ?? 0) + 1 } }
}

/** A transaction that is, or may be, in a block, and of which the node will say no more. It costs all that it could. */
export function unprovedInclusion(transaction: Transaction, block: number, hash?: Hex): Inclusion {
  const version = hash ?? transaction.hashes.at(-1) ?? newestHash(transaction)
  return {
    hash: version,
    block,
    success: true,
    gasUsed: sum(carriedBy(transaction, version).map(({ gas }) => gas)),
    cost: BigInt(transaction.maxCost),
    proved: false,
    outcome: () => undefined,
  }
}

/** What each turn in a transaction's life means for its messages and for the ledger, on every kind of chain. */
export class Settlement {
  readonly #ports: SubmitPorts
  readonly #ledger: Ledger

  constructor(ports: SubmitPorts, ledger: Ledger) {
    this.#ports = ports
    this.#ledger = ledger
  }

  /** It is in a block: its cost is booked, and split among the messages of the version that was mined. */
  async mined(transaction: Transaction, inclusion: Inclusion): Promise<boolean> {
    const { hash, block, blockHash, success } = inclusion
    const records = await this.#ledger.recordsOf(transaction)
    const carried = carriedBy(transaction, hash)
    const tried = records.filter(({ message }) => carried.some(({ id }) => id === message.id))
    const outcomes = new Map(
      await Promise.all(
        tried.map(async (record) => [record, await this.#outcomeOf(record, transaction, inclusion)] as const),
      ),
    )
    const { cost, estimated } = this.#ledger.bill(transaction, inclusion)
    const failures = tried.filter((record) => outcomes.get(record) === 'failed')
    const split = await this.#split(carried, failures, transaction.signer, inclusion.gasUsed, cost)

    const shares: Booking['shares'] = {}
    const entries: CostEntry[] = []
    const changes: Change[] = []
    const changeOf = async (record: MessageRecord): Promise<void> => {
      const outcome = outcomes.get(record)
      const spend = split.get(record.message.id)
      const share = spend && { ...spend, estimated, wasted: outcome === 'failed' }
      const billed = share ? charged(record, share) : outcome ? suspected(record) : record
      const change = await this.#afterBlock(billed, outcome, transaction, inclusion)
      if (!change) return
      changes.push(change)
      if (!share) return
      shares[record.message.id] = share
      entries.push(this.#entry(record, share))
    }
    await Promise.all(records.map(changeOf))
    const overhead = `${cost - bookedCost({ shares })}`
    entries.push(this.#entry(undefined, { wei: overhead, wasted: true, estimated }))

    const at = this.#ports.clock.now()
    const mined = { at, block, blockHash, hash, failed: !success, shares, overhead, estimated }
    if (
      !(await this.#ledger.book(transaction, { ...transaction, trial: undefined, mined }, changes, entries))
    )
      return false
    this.#report(success ? 'mined' : 'reverted', cost)
    return true
  }

  /** A reorg took it out of its block. The same signed bytes go out again, so a copy that returns to a pool is no duplicate. */
  async undone(transaction: Transaction, head: number): Promise<boolean> {
    const { chain, transitions, log, events } = this.#ports
    const { signer, nonce, mined, released } = transaction
    if (!mined) return false
    const entries: CostEntry[] = []
    const changes: Change[] = []
    let rest = bookedCost(mined)
    for (const record of await this.#ledger.recordsOf(transaction)) {
      const share = mined.shares[record.message.id]
      const refund = share && { ...share, gas: -share.gas, wei: `${-BigInt(share.wei)}` }
      const refunded = refund ? charged(record, refund) : record
      const change = !isCarriedBy(record, transaction)
        ? refund && transitions.recharged(refunded)
        : released
          ? transitions.pending(refunded, 'reorg')
          : transitions.submitted(refunded, { signer, nonce })
      if (change) changes.push(change)
      if (!refund) continue
      // Earlier releases did not store which column a share went to.
      entries.push(this.#entry(record, { wasted: record.progress.delivery?.by !== 'ferry', ...refund }))
      rest += BigInt(refund.wei)
    }
    entries.push(this.#entry(undefined, { wei: `${-rest}`, wasted: true, estimated: mined.estimated }))
    const unmined = { ...transaction, mined: undefined, signedAtBlock: head }
    if (!(await this.#ledger.book(transaction, unmined, changes, entries))) return false
    log.warn(this.#fieldsOf(transaction), `A reorg undid the transaction in block ${mined.block}.`)
    events.emit('reorg', chain.name, 'destination')
    return true
  }

  /** Its block is final. `failure` says why it failed there, if it did. */
  async final(transaction: Transaction, failure?: string): Promise<void> {
    const { chain, protocols, transitions } = this.#ports
    const { mined } = transaction
    if (!mined) return
    // Where a status alone said that it delivered, the protocol's own word is asked too.
    const isDoubted = mined.estimated || chain.tx.ordering.kind === 'expiry'
    const changeOf = async (record: MessageRecord): Promise<Change> => {
      if (record.state === 'submitted') {
        const charge = BigInt(mined.shares[record.message.id]?.wei ?? 0)
        return this.#afterFailure({ ...record, charge }, transaction, mined, failure)
      }
      const protocol =
        isDoubted && !completionOf(record) ? protocols.named(record.message.protocol) : undefined
      const isUndelivered = (await protocol?.isDone(record, 'latest')) === false
      return isUndelivered ? transitions.pending(record, 'submitter') : transitions.final(record)
    }
    const changes = await Promise.all((await this.#ownRecords(transaction)).map(changeOf))
    if (await this.#ledger.remove(transaction, changes)) this.#report('final')
  }

  /** It can never be mined, and has cost nothing: its reservation ends, and its messages use up no retry. */
  async dropped(transaction: Transaction, why: string): Promise<boolean> {
    if (!(await this.#ledger.remove(transaction, await this.#reopened(transaction)))) return false
    this.#ports.log.warn(this.#fieldsOf(transaction), `${why} Its messages are sent again.`)
    this.#report('displaced', undefined, transaction.signer)
    return true
  }

  /** Its key cannot get it mined, so its messages go on without it. It may be mined yet, so its reservation stays. */
  async release(transaction: Transaction): Promise<void> {
    const changes = await this.#reopened(transaction)
    if (await this.#ledger.update(transaction, { ...transaction, released: true }, changes))
      this.#ports.log.warn(
        this.#fieldsOf(transaction),
        'This key cannot get its transaction mined. Its messages go by another key, and its cost stays reserved.',
      )
  }

  /** Whether one of its messages is delivered, and not known to be so by another transaction. */
  async mayHaveDelivered(transaction: Transaction): Promise<boolean> {
    const records = await this.#ledger.recordsOf(transaction)
    const signs = records.map((record) => this.#isDeliveredBy(record, transaction))
    return (await Promise.all(signs)).some(Boolean)
  }

  async #isDeliveredBy(record: MessageRecord, transaction: Transaction): Promise<boolean | undefined> {
    const by = completionOf(record)?.transaction ?? record.progress.delivery?.transaction
    if (by) return transaction.hashes.includes(by)
    return this.#ports.protocols.named(record.message.protocol)?.isDone(record, 'latest')
  }

  async #outcomeOf(
    record: MessageRecord,
    transaction: Transaction,
    inclusion: Inclusion,
  ): Promise<CallOutcome> {
    const outcome = inclusion.outcome(record)
    // A node's word for a failure is overruled by the delivery that the indexer has seen.
    if (outcome === 'failed' && completionOf(record)?.transaction === inclusion.hash) return 'delivered'
    return outcome ?? ((await this.#isDeliveredBy(record, transaction)) ? 'delivered' : 'failed')
  }

  /**
   * A call that failed because another took its gas pays nothing. If no simulation shows which one took it, the
   * failed calls get no share, and their cost is overhead.
   */
  async #split(
    carried: readonly CarriedMessage[],
    failures: readonly MessageRecord[],
    signer: Hex,
    gasUsed: number,
    cost: bigint,
  ): Promise<Map<Hex, Share>> {
    const overran = carried.length > 1 && gasUsed > sum(carried.map(({ gas }) => gas))
    const idIfSound = async ({
      message,
      progress: { call, gasNeeded = 0 },
    }: MessageRecord): Promise<Hex[]> => {
      const alone = call && (await this.#ports.chain.tx.simulate(call, signer).catch(() => undefined))
      return alone?.estimate.status === 'passes' && alone.estimate.quote.gas <= 2 * gasNeeded
        ? [message.id]
        : []
    }
    const sound = new Set(overran ? (await Promise.all(failures.map(idIfSound))).flat() : [])
    const hasCulprit = sound.size < failures.length
    const weights = carried.map(({ id, gas }) => ({
      gas: hasCulprit && sound.has(id) ? 0 : gas,
      failed: failures.some(({ message }) => message.id === id),
    }))
    const spends = splitCost(weights, gasUsed, cost)
    return new Map(
      carried.flatMap(({ id }, at) => (hasCulprit || !sound.has(id) ? [[id, spends[at] as Share]] : [])),
    )
  }

  /** With no `outcome`, the message was not in the version that was mined. */
  async #afterBlock(
    record: MessageRecord,
    outcome: CallOutcome | undefined,
    transaction: Transaction,
    { hash, block }: Inclusion,
  ): Promise<Change | undefined> {
    const { chain, transitions } = this.#ports
    const { signer, nonce, trial } = transaction
    const slot = { signer, nonce }
    // The store may have lost the note that it was sent, or it may have gone on in another transaction.
    if (outcome === 'delivered' && record.state !== 'final')
      return transitions.deliveredByUs(
        { ...record, progress: { ...record.progress, slot } },
        { transaction: hash, block },
      )
    if (!isCarriedBy(record, transaction)) return outcome && transitions.recharged(record)
    if (!outcome && trial?.setAside === record.message.id && !record.orphaned) {
      const why = `was not taken by the chain, so ${chain.ids.showTransaction(hash)} took that nonce`
      return transitions.waiting(record, failedOnChain(why))
    }
    if (outcome !== 'failed') return transitions.pending(record, 'submitter')
    // With no nonce to order them, the same bytes may pass on another fork beside a second transaction.
    if (chain.tx.ordering.kind === 'expiry') return transitions.submitted(record, slot)
    return this.#afterFailure(record, transaction, { hash, block })
  }

  async #afterFailure(
    record: MessageRecord,
    transaction: Transaction,
    { hash = newestHash(transaction), block }: Pick<Booking, 'hash' | 'block'>,
    failure?: string,
  ): Promise<Change> {
    const { chain, protocols, transitions } = this.#ports
    const protocol = protocols.named(record.message.protocol)
    if (record.orphaned || !protocol) return transitions.pending(record, 'submitter')
    if (await protocol.isDone(record, 'latest')) return transitions.deliveredByOther(record, { block })
    if (carriedBy(transaction, hash).length > 1) return transitions.readyAlone(record)
    const failed = `${chain.ids.showTransaction(hash)} failed${failure ? ` with ${failure}` : ''}`
    return transitions.waiting(record, failedOnChain(`${failed}, though its simulation had passed`))
  }

  async #ownRecords(transaction: Transaction): Promise<MessageRecord[]> {
    return (await this.#ledger.recordsOf(transaction)).filter((record) => isCarriedBy(record, transaction))
  }

  async #reopened(transaction: Transaction): Promise<Change[]> {
    const records = await this.#ownRecords(transaction)
    return records.map((record) => this.#ports.transitions.pending(record, 'submitter'))
  }

  #entry(record: MessageRecord | undefined, share: Omit<Share, 'gas'>): CostEntry {
    return chargeEntry(this.#ports.chain.config.domainId, record, share)
  }

  #fieldsOf(transaction: Transaction): object {
    const { ids, tx } = this.#ports.chain
    return {
      signer: ids.showAccount(transaction.signer),
      nonce: tx.ordering.kind === 'nonce' ? transaction.nonce : undefined,
      transaction: ids.showTransaction(newestHash(transaction)),
    }
  }

  #report(event: TransactionEvent, cost?: bigint, signer?: Hex): void {
    this.#ports.events.emit('transaction', this.#ports.chain.name, event, cost, signer)
  }
}
