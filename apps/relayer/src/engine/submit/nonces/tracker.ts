import type { Hex } from '@ferry/codec'
import type { Head } from '../../../core/block.ts'
import { hasSettled } from '../../../core/chain-driver.ts'
import { RpcError } from '../../../core/rpc-error.ts'
import type { Booking, Transaction } from '../../../core/sending/transaction.ts'
import { groupBy } from '../../../support/collections.ts'
import { completionOf } from '../settlement.ts'
import type { NonceLaneParts } from './nonces.ts'
import { findReceipt, Receipts } from './receipts.ts'

const MIN_NONCE_AGE_MS = 2_000

/** Follows one key's nonce, and its mined transactions out of their blocks or on to finality. */
export class Tracker {
  readonly #parts: NonceLaneParts
  readonly #receipts: Receipts
  /** Where and when the nonce was last read, and the last head that is known to have undone nothing since. */
  #read: { hash: Hex | undefined; at: number } | undefined
  #followedTo: Hex | undefined

  constructor(parts: NonceLaneParts) {
    this.#parts = parts
    this.#receipts = new Receipts(parts)
  }

  /**
   * Returns once the nonce is known at this head. Receipts and finality follow in the background. `isWanted` asks for
   * the nonce even if nothing is waiting to be mined, and `isUnchanged` says that it is known in another way.
   */
  async follow(head: Head, isWanted: boolean, isUnchanged: boolean): Promise<void> {
    const { chain, clock, lane, nonces, tasks } = this.#parts
    const { unmined } = lane
    const ageMs = clock.uptime() - (this.#read?.at ?? Number.NEGATIVE_INFINITY)
    // A head that extends the last one has undone nothing.
    const isExtension = this.#followedTo === head.hash || this.#followedTo === head.parentHash
    const mayBeUndone = !isExtension && ageMs >= (chain.restMs ?? 0)
    // One wrong answer must not hold up a lane on a chain whose next block waits for that lane.
    const isStale =
      unmined.some(({ released }) => !released) &&
      ageMs > Math.max(MIN_NONCE_AGE_MS, 2 * chain.config.blockTimeMs)
    const waits = isWanted || unmined.length > 0 || nonces.isBehindBarrier
    const reads = isStale || (this.#read?.hash !== head.hash && (waits || mayBeUndone))
    if (reads && !isUnchanged) await this.#readNonce(head)
    if (reads || isUnchanged) this.#read = { hash: head.hash, at: clock.uptime() }
    if (reads || isUnchanged || isExtension) this.#followedTo = head.hash

    tasks.start(`receipts of ${lane.signer}`, () => this.#receipts.settle(head))
    tasks.start(`finality of ${lane.signer}`, () => this.#finalize(head))
  }

  /** A nonce that has fallen is a reorg only if the blocks say so too. Otherwise it is a stale answer. */
  async #readNonce(head: Head): Promise<void> {
    const { lane, nonces, ordering, instant } = this.#parts
    const nonce = await ordering.nonceAt(lane.signer, head.number)
    const undone = lane.transactions.filter((transaction) => transaction.mined && transaction.nonce >= nonce)
    const [first] = undone
    if (first?.mined?.blockHash && (await this.#hashAt(first.mined.block, head)) === first.mined.blockHash)
      return nonces.noteMined(Math.max(lane.minedNonce ?? 0, first.nonce + 1), instant())
    // In turn, because two of them may have charged one message.
    for (const transaction of undone) await this.#undo(transaction, head)
    nonces.noteMined(nonce, instant())
  }

  /** From the block itself: on some chains, a block's `parentHash` is not its parent's hash. */
  async #hashAt(block: number, head: Head): Promise<Hex | undefined> {
    if (block === head.number) return head.hash
    const hash = await this.#parts.ordering.hashAt(block)
    if (hash || block > head.number) return hash
    throw new RpcError('unknown-block', `the RPC has no block ${block}, though its head is ${head.number}`)
  }

  async #undo(transaction: Transaction, head: Head): Promise<void> {
    const { nonces, settlement } = this.#parts
    if (await settlement.undone(transaction, head.number)) nonces.attempts.delete(transaction.nonce)
  }

  async #finalize(head: Head): Promise<void> {
    const { chain, clock, lane, settlement } = this.#parts
    const settled = lane.transactions.filter(
      ({ mined }) => mined && hasSettled(clock.now() - mined.at, chain, true),
    )
    if (settled.length === 0) return
    const { height } = await chain.finality(Math.max(chain.pollIntervalMs, chain.restMs ?? 0))

    for (const [block = 0, transactions] of groupBy(settled, ({ mined }) => mined?.block)) {
      const standing = block <= height && (await this.#finalHashOf(transactions[0] as Transaction, head))
      if (!standing) continue
      for (const transaction of transactions) {
        const { blockHash = standing.hash } = transaction.mined as Booking
        if (blockHash === standing.hash || (await this.#hasSameReceipt(transaction)))
          await settlement.final(transaction)
        else await this.#undo(transaction, head)
      }
    }
  }

  /** The hash that its block has now; `undefined` while the indexer, which must notice deeper reorgs, is not there yet. */
  async #finalHashOf(transaction: Transaction, head: Head): Promise<{ hash: Hex | undefined } | undefined> {
    const { chain, clock, messages } = this.#parts
    const { at, block, blockHash } = transaction.mined as Booking
    // The first message stands for all, as a block's events are stored together.
    const [record] = await messages.getMany(transaction.messages.slice(0, 1).map(({ id }) => id))
    const seen = record && completionOf(record)
    if (!seen && record?.state === 'delivered' && !hasSettled(clock.now() - at, chain, false))
      return undefined
    // The indexer reads only final blocks, so its event spares a call. With no `reorgPeriod` every block is final.
    const isIndexed =
      chain.config.reorgPeriod !== 0 && seen?.block === block && transaction.hashes.includes(seen.transaction)
    const isParent = block === head.number - 1 && head.parentHash === blockHash
    return { hash: isIndexed || isParent ? blockHash : await this.#hashAt(block, head) }
  }

  /** On some chains a receipt's block hash is not the header's, so a reorg must have changed the receipt too. */
  async #hasSameReceipt(transaction: Transaction): Promise<boolean> {
    const { inclusion, error } = await findReceipt(this.#parts.ordering, transaction)
    if (error) throw error
    return inclusion?.blockHash === transaction.mined?.blockHash
  }
}
