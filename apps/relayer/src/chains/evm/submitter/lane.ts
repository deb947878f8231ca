import type { Address } from 'viem'
import type { LaneStatus } from '../../../core/stores.ts'
import { bigMax, bigSum, sum } from '../../../support/numbers.ts'
import { blockGas } from '../gas-limits.ts'
import type { Signer } from '../signers/signer.ts'
import type { Block } from '../types.ts'
import type { Attempt } from './attempt.ts'
import type { Mark } from './patience.ts'
import type { Transaction } from './transaction.ts'

export const MAX_IN_FLIGHT = 64
const BLOCKS_OF_GAS_IN_FLIGHT = 3
const USED_NONCE_PATIENCE_MS = 10_000

/** One key's nonces on one chain. */
export class Lane {
  readonly address: Address
  /** Unset for a key that has left the config while it had transactions out. */
  readonly signer: Signer | undefined
  readonly transactions = new Map<number, Transaction>()
  readonly attempts = new Map<number, Attempt>()
  /** The account's nonce at the head, and with the node's pool counted. Unset until first read. */
  minedNonce: number | undefined
  poolNonce = 0
  /** When a nonce was last mined, or else when the lane last got work. */
  moved: Mark
  /**
   * The pool's nonce when Ferry last started, or saw a reorg. Transactions below it that Ferry has no record of may
   * be its own, from before Redis lost them, so their messages must not be sent again until they are mined.
   */
  barrier: { nonce: number; since: number } | undefined
  balance: { wei: bigint; at: number } | undefined
  /** The balance that it was last found to lack. */
  short: bigint | undefined
  /** Why the budget forbade its last repricing or no-op. */
  overspend: string | undefined
  /** The unknown nonces that were last found free for a ready message. */
  offeredGaps: readonly number[] = []
  /** The most that may have been spent since `balance` was read. */
  #reserved = 0n
  /** Unmined nonces that a pool was seen to hold. A gap may hide them from the pending nonce, then or later. */
  #pooled: readonly number[] = []
  readonly #now: () => number

  constructor(address: Address, signer: Signer | undefined, now: () => number = Date.now) {
    this.#now = now
    this.moved = { at: now(), block: 0 }
    this.address = address
    this.signer = signer
  }

  /** In nonce order. */
  get unmined(): Transaction[] {
    return [...this.transactions.values()].filter(({ mined }) => !mined).sort((a, b) => a.nonce - b.nonce)
  }

  /** Those of `unmined` whose nonce is still free. The others only lack a receipt. */
  get pending(): Transaction[] {
    return this.unmined.filter(({ nonce }) => nonce >= (this.minedNonce ?? 0))
  }

  get nextNonce(): number {
    return Math.max(
      this.minedNonce ?? 0,
      this.poolNonce,
      ...[...this.transactions.keys()].map((nonce) => nonce + 1),
    )
  }

  get available(): bigint {
    return (this.balance?.wei ?? 0n) - this.#reserved
  }

  get isBehindBarrier(): boolean {
    for (let nonce = this.minedNonce ?? 0; nonce < (this.barrier?.nonce ?? 0); nonce++)
      if (!this.transactions.get(nonce)?.messages.length) return true
    return false
  }

  /** Nonces that must be mined before Ferry's can be, and that it has no transaction for. */
  get unknownNonces(): number[] {
    const ceiling = Math.max(this.barrier?.nonce ?? 0, this.unmined.at(-1)?.nonce ?? 0)
    const nonces: number[] = []
    for (let nonce = this.minedNonce ?? ceiling; nonce < ceiling && nonces.length < MAX_IN_FLIGHT; nonce++)
      if (!this.transactions.has(nonce)) nonces.push(nonce)
    return nonces
  }

  /** The transaction whose nonce a ready message may take. */
  get vacancy(): Transaction | undefined {
    const [first] = this.pending
    return first && this.attempts.get(first.nonce)?.vacantSince ? first : undefined
  }

  /** The nonce below its own transactions that a ready message may take. */
  get gap(): number | undefined {
    if (this.offeredGaps.length === 0 || this.isBehindBarrier) return undefined
    return this.unknownNonces.find((nonce) => this.offeredGaps.includes(nonce))
  }

  /**
   * How many more transactions it may have out after those `planned`, of `slots` in all. None while one is refused or
   * on trial, or while the pool may hold nonces that Ferry has no record of.
   */
  room(head: Block, slots: number, planned: readonly { gas: number }[] = []): number {
    const { pending } = this
    const inDoubt = pending.some(({ nonce, trial }) => trial || this.attempts.get(nonce)?.refusal)
    const out = [...pending, ...planned]
    const full = sum(out.map(({ gas }) => gas)) >= BLOCKS_OF_GAS_IN_FLIGHT * blockGas(head.gasLimit)
    if (!this.signer || !this.barrier || inDoubt || full || this.isBehindBarrier) return 0
    return Math.max(0, Math.min(slots, MAX_IN_FLIGHT) - out.length)
  }

  amendAttempt(nonce: number, fields: Partial<Attempt>): void {
    const attempt = this.attempts.get(nonce)
    if (attempt) this.attempts.set(nonce, { ...attempt, ...fields })
  }

  noteMinedNonce(nonce: number, head: Block): void {
    if (nonce === this.minedNonce) return
    // A reorg may have put transactions that Ferry has long forgotten back in the pool.
    if (nonce < (this.minedNonce ?? 0)) this.resync()
    this.minedNonce = nonce
    this.overspend = undefined
    this.#pooled = this.#pooled.filter((pooled) => pooled >= nonce)
    this.moved = { at: this.#now(), block: head.number }
  }

  notePooled(nonces: readonly number[]): void {
    this.#pooled = [...this.#pooled, ...nonces]
  }

  /** A pending nonce that falls lifts no barrier: the pool may have dropped one transaction, and kept those behind it. */
  notePoolNonce(nonce: number): void {
    this.poolNonce = nonce
    if (!this.barrier && nonce > (this.minedNonce ?? 0)) this.notePooled([nonce - 1])
    const withinReach = this.#pooled.filter((pooled) => pooled < nonce + MAX_IN_FLIGHT)
    this.barrier = { nonce: Math.max(-1, ...withinReach) + 1, since: this.barrier?.since ?? this.#now() }
  }

  resync(): void {
    this.barrier = undefined
    this.offeredGaps = []
    this.poolNonce = 0
  }

  noteBalance(wei: bigint): void {
    this.balance = { wei, at: this.#now() }
    this.#reserved = bigSum(this.pending.map(({ maxCost }) => BigInt(maxCost)))
    if (this.short !== undefined && wei >= this.short) this.short = undefined
  }

  put(transaction: Transaction, head: Block): void {
    const old = this.transactions.get(transaction.nonce)
    if (!old && this.pending.length === 0) this.moved = { at: this.#now(), block: head.number }
    this.#reserved += bigMax(0n, BigInt(transaction.maxCost) - BigInt(old?.maxCost ?? 0))
    this.transactions.set(transaction.nonce, transaction)
  }

  remove(nonce: number): void {
    this.transactions.delete(nonce)
    this.attempts.delete(nonce)
  }

  get problem(): string | undefined {
    // A node refuses what may not be repriced, and then the limit is what the operator can change.
    if (this.overspend) return `replacing its transaction ${this.overspend}`
    // A later nonce that is refused is only waiting its turn.
    const [first] = this.pending
    const refusal = first && this.attempts.get(first.nonce)?.refusal
    // A used nonce is routine while the block that used it is on its way.
    if (refusal && (refusal.kind !== 'nonce-low' || this.#now() - refusal.since.at > USED_NONCE_PATIENCE_MS))
      return `the RPC refuses its transaction: ${refusal.detail}`
    if (this.short !== undefined) return `it needs a balance of ${this.short} wei; fund it`
    return this.isBehindBarrier ? 'it waits for transactions that Ferry has no record of' : undefined
  }

  status(): LaneStatus {
    return {
      signer: this.address,
      minedNonce: this.minedNonce,
      nextNonce: this.minedNonce === undefined ? undefined : this.nextNonce,
      inFlight: this.unmined.length,
      balance: this.balance && `${this.balance.wei}`,
      problem: this.problem,
    }
  }
}
