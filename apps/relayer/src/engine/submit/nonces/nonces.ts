import type { Transaction } from '../../../core/sending/transaction.ts'
import type { NonceOrdering, Plan } from '../../../core/sending/tx-adapter.ts'
import type { Lane, LaneParts } from '../lane.ts'
import type { Instant, Mark } from './patience.ts'
import type { Attempt } from './stuck.ts'

export const MAX_IN_FLIGHT = 64

/** What the parts of one nonce lane share. */
export interface NonceLaneParts extends LaneParts {
  ordering: NonceOrdering<Plan, object>
  lane: Lane
  nonces: Nonces
  instant(): Instant
}

/** What is known of one key's nonces beyond its stored transactions: which the pool holds, and how broadcasts went. */
export class Nonces {
  readonly attempts = new Map<number, Attempt>()
  /** The account's nonce with the node's pool counted. */
  poolNonce = 0
  /** When a nonce was last mined, or else when the lane last got work. */
  moved: Mark
  /**
   * The pool's nonce when Ferry last started, or saw a reorg. Transactions below it that Ferry has no record of may
   * be its own, from before the store lost them, so their messages must not be sent again until they are mined.
   */
  barrier: { nonce: number; since: number } | undefined
  /** The unknown nonces that were last found free for a ready message. */
  offeredGaps: readonly number[] = []
  /** Why the budget forbade the last repricing or no-op. */
  overspend: string | undefined
  readonly #lane: Pick<Lane, 'minedNonce' | 'transactions'>
  /** Unmined nonces that a pool was seen to hold. A gap may hide them from the pending nonce, then or later. */
  #pooled: readonly number[]

  constructor(lane: Pick<Lane, 'minedNonce' | 'transactions'>, pooled: readonly number[], now: Mark) {
    this.#lane = lane
    this.#pooled = pooled
    this.moved = now
  }

  get next(): number {
    const { minedNonce = 0, transactions } = this.#lane
    return Math.max(minedNonce, this.poolNonce, (transactions.at(-1)?.nonce ?? -1) + 1)
  }

  get isBehindBarrier(): boolean {
    const { minedNonce = 0, transactions } = this.#lane
    const carries = (nonce: number): boolean =>
      transactions.some((transaction) => transaction.nonce === nonce && transaction.messages.length > 0)
    for (let nonce = minedNonce; nonce < (this.barrier?.nonce ?? 0); nonce++) if (!carries(nonce)) return true
    return false
  }

  /** Nonces that must be mined before Ferry's can be, and that it has no transaction for. */
  get unknownNonces(): number[] {
    const { minedNonce, transactions } = this.#lane
    const known = new Set(transactions.map(({ nonce }) => nonce))
    const ceiling = Math.max(
      this.barrier?.nonce ?? 0,
      transactions.findLast(({ mined }) => !mined)?.nonce ?? 0,
    )
    const nonces: number[] = []
    for (let nonce = minedNonce ?? ceiling; nonce < ceiling && nonces.length < MAX_IN_FLIGHT; nonce++)
      if (!known.has(nonce)) nonces.push(nonce)
    return nonces
  }

  /** The nonce below its own transactions that a ready message may take. */
  get gap(): number | undefined {
    if (this.offeredGaps.length === 0 || this.isBehindBarrier) return undefined
    return this.unknownNonces.find((nonce) => this.offeredGaps.includes(nonce))
  }

  amendAttempt({ nonce }: Transaction, fields: Partial<Attempt>): void {
    const attempt = this.attempts.get(nonce)
    if (attempt) this.attempts.set(nonce, { ...attempt, ...fields })
  }

  noteMined(nonce: number, now: Mark): void {
    const lane = this.#lane
    if (nonce === lane.minedNonce) return
    // A reorg may have put transactions that Ferry has long forgotten back in the pool.
    if (nonce < (lane.minedNonce ?? 0)) this.resync()
    lane.minedNonce = nonce
    this.overspend = undefined
    this.#pooled = this.#pooled.filter((pooled) => pooled >= nonce)
    for (const attempted of this.attempts.keys()) if (attempted < nonce) this.attempts.delete(attempted)
    this.moved = now
  }

  /** A pending nonce that falls lifts no barrier: the pool may have dropped one transaction, and kept those behind it. */
  notePool(nonce: number, at: number): void {
    this.poolNonce = nonce
    if (!this.barrier && nonce > (this.#lane.minedNonce ?? 0)) this.#pooled = [...this.#pooled, nonce - 1]
    const withinReach = this.#pooled.filter((pooled) => pooled < nonce + MAX_IN_FLIGHT)
    this.barrier = { nonce: Math.max(-1, ...withinReach) + 1, since: this.barrier?.since ?? at }
  }

  resync(): void {
    this.barrier = undefined
    this.offeredGaps = []
    this.poolNonce = 0
  }
}
