import type { Hex } from '@ferry/codec'
import type { TransactionEvent } from '../../../core/events.ts'
import type { Transaction } from '../../../core/sending/transaction.ts'
import type { NonceOrdering, Plan } from '../../../core/sending/tx-adapter.ts'
import { pauseForAge } from '../../../support/clock.ts'
import { sum } from '../../../support/numbers.ts'
import { type Demand, Lane, type LaneParts } from '../lane.ts'
import type { Version } from '../ledger.ts'
import { MAX_IN_FLIGHT, Nonces } from './nonces.ts'
import type { Instant } from './patience.ts'
import { Replacer } from './replacer.ts'
import { afterBroadcast } from './stuck.ts'
import { Tracker } from './tracker.ts'

/** After this long, one key's barrier stops holding up the other keys. */
const BARRIER_PATIENCE_MS = 120_000
/** A used nonce is routine while the block that used it is on its way. */
const USED_NONCE_PATIENCE_MS = 10_000
/** A head that is lower for less than this is taken for a lagging endpoint, not a reorg. */
const LOWER_HEAD_PATIENCE_MS = 2_000
/** However slow blocks are, a new transaction is looked for after this long. */
const FIRST_LOOK_MS = 2_000
/** Lets the block that takes a transaction reach the node. It also covers the reads of one pass. */
const SPREAD_MS = 50
const RELEASED_LOOK = { minMs: 1_000, maxMs: 30_000 }

/**
 * How old a head may be when nothing is being sent. `takenAt` says when a node took each unmined transaction, or is long ago
 * if that needs attention. Asking before a transaction can be in a block is a wasted call.
 */
export function followingHeadAgeMs(
  takenAt: readonly number[],
  { pollIntervalMs, restMs = 0 }: { pollIntervalMs: number; restMs?: number },
  { at, blockTimeMs }: Pick<Instant, 'at' | 'blockTimeMs'>,
): number {
  if (restMs === 0) return pollIntervalMs
  const dueAt = Math.min(...takenAt) + Math.min(blockTimeMs, FIRST_LOOK_MS) + SPREAD_MS
  return at < dueAt ? Math.max(restMs, pollIntervalMs) : Math.min(pollIntervalMs, at - dueAt)
}

/** A key whose transactions are mined in the order of their nonces, and are replaced until one is. */
export class NonceLane extends Lane {
  readonly #ordering: NonceOrdering<Plan, object>
  readonly #nonces: Nonces
  readonly #tracker: Tracker
  readonly #replacer: Replacer
  #highest = { block: 0, at: 0 }
  #isHeadBehind = false
  #lastBroadcast: Promise<unknown> = Promise.resolve()

  /** `pooled` are the key's nonces that the node's pool holds. */
  constructor(
    signer: Hex,
    parts: LaneParts,
    ordering: NonceOrdering<Plan, object>,
    lanes: readonly Lane[],
    pooled: readonly number[],
  ) {
    super(signer, parts)
    this.#ordering = ordering
    this.#nonces = new Nonces(this, pooled, { at: parts.clock.uptime(), block: 0 })
    const shared = { ...parts, ordering, lane: this, nonces: this.#nonces, instant: () => this.#instant }
    this.#tracker = new Tracker(shared)
    this.#replacer = new Replacer(shared, lanes)
  }

  async follow(demand: Demand): Promise<void> {
    const { chain, clock, tasks } = this.parts
    const nonces = this.#nonces
    const wanted = this.hasKey ? demand : 'none'
    if (wanted === 'none' && this.transactions.length === 0 && !nonces.isBehindBarrier) return

    // What needs no head is asked beside it, which saves each message a round trip.
    let poolNonce: number | undefined
    const poolRead =
      wanted === 'sending' &&
      tasks.run(`pool nonce of ${this.signer}`, async () => {
        poolNonce = await this.#readPoolNonce()
      })
    const isFirstLook = this.minedNonce === undefined && this.transactions.length === 0
    const [head, firstNonce] = await Promise.all([
      chain.head(this.#headAgeMs(wanted)),
      isFirstLook ? this.#ordering.nonceAt(this.signer, 'latest') : undefined,
    ])
    const now = clock.uptime()
    this.#isHeadBehind = head.number < this.#highest.block && now - this.#highest.at < LOWER_HEAD_PATIENCE_MS
    if (this.#isHeadBehind) return
    this.#highest = { block: head.number, at: now }
    if (firstNonce !== undefined) nonces.noteMined(firstNonce, this.#instant)

    // With nothing out, a pending nonce that is still the mined one shows that nobody has used the key.
    if (this.unmined.length === 0) await poolRead
    const isUnchanged = this.unmined.length === 0 && poolNonce !== undefined && poolNonce === this.minedNonce
    await this.#tracker.follow(head, wanted !== 'none', isUnchanged)
    this.#replacer.start(wanted !== 'none')
    await poolRead
    // Following may have found a reorg, after which the pending nonce must be read again.
    if (wanted !== 'none' && !nonces.barrier) await this.#readPoolNonce()
  }

  get room(): number {
    return this.#roomAfter([])
  }

  override get mayHaveRoom(): boolean {
    return this.hasKey && (!this.#nonces.barrier || this.room > 0 || this.opening !== undefined)
  }

  override get opening(): number | undefined {
    const [first] = this.pending
    const vacancy = first && this.#nonces.attempts.get(first.nonce)?.vacantSince ? first.nonce : undefined
    return this.#nonces.gap ?? vacancy
  }

  override get holdsUpAll(): boolean {
    const since = this.#nonces.barrier?.since ?? 0
    return this.#isBehindBarrier && this.parts.clock.uptime() - since < BARRIER_PATIENCE_MS
  }

  override resync(): void {
    this.#nonces.resync()
  }

  async place(versions: readonly Version[], opening: number | undefined): Promise<Version[]> {
    const [first] = versions
    // An opening needs no room: the transactions that take up the room are waiting for it.
    if (!first || (opening !== undefined && opening !== this.opening)) return []
    const nonce = opening ?? this.#nonces.next
    const vacant = this.parts.ledger.at({ signer: this.signer, nonce })
    if (vacant) return this.#replacer.standIn(vacant, first)
    if (this.pending.length === 0) this.#nonces.moved = this.#instant
    const fits = (_: Version, at: number): boolean =>
      opening !== undefined || this.#roomAfter(versions.slice(0, at).map(({ plan }) => plan)) > 0
    return versions.filter(fits).map((version, at) => ({ ...version, nonce: nonce + at }))
  }

  /** A broadcast does not wait for the one before. A sequencer with no pool refuses one that overtakes, so that is offered again. */
  broadcast(transaction: Transaction, event: TransactionEvent): Promise<void> {
    const earlier = this.#lastBroadcast
    const sent = this.#offer(transaction, event).then(async () => {
      if (event !== 'sent' || this.#nonces.attempts.get(transaction.nonce)?.refusal?.kind !== 'nonce-high')
        return
      await earlier
      if (this.parts.ledger.at(transaction) === transaction) await this.#offer(transaction, 'resent')
    })
    this.#lastBroadcast = Promise.all([earlier, sent]).then(() => undefined)
    return sent
  }

  override status(): ReturnType<Lane['status']> {
    return { ...super.status(), nextNonce: this.minedNonce === undefined ? undefined : this.#nonces.next }
  }

  protected get problem(): string | undefined {
    const { overspend, attempts } = this.#nonces
    // A node refuses what may not be repriced, and then the limit is what the operator can change.
    if (overspend) return `replacing its transaction ${overspend}`
    // A later nonce that is refused is only waiting its turn.
    const [first] = this.pending
    const refusal = first && (this.hasKey || !first.released) && attempts.get(first.nonce)?.refusal
    if (
      refusal &&
      (refusal.kind !== 'nonce-low' || this.#instant.at - refusal.since.at > USED_NONCE_PATIENCE_MS)
    )
      return `the RPC refuses its transaction: ${refusal.detail}`
    return this.#isBehindBarrier ? 'it waits for transactions that Ferry has no record of' : undefined
  }

  get #isBehindBarrier(): boolean {
    return !this.parts.sharesKeys && this.#nonces.isBehindBarrier
  }

  get #instant(): Instant {
    const { chain, clock } = this.parts
    const { blockTimeMs } = chain.config
    const isIdle = chain.activity().pace === 'idle'
    return { at: clock.uptime(), block: this.#highest.block, blockTimeMs, isIdle }
  }

  /** None while one is refused or on trial, or while the pool may hold nonces that Ferry has no record of. */
  #roomAfter(planned: readonly Plan[]): number {
    const { pending } = this
    const { attempts, barrier } = this.#nonces
    const inDoubt = pending.some(
      ({ nonce, trial, released }) => trial || released || attempts.get(nonce)?.refusal,
    )
    const out = [...pending.map((transaction) => this.#ordering.planOf(transaction)), ...planned]
    const isFull = sum(out.map(({ gas }) => gas)) >= this.#ordering.gasInFlight()
    const isHeld = this.#isHeadBehind || this.awaitsRefund || this.#isBehindBarrier
    return !this.hasKey || !barrier || inDoubt || isFull || isHeld ? 0 : MAX_IN_FLIGHT - out.length
  }

  #headAgeMs(demand: Demand): number {
    const { chain, clock } = this.parts
    const { attempts, moved } = this.#nonces
    if (demand === 'sending') return SPREAD_MS
    if (demand === 'waiting' || this.#isBehindBarrier) return chain.pollIntervalMs
    const { unmined } = this
    const now = { at: clock.uptime(), blockTimeMs: chain.config.blockTimeMs }
    if (unmined.length > 0 && unmined.every(({ released }) => released))
      return pauseForAge(now.at - moved.at, RELEASED_LOOK)
    const takenAt = unmined.map(({ nonce }) => {
      const attempt = attempts.get(nonce)
      return attempt && !attempt.open && !attempt.refusal ? attempt.at : Number.NEGATIVE_INFINITY
    })
    return followingHeadAgeMs(takenAt, chain, now)
  }

  async #readPoolNonce(): Promise<number> {
    const nonce = await this.#ordering.nonceAt(this.signer, 'pending')
    this.#nonces.notePool(nonce, this.parts.clock.uptime())
    return nonce
  }

  async #offer(version: Transaction, event: TransactionEvent): Promise<void> {
    const { attempts } = this.#nonces
    const { nonce } = version
    const before = attempts.get(nonce) ?? { at: 0 }
    attempts.set(nonce, { ...before, open: true })
    const ahead = this.pending.filter((other) => other.nonce < nonce).length
    const error = await this.offer(version, event)
    const isNewCall = event !== 'resent' && event !== 'repriced'
    attempts.set(nonce, afterBroadcast(before, { version, ahead, error, isNewCall }, this.#instant))
  }
}
