import type { Hex } from '@ferry/codec'
import { bigSum } from '../../support/numbers.ts'
import type { Slot, Spend } from '../record.ts'

/** A message in a transaction, with its weight in the split of the cost. */
export interface CarriedMessage {
  id: Hex
  gas: number
}

/** How much of a transaction a node may limit. `gas` is the chain's own unit of work. */
export interface Size {
  gas: number
  bytes: number
}

/** Marks a version that tests what the chain takes. No later nonce is signed until it is mined. */
export interface Trial {
  /** `shrunk` is a part of a batch, and `stand-in` takes one message's place. */
  kind: 'shrunk' | 'stand-in'
  /** The size of the version that was turned down, if that may have been for its size. */
  refused?: Size
  /** The message that a stand-in replaces. */
  setAside?: Hex
}

/** What one message was charged for a transaction. */
export interface Share extends Spend {
  wasted?: boolean
}

/** What was booked for a transaction in a block. A reorg takes back exactly this. */
export interface Booking {
  at: number
  block: number
  blockHash?: Hex
  /** The version that was mined. */
  hash?: Hex
  failed?: boolean
  shares: Record<Hex, Share>
  /** The part of the cost that no message was charged. */
  overhead?: string
  estimated?: true
}

/**
 * One slot, and every signed version of it. Any version may be the one that is mined, so `messages` has those of
 * them all. A kind of chain adds the fields that it needs to broadcast and follow the newest version.
 */
export interface Transaction extends Slot {
  messages: CarriedMessage[]
  /** The id of every version that carries messages, oldest first. */
  hashes: Hex[]
  /** Those of the versions that carry none. */
  noOpHashes: Hex[]
  /** Unset in what the first release stored. */
  newest?: Hex
  /** The positions in `messages` of those that each version carries. Unset while each carries them all. */
  parts?: Record<Hex, number[]>
  /** Its reservation: the most that any version can cost, in the chain's smallest unit. */
  maxCost: string
  trial?: Trial
  signedAtBlock: number
  /** Its messages have gone on without it. It is followed, because it may still be mined, but never sent again. */
  released?: boolean
  mined?: Booking
}

export const bookedCost = ({ shares, overhead = '0' }: Pick<Booking, 'shares' | 'overhead'>): bigint =>
  BigInt(overhead) + bigSum(Object.values(shares).map(({ wei }) => BigInt(wei)))

export const slotKey = ({ signer, nonce }: Slot): string => `${signer}:${nonce}`

export const allHashes = ({ hashes, noOpHashes }: Transaction): Hex[] => [...hashes, ...noOpHashes]

export const newestHash = (transaction: Transaction): Hex =>
  transaction.newest ?? (allHashes(transaction).at(-1) as Hex)

/** The messages of one version, by default the newest. A no-op has none. */
export function carriedBy(transaction: Transaction, hash: Hex = newestHash(transaction)): CarriedMessage[] {
  const { messages, noOpHashes, parts } = transaction
  if (noOpHashes.includes(hash)) return []
  return parts?.[hash]?.flatMap((at) => messages[at] ?? []) ?? messages
}

type Versions = Pick<Transaction, 'messages' | 'hashes' | 'noOpHashes' | 'parts' | 'newest'>

const NO_VERSIONS: Versions = { messages: [], hashes: [], noOpHashes: [] }

/** The versions of a slot, once one more is signed that carries `carried`. */
export function withVersion(
  { messages: had, hashes: earlier, noOpHashes, parts }: Versions = NO_VERSIONS,
  hash: Hex,
  carried: readonly CarriedMessage[],
): Versions {
  if (carried.length === 0)
    return {
      messages: had,
      hashes: earlier,
      noOpHashes: [...new Set([...noOpHashes, hash])],
      parts,
      newest: hash,
    }

  const messages = [...had, ...carried.filter(({ id }) => !had.some((message) => message.id === id))]
  const versions = { messages, hashes: [...new Set([...earlier, hash])], noOpHashes, newest: hash }
  const isWhole =
    carried.length === messages.length && (earlier.length === 0 || carried.length === had.length)
  if (isWhole && !parts) return versions
  return {
    ...versions,
    parts: {
      ...Object.fromEntries(earlier.map((old) => [old, had.map((_, at) => at)])),
      ...parts,
      [hash]: carried.map(({ id }) => messages.findIndex((message) => message.id === id)),
    },
  }
}
