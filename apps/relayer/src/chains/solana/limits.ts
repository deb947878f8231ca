import { LearntLimit } from '../../core/learnt-limit.ts'

const LIMIT_LASTS_MS = 600_000

/** Transaction versions, numbered from 1 as a size is. */
export const LEGACY = 1
export const VERSION_0 = 2
export const VERSION_1 = 3

/** The most that Solana's own RPC server takes in one request. */
export const MOST_ACCOUNTS = 100
export const MOST_STATUSES = 256
export const MOST_SIGNATURES = 1_000

/** Where a provider, or a chain with its own RPC server, has been found to take less. */
export class NodeLimits {
  /** In one `getMultipleAccounts`. */
  readonly accounts = new LearntLimit(LIMIT_LASTS_MS)
  /** In one `getSignatureStatuses`. */
  readonly statuses = new LearntLimit(LIMIT_LASTS_MS)
  /** In one page of `getSignaturesForAddress`. */
  readonly signatures = new LearntLimit(LIMIT_LASTS_MS)
  /** The newest version that it simulates and sends. */
  readonly sentVersion = new LearntLimit(LIMIT_LASTS_MS)
  /** The newest version that `getTransaction` may name. */
  readonly readVersion = new LearntLimit(LIMIT_LASTS_MS)
}
