import type { Hex } from '@ferry/codec'
import type { Address } from '@solana/kit'
import type { LaneStatus } from '../../../core/stores.ts'
import { bigSum } from '../../../support/numbers.ts'
import { toAddress } from '../ids.ts'
import type { Transaction } from './progress.ts'

/** One key's transactions that are not final, and its funds. With no nonces, none waits for another. */
export class Lane {
  readonly signer: Hex
  readonly address: Address
  readonly transactions = new Map<number, Transaction>()
  balance: { lamports: bigint; at: number } | undefined
  /** The balance that it last lacked, until it has that much. */
  short: bigint | undefined
  /** Why its last broadcast was refused. */
  refusal: string | undefined
  /** How many of its transactions have expired since one last landed. */
  expiries = 0
  /** What may yet be taken from `balance`. */
  #reserved = 0n

  constructor(signer: Hex) {
    this.signer = signer
    this.address = toAddress(signer)
  }

  get unlanded(): Transaction[] {
    return [...this.transactions.values()].filter(({ landed }) => !landed)
  }

  get unlandedCost(): bigint {
    return bigSum(this.unlanded.map(({ maxCost }) => BigInt(maxCost)))
  }

  get available(): bigint {
    return (this.balance?.lamports ?? 0n) - this.#reserved
  }

  /** Only while nothing is being signed or followed, so that no transaction is counted twice or not at all. */
  noteBalance(lamports: bigint): void {
    this.balance = { lamports, at: Date.now() }
    this.#reserved = this.unlandedCost
    if (this.short !== undefined && lamports >= this.short) this.short = undefined
  }

  reserve(lamports: bigint): void {
    this.#reserved += lamports
  }

  get problem(): string | undefined {
    if (this.refusal && this.unlanded.length > 0) return `its transactions are refused: ${this.refusal}`
    if (this.short !== undefined) return `it needs a balance of ${this.short} lamports; fund it`
    if (this.expiries > 0 && this.unlanded.length > 0)
      return 'its transactions expire before they reach a block; raise the priority fee, or use another endpoint'
    return undefined
  }

  status(): LaneStatus {
    return {
      signer: this.signer,
      minedNonce: undefined,
      nextNonce: undefined,
      inFlight: this.unlanded.length,
      balance: this.balance && `${this.balance.lamports}`,
      problem: this.problem,
    }
  }
}
