import { within } from '@ferry/ism/timing'
import type { TransactionEvent } from '../../../../core/events.ts'
import type { Block } from '../../types.ts'
import { type Draft, issueAndBroadcast } from '../issue.ts'
import type { Lane } from '../lane.ts'
import { type Size, smallerCount } from '../limits.ts'
import { type Outbox, READ_PATIENCE_MS } from '../outbox.ts'
import { markOf } from '../patience.ts'
import { DEFAULT_BATCH_SIZE } from '../planning/grouping.ts'
import { type Fees, rebuildFees, replacementFor, smallerVersionFees } from '../pricing/fees.ts'
import { feesOf, payloadOf, sizeOfSigned } from '../signing.ts'
import { carriedBy, newestHash, type Transaction, type Trial } from '../transaction.ts'
import { noOpFor } from './no-op.ts'
import { repack } from './repack.ts'

/** Each stays with the nonce until that is mined. */
const MAX_FILLERS = 3

/** Its size is not blamed for a refusal that the node put down to funds. */
const refusedSize = (lane: Lane, transaction: Transaction): Size | undefined =>
  lane.attempts.get(transaction.nonce)?.refusal?.kind === 'no-funds' ? undefined : sizeOfSigned(transaction)

export function standInFor(lane: Lane, transaction: Transaction): Trial {
  return {
    kind: 'stand-in',
    refused: refusedSize(lane, transaction),
    setAside: carriedBy(transaction)[0]?.id,
  }
}

/** Signs and broadcasts other versions of one transaction. Each method returns false if it could make none. */
export class Replacer {
  readonly #outbox: Outbox
  readonly #lane: Lane
  readonly #old: Transaction
  readonly #head: Block

  constructor(outbox: Outbox, old: Transaction, head: Block) {
    this.#outbox = outbox
    this.#lane = outbox.laneOf(old)
    this.#old = old
    this.#head = head
  }

  async reprice(): Promise<boolean> {
    const { chain, market } = this.#outbox
    const old = this.#old
    const fees = replacementFor(
      feesOf(old.fees),
      await market.at(this.#head),
      chain.config.transactionOverrides,
    )
    if (!fees) return false
    return this.#send(
      { payload: payloadOf(old), fees, carried: carriedBy(old), trial: old.trial },
      'repriced',
    )
  }

  async shrink(): Promise<boolean> {
    const old = this.#old
    const carried = this.#rotated(carriedBy(old))
    const count = this.#smallerCount()
    const part = await repack(this.#outbox, old, carried, count, this.#head)
    if (typeof part === 'string') return part === 'none-pass' && this.cancel()
    const trial = { kind: 'shrunk' as const, refused: refusedSize(this.#lane, old) }
    return this.#send({ ...part, fees: (await this.smallerFees()) ?? feesOf(old.fees), trial }, 'rebuilt')
  }

  async rebuild(): Promise<boolean> {
    const { chain, market } = this.#outbox
    const old = this.#old
    const { searches, takenFees } = this.#lane.attempts.get(old.nonce) ?? {}
    const count = (searches?.count ?? 0) + 1
    const last = markOf({ now: Date.now(), head: this.#head })
    this.#lane.amendAttempt(old.nonce, { searches: { count, last } })
    const size = chain.config.maxBatchSize ?? DEFAULT_BATCH_SIZE
    const whole = await repack(this.#outbox, old, this.#rotated(old.messages), size, this.#head)
    if (whole === 'unknown') return false
    const overrides = chain.config.transactionOverrides
    const fees = rebuildFees(takenFees && feesOf(takenFees), count, await market.at(this.#head), overrides)
    return whole === 'none-pass' ? this.#noOp(fees) : this.#send({ ...whole, fees }, 'rebuilt')
  }

  /** `hasReady` says whether a ready message could take the nonce, which costs nothing, unlike a no-op. */
  async giveWay(hasReady: boolean): Promise<boolean> {
    const lane = this.#lane
    const { nonce } = this.#old
    const { vacantSince, fillers = 0 } = lane.attempts.get(nonce) ?? {}
    const fees = await this.smallerFees()
    if (fees && hasReady && !vacantSince && fillers < MAX_FILLERS) {
      const mark = markOf({ now: Date.now(), head: this.#head })
      lane.amendAttempt(nonce, { vacantSince: mark, fillers: fillers + 1 })
      return true
    }
    lane.amendAttempt(nonce, { vacantSince: undefined })
    if (!hasReady && lane.pending.at(-1)?.nonce === nonce) return false
    return fees !== undefined && this.#noOp(fees, standInFor(lane, this.#old))
  }

  /** Puts a no-op in the place of a call that would fail, which costs more. */
  async cancel(): Promise<boolean> {
    return this.#noOp((await this.smallerFees()) ?? feesOf(this.#old.fees))
  }

  /** Whether it is no no-op, and every message of it has been delivered by someone else, or reorged away. */
  async isUnneeded(): Promise<boolean> {
    const old = this.#old
    if (old.noOpHashes.includes(newestHash(old))) return false
    const { protocols } = this.#outbox.ports
    const records = await this.#outbox.recordsOf(old)
    const unneeded = Promise.all(
      records.map(
        (record) =>
          record.orphaned || protocols.named(record.message.protocol)?.isDone(record, this.#head.number),
      ),
    )
    const answers = await within(unneeded, READ_PATIENCE_MS).catch(() => undefined)
    return records.length === old.messages.length && (answers?.every(Boolean) ?? false)
  }

  /** `undefined` when the operator's caps leave no fee that outbids what a node holds. */
  async smallerFees(): Promise<Fees | undefined> {
    const { chain, market } = this.#outbox
    const { fees, nonce } = this.#old
    const attempt = this.#lane.attempts.get(nonce)
    // What this process has not offered, a node may hold all the same.
    const taken = attempt ? attempt.takenFees : fees
    if (!taken) return feesOf(fees)
    return smallerVersionFees(feesOf(taken), await market.at(this.#head), chain.config.transactionOverrides)
  }

  /** One message may be what the node minds, so each search starts from another. */
  #rotated<T>(messages: readonly T[]): T[] {
    const searches = this.#lane.attempts.get(this.#old.nonce)?.searches?.count ?? 0
    const first = searches % Math.max(1, messages.length)
    return [...messages.slice(first), ...messages.slice(0, first)]
  }

  #smallerCount(): number {
    const { chain, limits } = this.#outbox
    const old = this.#old
    const kind = this.#lane.attempts.get(old.nonce)?.refusal?.kind
    const count = smallerCount(limits, {
      count: carriedBy(old).length,
      size: sizeOfSigned(old),
      isRefused: kind === 'other' || kind === 'range',
      isProbe: old.trial?.kind === 'probe',
    })
    return Math.min(count, chain.config.maxBatchSize ?? count)
  }

  async #noOp(fees: Fees, trial?: Trial): Promise<boolean> {
    const payload = await noOpFor(this.#outbox.chain, this.#lane.address)
    return payload !== undefined && this.#send({ payload, fees, carried: [], trial }, 'no-op')
  }

  #send(draft: Omit<Draft, 'base'>, event: TransactionEvent): Promise<boolean> {
    return issueAndBroadcast(this.#outbox, { ...draft, base: this.#old }, event, this.#head)
  }
}
