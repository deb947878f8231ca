import type { Hex } from '@ferry/codec'
import type { Frontier } from '@ferry/merkle'
import type { Address } from '@solana/kit'
import type { SearchTarget } from '../../core/chain-history.ts'
import type { IndexedEvent } from '../../core/indexing/indexed-event.ts'

/** In an entry's account, a flag of one byte comes first, then the sequence's tag, then the entry's number. */
export const TAG_OFFSET = 1

/** What one account of a sequence says. */
export interface EntryContent {
  index: number
  slot: number
  /** Empty for an entry that takes a number and does not concern Ferry. */
  events(transaction: Hex): IndexedEvent[]
}

export interface Entry {
  sequence: Sequence
  index: number
  slot: number
  events: IndexedEvent[]
}

/** Accounts that a program makes one by one, numbers with no holes, and never changes. */
export interface Sequence {
  name: string
  /** What a command would search it for. Past `deliveries` are not indexed, since each message's own account tells. */
  holds: SearchTarget['kind']
  program: Address
  /** The account that counts the entries. So each transaction that adds one is in this account's history. */
  counter: Address
  tag: Uint8Array
  /** How many bytes an entry's number has. */
  indexBytes: 4 | 8
  /** A `frontier` says that the entries are also the leaves of the chain's merkle tree. */
  count(counter: Buffer): { count: number; frontier?: Frontier }
  /** `undefined` for an account that has the tag and is no entry. It must not throw on any content. */
  read(address: Address, data: Buffer): Promise<EntryContent | undefined>
  /** For commands that have no index: where the entry about a message is, or where entries hold a message's id. */
  addressOf?(id: Hex): Promise<Address>
  idOffset?: number
}

/** What a protocol has indexed on one Solana chain. */
export interface AccountSource {
  /** Plain JSON that says what that is. */
  scope: unknown
  sequences(): Promise<Sequence[]>
  /** Called after each poll, so that the protocol's other reads keep its pace. The poll does not wait for them. */
  polled(): void
}
