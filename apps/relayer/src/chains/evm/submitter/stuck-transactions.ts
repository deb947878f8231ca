import { TRANSACTION_GAS } from '../gas-limits.ts'
import type { Signer } from '../signers/signer.ts'
import type { Block } from '../types.ts'
import { coversBaseFee, type Fees, feesFor, replacementFor } from './fees.ts'
import type { Lane } from './lane.ts'
import type { Outbox } from './outbox.ts'
import { feesOf, type Payload, payloadOf, sign } from './signing.ts'
import { type Instant, isStalled, type NextStep, nextStep } from './stuck.ts'
import type { Transaction } from './transaction.ts'

const STALL_BLOCKS = 3
/** A node behind a balancer may not have heard of a transaction that is younger than this. */
const SPREAD_MS = 200
/** A pooled transaction that Ferry has no record of gets this long before a no-op outbids it. */
const TAKEOVER_BLOCKS = 10
/** Without its key a transaction cannot be repriced, so in the end its messages go by another. */
const ABANDON_BLOCKS = 300

/** Gets a lane moving again: resends, reprices, and puts no-ops in the place of what blocks it. */
export class StuckTransactions {
  readonly #outbox: Outbox
  readonly #poolReadAt = new WeakMap<Lane, number>()
  readonly #droppedCheckedAt = new WeakMap<Lane, number>()
  readonly #foundDropped = new WeakSet<Transaction>()

  constructor(outbox: Outbox) {
    this.#outbox = outbox
  }

  async unstick(lane: Lane, head: Block): Promise<void> {
    const moment: Instant = { now: Date.now(), head, blockTimeMs: this.#outbox.chain.config.blockTimeMs }
    const stalled = isStalled(lane, STALL_BLOCKS, moment)
    const { signer } = lane
    await this.#noticeDropped(lane, moment)
    if (stalled && signer) await this.#fillUnknownNonces(lane, signer, moment)
    for (const transaction of lane.unmined.filter(({ nonce }) => nonce >= (lane.minedNonce ?? 0))) {
      const step = nextStep(transaction, lane.attempts.get(transaction.nonce), stalled, moment)
      if (step === 'wait') continue
      if (!signer && isStalled(lane, ABANDON_BLOCKS, moment)) await this.#abandon(transaction)
      else await this.#apply(step, transaction, lane, head)
    }
  }

  /**
   * Has what missed a block sent again at once, if the pool lacks it. Only once each, because some nodes show no
   * pool at all.
   */
  async #noticeDropped(lane: Lane, { now, head }: Instant): Promise<void> {
    const missedABlock = (transaction: Transaction): boolean => {
      const attempt = lane.attempts.get(transaction.nonce)
      const taken = attempt !== undefined && !attempt.refusal && now - attempt.at >= SPREAD_MS
      const waits = transaction.nonce >= (lane.minedNonce ?? 0) && head.number > transaction.signedAtBlock
      return taken && waits && !this.#foundDropped.has(transaction)
    }
    const late = lane.unmined.filter(missedABlock)
    if (late.length === 0 || this.#droppedCheckedAt.get(lane) === head.number) return
    this.#droppedCheckedAt.set(lane, head.number)
    const poolNonce = await this.#outbox.chain.transactionCount(lane.address, 'pending')
    for (const transaction of late.filter(({ nonce }) => nonce >= poolNonce)) {
      this.#foundDropped.add(transaction)
      lane.attempts.delete(transaction.nonce)
    }
  }

  /** Whatever is not replaced, for want of the key or of room under the caps, is sent again as it is. */
  async #apply(step: NextStep, old: Transaction, lane: Lane, head: Block): Promise<void> {
    const { chain } = this.#outbox
    const { signer } = lane
    const wasNoOp = old.noOpHashes.length > 0
    const cancels = !wasNoOp && (step === 'cancel' || (await this.#isUnneeded(old, head)))
    const raised = cancels || step === 'reprice' ? await this.#raisedFees(old, head) : undefined
    // What no node has taken needs no higher fee to be replaced.
    const fees = raised ?? (cancels ? feesOf(old.fees) : undefined)
    if (!signer || !fees) return this.#outbox.resend(old)

    const payload = cancels ? await this.#noOp(lane) : payloadOf(old)
    const { hash, ...signed } = await sign(signer, chain.chainId, old.nonce, payload, fees)
    const hashes =
      wasNoOp || cancels ? { noOpHashes: [...old.noOpHashes, hash] } : { hashes: [...old.hashes, hash] }
    const transaction = { ...old, ...signed, ...hashes, signedAtBlock: head.number }
    await this.#outbox.put(transaction, head)
    await this.#outbox.broadcast(transaction, cancels ? 'no-op' : 'repriced')
  }

  async #raisedFees({ fees }: Transaction, head: Block): Promise<Fees | undefined> {
    const { chain, market } = this.#outbox
    return replacementFor(feesOf(fees), await market.at(head), chain.config.transactionOverrides)
  }

  /** Every message of it has been delivered by someone else, or reorged away. */
  async #isUnneeded(transaction: Transaction, head: Block): Promise<boolean> {
    const { protocols } = this.#outbox.ports
    const records = await this.#outbox.recordsOf(transaction)
    const unneeded = await Promise.all(
      records.map(
        (record) => record.orphaned || protocols.named(record.message.protocol)?.isDone(record, head.number),
      ),
    )
    return records.length === transaction.messages.length && unneeded.every(Boolean)
  }

  async #fillUnknownNonces(lane: Lane, signer: Signer, moment: Instant): Promise<void> {
    const { chain, market, ports } = this.#outbox
    const { now, head, blockTimeMs } = moment
    if (lane.unknownNonces.length === 0 || now - (this.#poolReadAt.get(lane) ?? 0) < blockTimeMs) return
    this.#poolReadAt.set(lane, now)
    lane.notePoolNonce(await chain.transactionCount(lane.address, 'pending'))
    const outbids = isStalled(lane, TAKEOVER_BLOCKS, moment)
    const nonces = lane.unknownNonces.filter((nonce) => outbids || nonce >= lane.poolNonce)
    if (nonces.length === 0) return
    const fees = feesFor(await market.at(head), chain.config.transactionOverrides)
    if (!coversBaseFee(fees, head.baseFee)) return
    const payload = await this.#noOp(lane)
    ports.log.warn(
      { chain: chain.name, signer: lane.address },
      `Nonces ${nonces.join(', ')} block this key. No-ops take their place.`,
    )
    for (const nonce of nonces) {
      const { hash, ...signed } = await sign(signer, chain.chainId, nonce, payload, fees)
      const slot = { signer: lane.address, nonce }
      const transaction = {
        ...slot,
        ...signed,
        messages: [],
        hashes: [],
        noOpHashes: [hash],
        signedAtBlock: head.number,
      }
      await this.#outbox.put(transaction, head)
      await this.#outbox.broadcast(transaction, 'no-op')
    }
  }

  /** A transfer of nothing to itself. Rollups charge more than the usual gas for one. */
  async #noOp({ address }: Lane): Promise<Payload> {
    const estimate = await this.#outbox.chain.estimateGas(
      { to: address, data: '0x', from: address },
      undefined,
    )
    const gas = estimate.success && estimate.gas > TRANSACTION_GAS ? estimate.gas * 2 : TRANSACTION_GAS
    return { to: address, data: '0x', value: 0n, gas }
  }

  async #abandon(transaction: Transaction): Promise<void> {
    const { transitions } = this.#outbox.ports
    const records = await this.#outbox.recordsOf(transaction)
    await this.#outbox.remove(
      transaction,
      records.map((record) => transitions.pending(record, 'submitter')),
    )
  }
}
