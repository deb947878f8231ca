import type { Block } from '../../types.ts'
import { issueAndBroadcast } from '../issue.ts'
import type { Lane } from '../lane.ts'
import type { Outbox } from '../outbox.ts'
import { hasWaited } from '../patience.ts'
import { coversBaseFee, feesFor } from '../pricing/fees.ts'
import { gapFillers } from './gaps.ts'
import { noOpFor } from './no-op.ts'
import { STALL_BLOCKS } from './stuck.ts'

/** A node behind a balancer may not have heard of a transaction that is younger than this. */
const SPREAD_MS = 200

/** Compares a lane with the node's pool: what the pool has lost, and which nonces nothing will fill. */
export class PoolCheck {
  readonly #outbox: Outbox
  readonly #gapsCheckedAt = new WeakMap<Lane, number>()
  readonly #dropsCheckedAt = new WeakMap<Lane, number>()
  readonly #foundDropped = new WeakSet<object>()

  constructor(outbox: Outbox) {
    this.#outbox = outbox
  }

  async run(lane: Lane, head: Block, hasReady: boolean): Promise<void> {
    await this.#noticeDropped(lane, head)
    await this.#fillUnknownNonces(lane, head, hasReady)
  }

  /**
   * Has what missed a block sent again at once, if the pool lacks it. Only once each, because some nodes show no
   * pool at all.
   */
  async #noticeDropped(lane: Lane, head: Block): Promise<void> {
    const late = lane.pending.filter((transaction) => {
      const attempt = lane.attempts.get(transaction.nonce)
      const taken = attempt && !attempt.open && !attempt.refusal && Date.now() - attempt.at >= SPREAD_MS
      return taken && head.number > transaction.signedAtBlock && !this.#foundDropped.has(transaction)
    })
    if (late.length === 0 || this.#dropsCheckedAt.get(lane) === head.number) return
    this.#dropsCheckedAt.set(lane, head.number)
    const poolNonce = await this.#outbox.chain.transactionCount(lane.address, 'pending')
    for (const transaction of late.filter(({ nonce }) => nonce >= poolNonce)) {
      this.#foundDropped.add(transaction)
      lane.amendAttempt(transaction.nonce, { dropped: true })
    }
  }

  async #fillUnknownNonces(lane: Lane, head: Block, hasReady: boolean): Promise<void> {
    const outbox = this.#outbox
    const { chain, market, ports } = outbox
    const instant = outbox.instant(head)
    const patience = lane.isBehindBarrier ? STALL_BLOCKS : 1
    if (!lane.signer || lane.unknownNonces.length === 0 || !hasWaited(lane.moved, patience, instant)) return
    if (instant.now - (this.#gapsCheckedAt.get(lane) ?? 0) < instant.blockTimeMs) return
    this.#gapsCheckedAt.set(lane, instant.now)
    lane.notePoolNonce(await chain.transactionCount(lane.address, 'pending'))
    const { offered, noOps: nonces } = gapFillers(lane, hasReady, instant)
    lane.offeredGaps = offered
    if (nonces.length === 0) return
    const fees = feesFor(await market.at(head), chain.config.transactionOverrides)
    const payload = coversBaseFee(fees, head.baseFee) && (await noOpFor(chain, lane.address))
    if (!payload) return
    ports.log.warn(
      { chain: chain.name, signer: lane.address },
      `Nonces ${nonces.join(', ')} block this key. No-ops take their place.`,
    )
    for (const nonce of nonces) {
      const draft = { base: { signer: lane.address, nonce }, payload, fees, carried: [] }
      if (!(await issueAndBroadcast(outbox, draft, 'no-op', head))) return
    }
  }
}
