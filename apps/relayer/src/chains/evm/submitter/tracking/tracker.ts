import type { Hex } from 'viem'
import { hasSettled } from '../../../../core/chain-driver.ts'
import { COMPLETION_FACT, type Completion } from '../../../../core/record.ts'
import { RpcError } from '../../../../core/rpc-error.ts'
import { charged } from '../../../../core/transitions.ts'
import { groupBy } from '../../../../support/collections.ts'
import { settleAll } from '../../../../support/settle-all.ts'
import type { EvmChain } from '../../chain.ts'
import type { Block } from '../../types.ts'
import type { Lane } from '../lane.ts'
import type { Outbox } from '../outbox.ts'
import type { Transaction } from '../transaction.ts'
import { findReceipt } from './receipts.ts'
import { Settlement } from './settlement.ts'

const nonceMaxAgeMs = ({ config }: EvmChain): number => Math.max(2_000, 2 * config.blockTimeMs)

/** Follows transactions into blocks, out of them again, and on to finality. */
export class Tracker {
  readonly #outbox: Outbox
  readonly #chain: EvmChain
  readonly #settlement: Settlement
  readonly #positions = new Map<
    Lane,
    { read: { hash: Hex; at: number } | undefined; followedTo: Hex | undefined }
  >()

  constructor(outbox: Outbox) {
    this.#outbox = outbox
    this.#chain = outbox.chain
    this.#settlement = new Settlement(outbox)
  }

  /**
   * Returns once the lane's nonce is known at this head. Receipts and finality follow in the background. `sending`
   * asks for the nonce even if nothing of the lane's own is waiting to be mined.
   */
  async follow(lane: Lane, head: Block, sending: boolean): Promise<void> {
    const waits = sending || lane.unmined.length > 0 || lane.isBehindBarrier
    if (!waits && lane.transactions.size === 0) return
    const { read, followedTo } = this.#positions.get(lane) ?? {}
    // A head that extends the last one has undone nothing.
    const isExtension = followedTo === head.hash || followedTo === head.parentHash
    // One wrong answer must not hold up a lane on a chain whose next block waits for that lane.
    const isStale = lane.unmined.length > 0 && Date.now() - (read?.at ?? 0) > nonceMaxAgeMs(this.#chain)
    const mayBeUndone = !isExtension && Date.now() - (read?.at ?? 0) >= this.#chain.restMs
    const reads = isStale || (read?.hash !== head.hash && (waits || mayBeUndone))
    if (reads) await this.#readNonce(lane, head)
    this.#positions.set(lane, {
      read: reads ? { hash: head.hash, at: Date.now() } : read,
      followedTo: reads || isExtension ? head.hash : followedTo,
    })

    const { tasks } = this.#outbox
    for (const transaction of lane.unmined.filter(({ nonce }) => nonce < (lane.minedNonce ?? 0)))
      tasks.start(`receipt of ${lane.address} ${transaction.nonce}`, () =>
        this.#settlement.settle(transaction, head),
      )
    tasks.start(`finality of ${lane.address}`, () => this.#finalize(lane, head))
  }

  /** For a lane whose nonce is known in another way to be unchanged at this head. */
  noteUnchanged(lane: Lane, head: Block): void {
    this.#positions.set(lane, { read: { hash: head.hash, at: Date.now() }, followedTo: head.hash })
  }

  /** A nonce that has fallen is a reorg only if the blocks say so too. Otherwise it is a stale answer. */
  async #readNonce(lane: Lane, head: Block): Promise<void> {
    const nonce = await this.#chain.transactionCount(lane.address, head.number)
    const undone = [...lane.transactions.values()]
      .filter((transaction) => transaction.mined && transaction.nonce >= nonce)
      .sort((a, b) => a.nonce - b.nonce)
    const first = undone[0]?.mined
    if (first && (await this.#hashAt(first.block, head)) === first.blockHash)
      return lane.noteMinedNonce(Math.max(lane.minedNonce ?? 0, (undone[0]?.nonce ?? 0) + 1), head)
    await settleAll(undone.map((transaction) => this.#unmine(lane, transaction, head)))
    lane.noteMinedNonce(nonce, head)
  }

  /** From the block itself: on some chains, a block's `parentHash` is not its parent's hash. */
  async #hashAt(number: number, head: Block): Promise<Hex | undefined> {
    if (number === head.number) return head.hash
    const block = await this.#chain.block(number)
    if (block || number > head.number) return block?.hash
    throw new RpcError('unknown-block', `the RPC has no block ${number}, though its head is ${head.number}`)
  }

  /** On some chains a receipt's block hash is not the header's, so a reorg must have changed the receipt too. */
  async #hasSameReceipt({ hashes, noOpHashes, mined }: Transaction): Promise<boolean> {
    const search = await findReceipt(this.#chain, [...hashes, ...noOpHashes])
    if (!search.receipt && search.error) throw search.error
    return search.receipt?.blockHash === mined?.blockHash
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
    const unmined = { ...transaction, mined: undefined, signedAtBlock: head.number }
    if (!(await this.#outbox.put(transaction, unmined, head, changes, -BigInt(mined?.overhead ?? 0)))) return
    lane.attempts.delete(nonce)
    log.warn(
      { chain: this.#chain.name, signer, nonce },
      `A reorg undid the transaction in block ${mined?.block}.`,
    )
    events.emit('reorg', this.#chain.name, 'destination')
  }

  /** What the indexer has seen of its delivery. The first message stands for all, as a block's logs are stored together. */
  async #indexed({ messages: [first] }: Transaction): Promise<Completion | 'not-yet' | undefined> {
    const [record] = first ? await this.#outbox.ports.messages.getMany([first.id]) : []
    const completion = record?.facts[COMPLETION_FACT] as Completion | undefined
    return completion ?? (record?.state === 'delivered' ? 'not-yet' : undefined)
  }

  async #finalize(lane: Lane, head: Block): Promise<void> {
    const chain = this.#chain
    const settled = [...lane.transactions.values()].filter(
      ({ mined }) => mined && hasSettled(Date.now() - mined.at, chain, true),
    )
    if (settled.length === 0) return
    const finalHeight =
      chain.settled === chain.latest
        ? chain.finalHeightAt(head)
        : await chain.finalHeight(Math.max(chain.pollIntervalMs, chain.restMs))
    const { transitions } = this.#outbox.ports
    for (const [block = 0, transactions] of groupBy(settled, ({ mined }) => mined?.block)) {
      const [first] = transactions as [Transaction]
      if (block > finalHeight) continue
      const seen = await this.#indexed(first)
      if (seen === 'not-yet' && !hasSettled(Date.now() - (first.mined?.at ?? 0), chain, false)) continue
      // The indexer reads only final blocks, so its log of the transaction spares a call. With no `reorgPeriod` every block is final.
      const isProven =
        chain.config.reorgPeriod !== 0 &&
        typeof seen === 'object' &&
        seen.block === block &&
        first.hashes.includes(seen.transaction)
      const isParent = block === head.number - 1 && head.parentHash === first.mined?.blockHash
      const hash = isProven || isParent ? first.mined?.blockHash : await this.#hashAt(block, head)
      for (const transaction of transactions) {
        if (transaction.mined?.blockHash !== hash && !(await this.#hasSameReceipt(transaction)))
          await this.#unmine(lane, transaction, head)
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
