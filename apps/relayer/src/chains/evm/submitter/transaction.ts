import type { Hex } from '@ferry/codec'
import type { Spend } from '../../../core/record.ts'
import type { StoredTransaction } from '../../../core/stores.ts'

/** In wei per gas. With no `tip`, `price` is a legacy gas price; with one, it is the maximum fee. */
export interface StoredFees {
  price: string
  tip?: string
}

/** One nonce: what it carries, and every signed version of it. */
export interface Transaction extends StoredTransaction {
  /** The newest version. The call itself is read back from these bytes. */
  raw: Hex
  fees: StoredFees
  /** The most that it can cost, in wei. */
  maxCost: string
  gas: number
  /** Every version that is a no-op in the place of its messages. */
  noOpHashes: Hex[]
  signedAtBlock: number
  mined?: { at: number; block: number; blockHash: Hex; shares: Record<Hex, Spend> }
}
