import type { Hex } from 'viem'
import type { CallOutcome } from '../../../../core/delivery.ts'
import { type Change, COMPLETION_FACT, type Completion, type MessageRecord } from '../../../../core/record.ts'
import { failedOnChain } from '../../../../core/send-waits.ts'
import { charged } from '../../../../core/transitions.ts'
import { bigSum } from '../../../../support/numbers.ts'
import type { Block, Receipt } from '../../types.ts'
import { afterMined, afterSetAside, afterShrunk, describeSize } from '../limits.ts'
import type { Outbox } from '../outbox.ts'
import { type Mark, markOf } from '../patience.ts'
import { sizeOfSigned } from '../signing.ts'
import { carriedBy, newestHash, type Transaction } from '../transaction.ts'
import { sharesOf } from './billing.ts'
import { findReceipt, isDisplaced, RECEIPT_PATIENCE_MS } from './receipts.ts'

/** It is not billed for a failed batch, but it may be the cause, so the try counts as a paid one. */
function suspected(record: MessageRecord): MessageRecord {
  const { progress } = record
  return { ...record, progress: { ...progress, paidFailures: (progress.paidFailures ?? 0) + 1 } }
}

/** Finds out what became of a transaction whose nonce is used, and what that means for its messages. */
export class Settlement {
  readonly #outbox: Outbox
  readonly #missingSince = new WeakMap<Transaction, Mark>()

  constructor(outbox: Outbox) {
    this.#outbox = outbox
  }

  async settle(transaction: Transaction, head: Block): Promise<void> {
    const outbox = this.#outbox
    const search = await findReceipt(outbox.chain, [...transaction.hashes, ...transaction.noOpHashes])
    if (search.receipt) return this.#mined(transaction, search.receipt, head)
    const instant = outbox.instant(head)
    const since = this.#missingSince.get(transaction) ?? markOf(instant)
    this.#missingSince.set(transaction, since)
    if (instant.now - since.at < RECEIPT_PATIENCE_MS) return
    const records = await outbox.recordsOf(transaction)
    const unread = search.error !== undefined
    const mayHaveDelivered = !unread && (await this.#mayHaveDelivered(transaction, records, head))
    if (isDisplaced({ since, unread, mayHaveDelivered }, instant))
      return this.#displaced(transaction, records)
    if (unread) throw search.error
  }

  async #mayHaveDelivered(
    { hashes }: Transaction,
    records: readonly MessageRecord[],
    head: Block,
  ): Promise<boolean> {
    const { protocols } = this.#outbox.ports
    const signs = records.map((record) => {
      const seen = record.facts[COMPLETION_FACT] as Completion | undefined
      if (seen) return hashes.includes(seen.transaction)
      return protocols.named(record.message.protocol)?.isDone(record, head.number)
    })
    return (await Promise.all(signs)).some(Boolean)
  }

  async #displaced(transaction: Transaction, records: readonly MessageRecord[]): Promise<void> {
    const { chain, ports } = this.#outbox
    const changes = records.map((record) => ports.transitions.pending(record, 'submitter'))
    if (!(await this.#outbox.remove(transaction, changes))) return
    const { signer, nonce } = transaction
    ports.log.warn(
      { chain: chain.name, signer, nonce },
      'Another transaction took this nonce. Its messages are sent again.',
    )
    this.#outbox.report('displaced')
  }

  /** The one place where the real cost of a transaction, `receipt.cost`, becomes known. */
  async #mined(transaction: Transaction, receipt: Receipt, head: Block): Promise<void> {
    const outbox = this.#outbox
    const { chain } = outbox
    const records = await outbox.recordsOf(transaction)
    const messages = carriedBy(transaction, receipt.hash)
    const outcomes = new Map<Hex, CallOutcome>()
    for (const record of records)
      if (messages.some(({ id }) => id === record.message.id))
        outcomes.set(record.message.id, chain.sources.outcome(record, receipt))
    const failures = records.filter(({ message }) => outcomes.get(message.id) === 'failed')
    const shares =
      messages.length > 0
        ? await sharesOf({ ...transaction, messages }, receipt, failures, outbox.quoter.priced, head)
        : {}
    const changes = await Promise.all(
      records.map((record) => {
        const outcome = outcomes.get(record.message.id)
        if (!outcome) return this.#leftOut(record, transaction, receipt)
        const share = shares[record.message.id]
        return this.#afterCall(
          share ? charged(record, share) : suspected(record),
          outcome,
          messages.length > 1,
          receipt,
        )
      }),
    )
    const overhead = receipt.cost - bigSum(records.map(({ message }) => BigInt(shares[message.id]?.wei ?? 0)))
    const mined = {
      at: Date.now(),
      block: receipt.blockNumber,
      blockHash: receipt.blockHash,
      shares,
      overhead: `${overhead}`,
    }
    // Its messages may be ready again at once, and must then meet the new limits.
    const isNewest = receipt.hash === newestHash(transaction)
    if (isNewest) this.#learn(transaction)
    if (await outbox.put(transaction, { ...transaction, trial: undefined, mined }, head, changes, overhead))
      outbox.report(receipt.success ? 'mined' : 'reverted', receipt.cost)
  }

  #learn(transaction: Transaction): void {
    const outbox = this.#outbox
    const { chain, ports } = outbox
    const size = sizeOfSigned(transaction)
    const { kind, refused } = transaction.trial ?? {}
    outbox.limits = afterMined(outbox.limits, size)
    if (!refused) return
    if (kind === 'stand-in') outbox.limits = afterSetAside(outbox.limits, refused, Date.now())
    else {
      outbox.limits = afterShrunk(outbox.limits, refused, size, Date.now())
      ports.log.info(
        { chain: chain.name },
        `The chain took a batch only once it was smaller. For now, batches keep within ${describeSize(outbox.limits.batch)}.`,
      )
    }
  }

  /** It was not in the version that was mined, so it has cost nothing. */
  #leftOut(record: MessageRecord, { trial }: Transaction, receipt: Receipt): Change {
    const { transitions } = this.#outbox.ports
    return trial?.setAside === record.message.id && !record.orphaned
      ? transitions.waiting(record, failedOnChain(receipt.hash, true))
      : transitions.pending(record, 'submitter')
  }

  async #afterCall(
    record: MessageRecord,
    outcome: CallOutcome,
    batched: boolean,
    receipt: Receipt,
  ): Promise<Change> {
    const { protocols, transitions } = this.#outbox.ports
    const block = receipt.blockNumber
    if (outcome === 'delivered')
      return transitions.deliveredByUs(record, { transaction: receipt.hash, block })
    const protocol = protocols.named(record.message.protocol)
    if (outcome === 'advanced' || record.orphaned || !protocol)
      return transitions.pending(record, 'submitter')
    if (await protocol.isDone(record, 'latest')) return transitions.deliveredByOther(record, { block })
    return batched
      ? transitions.readyAlone(record)
      : transitions.waiting(record, failedOnChain(receipt.hash, false))
  }
}
