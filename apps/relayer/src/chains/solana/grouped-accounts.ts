import type { Address } from '@solana/kit'
import { LearntLimit } from '../../core/learnt-limit.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { chunk, halves } from '../../support/collections.ts'
import type { Account } from './replies.ts'

/** The most that `getMultipleAccounts` takes. A provider may allow fewer. */
const MOST_ACCOUNTS = 100
const LIMIT_LASTS_MS = 600_000

/** How many accounts one request may name. */
export class AccountLimit {
  readonly #learnt = new LearntLimit(LIMIT_LASTS_MS)

  get cap(): number {
    return Math.min(MOST_ACCOUNTS, this.#learnt.cap)
  }

  /** Makes as many requests as these addresses need, and returns their answers in order. */
  async inGroups<T>(addresses: readonly Address[], request: (group: Address[]) => Promise<T>): Promise<T[]> {
    return (await Promise.all(chunk(addresses, this.cap).map((group) => this.#ask(group, request)))).flat()
  }

  /** A refusal may come in any words, so it is put down to the size only once half as many have passed. */
  async #ask<T>(group: Address[], request: (group: Address[]) => Promise<T>): Promise<T[]> {
    try {
      return [await request(group)]
    } catch (error) {
      if (group.length === 1 || !isRpcError(error, 'range', 'other')) throw error
    }
    const [first, second] = halves(group)
    const answers = await this.#ask(first, request)
    this.#learnt.refused(group.length, first.length)
    return [...answers, ...(await this.inGroups(second, request))]
  }
}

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
