import type { Hex } from 'viem'
import { settlingMs } from '../../../core/chain-driver.ts'
import type { CallOutcome } from '../../../core/delivery.ts'
import type { Change, MessageRecord } from '../../../core/record.ts'
import { failedOnChain } from '../../../core/send-waits.ts'
import { charged } from '../../../core/transitions.ts'
import { groupBy } from '../../../support/collections.ts'
import { settleAll } from '../../../support/settle-all.ts'
import type { EvmChain } from '../chain.ts'
import type { Block, Receipt } from '../types.ts'
import { sharesOf } from './billing.ts'
import type { Lane } from './lane.ts'
import type { Outbox } from './outbox.ts'
import type { Transaction } from './transaction.ts'

/** A node may know that a nonce is used a little before it has the receipt. */
const RECEIPT_PATIENCE_MS = 3_000

const nonceMaxAgeMs = ({ config }: EvmChain): number => Math.max(2_000, 2 * config.blockTimeMs)

/** Follows transactions into blocks, out of them again, and on to finality. */
export class Tracker {
  readonly #outbox: Outbox
  readonly #chain: EvmChain
  readonly #positions = new Map<Lane, { read: { hash: Hex; at: number } | undefined; followedTo: Hex }>()
  readonly #receiptMissingSince = new WeakMap<Transaction, number>()

  constructor(outbox: Outbox) {
    this.#outbox = outbox
    this.#chain = outbox.chain
  }

  /** `sending` asks for the lane's nonce at this head, even if nothing of its own is waiting to be mined. */
  async follow(lane: Lane, head: Block, sending: boolean): Promise<void> {
    const waits = sending || lane.unmined.length > 0 || lane.isBehindBarrier
    if (!waits && lane.transactions.size === 0) return
    const { read, followedTo } = this.#positions.get(lane) ?? {}
    // A head that extends the last one has undone nothing.
    const isExtension = followedTo === head.hash || followedTo === head.parentHash
    // One wrong answer must not hold up a lane on a chain whose next block waits for that lane.
    const isStale = lane.unmined.length > 0 && Date.now() - (read?.at ?? 0) > nonceMaxAgeMs(this.#chain)
    const reads = isStale || (read?.hash !== head.hash && (waits || !isExtension))
    if (reads) lane.noteMinedNonce(await this.#chain.transactionCount(lane.address, head.number), head)
    this.#positions.set(lane, {
      read: reads ? { hash: head.hash, at: Date.now() } : read,
      followedTo: head.hash,
    })

    const used = ({ nonce }: Transaction): boolean => nonce < (lane.minedNonce ?? 0)
    const undone = [...lane.transactions.values()].filter(
      (transaction) => transaction.mined && !used(transaction),
    )
    await settleAll([
      ...undone.map((transaction) => this.#unmine(lane, transaction, head)),
      ...lane.unmined.filter(used).map((transaction) => this.#settle(transaction, head)),
    ])
    await this.#finalize(lane, head)
  }

  async #settle(transaction: Transaction, head: Block): Promise<void> {
    const hashes = [...transaction.hashes, ...transaction.noOpHashes]
    const receipt = (await Promise.all(hashes.map((hash) => this.#chain.receipt(hash)))).find(
      (found) => found,
    )
    if (receipt) return this.#mined(transaction, receipt, head)
    const since = this.#receiptMissingSince.get(transaction) ?? Date.now()
    this.#receiptMissingSince.set(transaction, since)
    if (Date.now() - since < RECEIPT_PATIENCE_MS) return
    const { transitions, log } = this.#outbox.ports
    const changes = (await this.#outbox.recordsOf(transaction)).map((record) =>
      transitions.pending(record, 'submitter'),
    )
    if (!(await this.#outbox.remove(transaction, changes))) return
    const { signer, nonce } = transaction
    log.warn(
      { chain: this.#chain.name, signer, nonce },
      'Another transaction took this nonce. Its messages are sent again.',
    )
    this.#outbox.report('displaced')
  }

  async #mined(transaction: Transaction, receipt: Receipt, head: Block): Promise<void> {
    const records = await this.#outbox.recordsOf(transaction)
    const wasReplaced = transaction.noOpHashes.includes(receipt.hash)
    const outcomes = new Map(
      records.map((record): [Hex, CallOutcome] => [
        record.message.id,
        this.#chain.sources.outcome(record, receipt),
      ]),
    )
    const failures = records.filter(({ message }) => outcomes.get(message.id) === 'failed')
    const shares = wasReplaced ? {} : await sharesOf(transaction, receipt, failures, this.#chain)
    const changes = await Promise.all(
      records.map((record) => {
        const share = shares[record.message.id]
        const outcome = outcomes.get(record.message.id) ?? 'failed'
        return this.#afterMining(share ? charged(record, share) : record, outcome, transaction, receipt)
      }),
    )
    const mined = { at: Date.now(), block: receipt.blockNumber, blockHash: receipt.blockHash, shares }
    if (await this.#outbox.put({ ...transaction, mined }, head, changes))
      this.#outbox.report(receipt.success ? 'mined' : 'reverted', receipt.cost)
  }

  async #afterMining(
    record: MessageRecord,
    outcome: CallOutcome,
    transaction: Transaction,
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
    if (transaction.messages.length > 1) return transitions.readyAlone(record)
    return transitions.waiting(
      record,
      failedOnChain(receipt.hash, transaction.noOpHashes.includes(receipt.hash)),
    )
  }

  /** The same signed bytes go out again, so a copy that returns to a pool is no duplicate. */
  async #unmine(lane: Lane, transaction: Transaction, head: Block): Promise<void> {
    const { transitions, log, events } = this.#outbox.ports
    const { signer, nonce, mined } = transaction
    const changes = (await this.#outbox.recordsOf(transaction)).map((record) => {
      const share = mined?.shares[record.message.id]
      const refunded = share ? charged(record, { gas: -share.gas, wei: `${-BigInt(share.wei)}` }) : record
      return transitions.submitted(refunded, { signer, nonce })
    })
    if (
      !(await this.#outbox.put(
        { ...transaction, mined: undefined, signedAtBlock: head.number },
        head,
        changes,
      ))
    )
      return
    lane.attempts.delete(nonce)
    log.warn(
      { chain: this.#chain.name, signer, nonce },
      `A reorg undid the transaction in block ${mined?.block}.`,
    )
    events.emit('reorg', this.#chain.name, 'destination')
  }

  async #finalize(lane: Lane, head: Block): Promise<void> {
    const chain = this.#chain
    const before = Date.now() - settlingMs(chain)
    const settled = [...lane.transactions.values()].filter(({ mined }) => mined && mined.at <= before)
    if (settled.length === 0) return
    const finalHeight =
      chain.settled === chain.latest
        ? chain.finalHeightAt(head)
        : await chain.finalHeight(chain.pollIntervalMs)
    const { transitions } = this.#outbox.ports
    for (const [block = 0, transactions] of groupBy(settled, ({ mined }) => mined?.block)) {
      if (block > finalHeight) continue
      const hash = await chain.canonicalHash(block, head)
      for (const transaction of transactions) {
        if (transaction.mined?.blockHash !== hash) await this.#unmine(lane, transaction, head)
        else {
          const changes = (await this.#outbox.recordsOf(transaction)).map((record) =>
            transitions.final(record),
          )
          if (await this.#outbox.remove(transaction, changes)) this.#outbox.report('final')
        }
      }
    }
  }
}
