import type { Hex } from '@ferry/codec'
import type { Answer, StorageLocationsReader } from '@ferry/ism'
import type { Address } from '@solana/kit'
import { LRUCache } from 'lru-cache'
import type { SolanaChain } from '../../../../chains/solana/chain.ts'
import { toAddress } from '../../../../chains/solana/ids.ts'
import { MOST_ACCOUNTS } from '../../../../chains/solana/limits.ts'
import type { Account } from '../../../../chains/solana/replies.ts'
import { fingerprint } from '../../../../support/json.ts'
import { FaultLog } from '../../../../support/log.ts'
import { errorText } from '../../../../support/text.ts'
import { announcementAddress } from '../addresses.ts'
import { readLocations } from './layouts.ts'

const MAX_WATCHED = 4_096
const POLLS_PER_LOOK = 10
const MARKED_SLICE = { offset: 0, length: 1_280 }

/** A look reads only the start of an account. One that grows beyond that also takes more rent. */
const markOf = (account: Account | undefined): string =>
  fingerprint([account?.lamports, account?.data.toString('hex', 0, MARKED_SLICE.length)])

/** Reads validators' announcements, and notices new ones of each validator that has been asked about. */
export class Announcements implements StorageLocationsReader {
  readonly #chain: SolanaChain
  readonly #marks = new LRUCache<Address, string>({ max: MAX_WATCHED })
  readonly #faults: FaultLog
  #polls = 0
  #looking: Promise<void> | undefined

  constructor(chain: SolanaChain) {
    this.#chain = chain
    this.#faults = new FaultLog(chain.log, 'Watching announcements')
  }

  async storageLocations(validator: Hex): Promise<Answer<readonly string[]>> {
    const program = this.#chain.config.validatorAnnounce
    const address = await announcementAddress(program, validator)
    const account = await this.#chain.account(address, 'finalized')
    // Only a look moves a mark on, so that it reports each change.
    if (!this.#marks.has(address)) this.#marks.set(address, markOf(account))
    if (account?.owner !== toAddress(program)) return { ok: true, value: [] }
    const value = readLocations(account.data)
    return value ? { ok: true, value } : { ok: false, problem: `The announcement in ${address} is malformed` }
  }

  /** Looks for changes once in so many polls of the chain, with a request of its own. */
  polled(onChange: () => void): void {
    if (++this.#polls < POLLS_PER_LOOK || this.#looking || this.#marks.size === 0) return
    this.#polls = 0
    this.#looking = this.#look(onChange)
      .then(
        () => this.#faults.recover(),
        (error: unknown) => this.#faults.fail(errorText(error)),
      )
      .finally(() => {
        this.#looking = undefined
      })
  }

  /** Reads as many as one request takes: those that were read longest ago, so that all get their turn. */
  async #look(onChange: () => void): Promise<void> {
    const chain = this.#chain
    const addresses = [...this.#marks.rkeys()].slice(0, Math.min(MOST_ACCOUNTS, chain.limits.accounts.cap))
    const { value } = await chain.accounts(addresses, {
      commitment: 'finalized',
      dataSlice: MARKED_SLICE,
      priority: 'history',
    })
    for (const [at, address] of addresses.entries()) {
      const mark = markOf(value[at])
      if (this.#marks.get(address) !== mark) onChange()
      this.#marks.set(address, mark)
    }
  }
}
