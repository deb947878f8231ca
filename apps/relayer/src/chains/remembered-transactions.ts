import type { TransactionStore } from '../core/stores.ts'

const REMEMBER_MS = 600_000

/** What a submitter had out when its lease ended, kept for a while in case Redis comes back without it. */
export class RememberedTransactions<T> {
  #transactions: readonly T[] = []
  #until = 0

  keep(transactions: readonly T[]): void {
    this.#transactions = transactions
    this.#until = Date.now() + REMEMBER_MS
  }

  /** None unless Redis has lost writes: otherwise, a transaction that it no longer has is finished. */
  toRestore({ lostWrites }: Pick<TransactionStore, 'lostWrites'>): readonly T[] {
    return lostWrites && Date.now() < this.#until ? this.#transactions : []
  }
}
