import type { Block } from '../types.ts'
import type { BroadcastAttempt, Lane } from './lane.ts'
import type { Transaction } from './transaction.ts'

const RESEND_MS = 1_000
const REPRICE_MS = 300
const MAX_REFUSED_REST_MS = 5_000
const BLOCKS_BEFORE_REPRICE = 3
/** How long a node may refuse a transaction for an unknown reason before its nonce is freed. */
const REFUSAL_PATIENCE_MS = 10_000

export type NextStep = 'wait' | 'resend' | 'reprice' | 'cancel'

export interface Instant {
  now: number
  head: Block
  blockTimeMs: number
}

/** Whether a lane has had no nonce mined for this many blocks, or for as long as they should have taken. */
export function isStalled(
  { moved }: Pick<Lane, 'moved'>,
  blocks: number,
  { now, head, blockTimeMs }: Instant,
): boolean {
  const elapsed = now - moved.at
  return (
    (head.number - moved.block >= blocks && elapsed >= blocks * 500) ||
    elapsed >= blocks * Math.max(1_000, blockTimeMs)
  )
}

/** A transaction behind others in a lane that moves is only in a queue, and is left alone. */
export function nextStep(
  transaction: Pick<Transaction, 'fees' | 'signedAtBlock' | 'noOpHashes'>,
  attempt: BroadcastAttempt | undefined,
  laneIsStalled: boolean,
  { now, head, blockTimeMs }: Instant,
): NextStep {
  if (!attempt) return 'resend'
  const { refusal } = attempt
  const restedMs = now - attempt.at
  // The longer a node has refused, the less often it is asked.
  if (refusal && restedMs < Math.min((now - refusal.since) / 5, MAX_REFUSED_REST_MS)) return 'wait'
  if (refusal?.kind === 'underpriced') return restedMs >= REPRICE_MS ? 'reprice' : 'wait'
  if (restedMs < RESEND_MS) return 'wait'
  if (
    refusal?.kind === 'other' &&
    now - refusal.since >= REFUSAL_PATIENCE_MS &&
    transaction.noOpHashes.length === 0
  )
    return 'cancel'
  if (refusal) return 'resend'
  const blocks = head.number - transaction.signedAtBlock
  if (BigInt(transaction.fees.price) < (head.baseFee ?? 0n) && restedMs >= blockTimeMs) return 'reprice'
  if (!laneIsStalled || restedMs < 2 * Math.max(RESEND_MS, blockTimeMs)) return 'wait'
  // Where no blocks are made, a higher fee would not help, but the pool may have dropped it.
  return blocks >= BLOCKS_BEFORE_REPRICE ? 'reprice' : 'resend'
}
