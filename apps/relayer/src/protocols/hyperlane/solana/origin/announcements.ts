import type { Hex } from '@ferry/codec'
import type { Answer, StorageLocationsReader } from '@ferry/ism'
import type { Address } from '@solana/kit'
import { LRUCache } from 'lru-cache'
import type { SolanaChain } from '../../../../chains/solana/chain.ts'
import { COUNTER_SLICE } from '../../../../chains/solana/entries/accounts.ts'
import { toAddress } from '../../../../chains/solana/ids.ts'
import type { Account } from '../../../../chains/solana/replies.ts'
import type { AccountSource } from '../../../../chains/solana/sequences.ts'
import { fingerprint } from '../../../../support/json.ts'
import { announcementAddress } from '../addresses.ts'
import { readLocations } from './layouts.ts'

const MAX_WATCHED = 4_096

/** A poll reads only the start of an account. One that grows beyond that also takes more rent. */
const markOf = (account: Account | undefined): string =>
  fingerprint([account?.lamports, account?.data.toString('hex', 0, COUNTER_SLICE.length)])

/** Reads validators' announcements, and notices new ones of each validator that has been asked about. */
export class Announcements implements StorageLocationsReader {
  readonly #chain: SolanaChain
  readonly #marks = new LRUCache<Address, string>({ max: MAX_WATCHED })

  constructor(chain: SolanaChain) {
    this.#chain = chain
  }

  async storageLocations(validator: Hex): Promise<Answer<readonly string[]>> {
    const program = this.#chain.config.validatorAnnounce
    const address = await announcementAddress(program, validator)
    const account = await this.#chain.account(address, 'finalized')
    // Only a poll moves a mark on, so that it reports each change.
    if (!this.#marks.has(address)) this.#marks.set(address, markOf(account))
    if (account?.owner !== toAddress(program)) return { ok: true, value: [] }
    const value = readLocations(account.data)
    return value ? { ok: true, value } : { ok: false, problem: `The announcement in ${address} is malformed` }
  }

  /** Those that were read longest ago, so that all get their turn. */
  watched(room: number, onChange: () => void): ReturnType<AccountSource['watched']> {
    return [...this.#marks.rkeys()].slice(0, room).map((address) => ({
      address,
      saw: (account) => {
        const mark = markOf(account)
        if (this.#marks.get(address) !== mark) onChange()
        this.#marks.set(address, mark)
      },
    }))
  }
}
