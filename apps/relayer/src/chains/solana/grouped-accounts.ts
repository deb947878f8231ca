import type { Address } from '@solana/kit'
import type { Account } from './replies.ts'

type Found = Account | undefined

/** Sends the account reads of one tick together, and equal reads once. */
export class GroupedAccounts {
  readonly #fetch: (addresses: Address[]) => Promise<Found[]>
  #gathered = new Map<Address, { found: Promise<Found>; settle(found: Promise<Found>): void }>()

  constructor(fetch: (addresses: Address[]) => Promise<Found[]>) {
    this.#fetch = fetch
  }

  read(address: Address): Promise<Found> {
    const known = this.#gathered.get(address)
    if (known) return known.found
    if (this.#gathered.size === 0) setImmediate(() => this.#flush())
    let settle: (found: Promise<Found>) => void = () => undefined
    const found = new Promise<Found>((resolve) => {
      settle = resolve
    })
    this.#gathered.set(address, { found, settle })
    return found
  }

  #flush(): void {
    const reads = [...this.#gathered]
    this.#gathered = new Map()
    const accounts = this.#fetch(reads.map(([address]) => address))
    for (const [at, [, { settle }]] of reads.entries()) settle(accounts.then((all) => all[at]))
  }
}
