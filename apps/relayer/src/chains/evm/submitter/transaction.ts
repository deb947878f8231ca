import type { Hex } from '@ferry/codec'
import type { Slot, Spend } from '../../../core/record.ts'
import type { StoredTransaction } from '../../../core/stores.ts'
import type { Size } from './limits.ts'

/** In wei per gas. With no `tip`, `price` is a legacy gas price; with one, it is the maximum fee. */
export interface StoredFees {
  price: string
  tip?: string
}

export type CarriedMessage = StoredTransaction['messages'][number]

/** Marks a version that tests what the chain takes. No later nonce is signed until it is mined. */
export interface Trial {
  /** `probe` is over a learnt limit, `shrunk` is a part of a batch, and `stand-in` takes one message's place. */
  kind: 'probe' | 'shrunk' | 'stand-in'
  /** The size of the version that was turned down, if that may have been for its size. */
  refused?: Size
  /** The message that a stand-in replaces. */
  setAside?: Hex
}

/**
 * One nonce, and every signed version of it. Any version may be the one that is mined, so `messages` has those of
 * them all, and none of them goes into another nonce before then.
 */
export interface Transaction extends StoredTransaction {
  /** The newest version. The call itself is read back from these bytes. */
  raw: Hex
  fees: StoredFees
  /** The most that it can cost, in wei. */
  maxCost: string
  gas: number
  /** Every version that is a no-op in the place of its messages. */
  noOpHashes: Hex[]
  /** The hash of `raw`. Unset in what the first release stored. */
  newest?: Hex
  /** The positions in `messages` of those that each version carries. Unset while each carries them all. */
  parts?: Record<Hex, number[]>
  trial?: Trial
  signedAtBlock: number
  /** `overhead` is the wei that no message was charged. */
  mined?: { at: number; block: number; blockHash: Hex; shares: Record<Hex, Spend>; overhead?: string }
}

export type Signed = Pick<Transaction, 'raw' | 'fees' | 'maxCost' | 'gas'> & { hash: Hex }

export const newestHash = ({ newest, noOpHashes, hashes }: Transaction): Hex =>
  newest ?? ((noOpHashes.at(-1) ?? hashes.at(-1)) as Hex)

/** The messages of one version, by default the newest. A no-op has none. */
export function carriedBy(transaction: Transaction, hash: Hex = newestHash(transaction)): CarriedMessage[] {
  const { messages, noOpHashes, parts } = transaction
  if (noOpHashes.includes(hash)) return []
  return parts?.[hash]?.flatMap((at) => messages[at] ?? []) ?? messages
}

/** Adds a version that carries `carried` to a nonce, which is new if it is only a slot. */
export function withVersion(
  base: Transaction | Slot,
  { hash, ...signed }: Signed,
  carried: readonly CarriedMessage[],
  fields: Pick<Transaction, 'trial' | 'signedAtBlock'>,
): Transaction {
  const old: Pick<Transaction, 'messages' | 'hashes' | 'noOpHashes' | 'parts'> =
    'raw' in base ? base : { messages: [], hashes: [], noOpHashes: [] }
  const next = { ...base, ...old, ...signed, trial: undefined, ...fields, newest: hash }
  if (carried.length === 0) return { ...next, noOpHashes: [...new Set([...old.noOpHashes, hash])] }

  const messages = [
    ...old.messages,
    ...carried.filter(({ id }) => !old.messages.some((had) => had.id === id)),
  ]
  const hashes = [...new Set([...old.hashes, hash])]
  const isWhole =
    carried.length === messages.length && (old.hashes.length === 0 || carried.length === old.messages.length)
  if (isWhole && !old.parts) return { ...next, messages, hashes }
  const parts = {
    ...Object.fromEntries(old.hashes.map((earlier) => [earlier, old.messages.map((_, at) => at)])),
    ...old.parts,
    [hash]: carried.map(({ id }) => messages.findIndex((message) => message.id === id)),
  }
  return { ...next, messages, hashes, parts }
}
