import type { Hex } from 'viem'
import type { EvmChain } from '../../chain.ts'
import type { Receipt } from '../../types.ts'
import { hasWaited, type Instant, type Mark } from '../patience.ts'

/** A node may know that a nonce is used a little before it has the receipt. */
export const RECEIPT_PATIENCE_MS = 3_000
/** How long a receipt is waited for when there are signs that it exists. */
const LATE_RECEIPT_BLOCKS = 120

/** `error` is set when a version that has no receipt could not be asked about. */
export type ReceiptSearch = { receipt: Receipt } | { receipt?: undefined; error: unknown }

/** At most one version of a nonce is mined, so the first receipt settles it, whatever becomes of the other reads. */
export function findReceipt(
  chain: Pick<EvmChain, 'receipt'>,
  hashes: readonly Hex[],
): Promise<ReceiptSearch> {
  const reads = hashes.map(async (hash) => (await chain.receipt(hash)) ?? Promise.reject(undefined))
  return Promise.any(reads).then(
    (receipt) => ({ receipt }),
    ({ errors }: AggregateError) => ({ error: errors.find((error) => error !== undefined) }),
  )
}

export interface MissingReceipt {
  /** Since when its nonce has been used. */
  since: Mark
  /** Whether a read of a receipt failed. */
  unread: boolean
  /** Whether a message of it is delivered, and not known to be so by another transaction. */
  mayHaveDelivered: boolean
}

/** Whether a transaction whose nonce is used, and that has no receipt, is taken to have lost the nonce to another. */
export function isDisplaced({ since, unread, mayHaveDelivered }: MissingReceipt, instant: Instant): boolean {
  if (unread || mayHaveDelivered) return hasWaited(since, LATE_RECEIPT_BLOCKS, instant)
  return instant.now - since.at >= RECEIPT_PATIENCE_MS
}
