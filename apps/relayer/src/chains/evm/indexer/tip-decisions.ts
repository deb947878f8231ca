import type { Head } from '../../../core/block.ts'
import type { BlockSpan, Cursor } from '../../../core/indexing/cursor.ts'
import { anchorHolds } from '../../../core/indexing/cursors.ts'
import { clamp } from '../../../support/numbers.ts'

/** A head that is lower for less than this is taken for a lagging endpoint. */
const LOWER_HEAD_PATIENCE_MS = 3_000
/** And one that is lower for more than this, on a chain with no clock, is taken to have dropped for good. */
const DROPPED_HEAD_MS = 10_000
/** How long the tip waits for an earlier block that the RPC does not give, though it gives the head. */
const MISSING_BLOCK_PATIENCE_MS = 10_000
/** When the tip is more log queries behind than this, the stretch is left to the backfill. */
const MAX_QUERIES_BEHIND = 4
const MIN_BLOCKS_TO_SKIP = 50
const CONTRADICTIONS_BEFORE_RESET = 3
const REPEAT_MS = { first: 5_000, last: 600_000 }

export interface TipState {
  cursor: Pick<Cursor, 'from' | 'tip' | 'anchor'>
  head: Head
  finalHeight: number
  /** How many blocks one log query can cover. */
  width: number
  /** Log queries that have failed in a row. */
  failures: number
  /** Since when the head has been below the anchor. */
  lowerSince: number | undefined
  /** A check has found something that a reorg would explain. */
  suspectsFork: boolean
  /** How often in a row the contracts' counts or root have contradicted the index. */
  contradictions: number
}

export type TipStep =
  | { ask: 'logs'; span: BlockSpan; end: 'oldest' | 'newest' }
  /** Compare the stored blocks with the chain's. Only that shows a reorg. */
  | { ask: 'fork' }
  | { ask: 'everything' }
  | { ask: 'nothing' }

/** What the tip follower asks next, once it has the head. */
export function nextStep(state: TipState, now: number): TipStep {
  const { cursor, head, finalHeight, failures } = state
  if (head.number < cursor.anchor.number)
    return { ask: now - (state.lowerSince ?? now) > LOWER_HEAD_PATIENCE_MS ? 'fork' : 'nothing' }
  if (state.contradictions >= CONTRADICTIONS_BEFORE_RESET) return { ask: 'everything' }
  const replaced = head.number === cursor.anchor.number && head.hash !== cursor.anchor.hash
  if (replaced || state.suspectsFork) return { ask: 'fork' }

  const span = { from: Math.max(cursor.from, cursor.tip + 1), to: finalHeight }
  if (span.from > span.to) return { ask: 'nothing' }
  const isFarBehind = span.to - span.from >= Math.max(MIN_BLOCKS_TO_SKIP, MAX_QUERIES_BEHIND * state.width)
  // A node may lack either end of the span, whatever it says, so every third try starts from the other.
  return { ask: 'logs', span, end: isFarBehind || failures % 3 === 2 ? 'newest' : 'oldest' }
}

/** Whether the head itself shows that the anchor is canonical. Some chains' `parentHash` never does. */
export const buildsOnAnchor = (cursor: Cursor, head: Head): boolean => anchorHolds(cursor, head) === true

/** A reorg shows in its next block. A chain that makes blocks on demand may be waiting for Ferry to send it. */
export const hasDropped = (lowerSince: number | undefined, makesEmptyBlocks: boolean, now: number): boolean =>
  !makesEmptyBlocks && now - (lowerSince ?? now) > DROPPED_HEAD_MS

/** Whether to go on without an earlier block that has been failing `since` then. */
export const givesUpOnBlock = (since: number | undefined, now: number): boolean =>
  since !== undefined && now - since > MISSING_BLOCK_PATIENCE_MS

/** An answer may have been stale, and no new block may come to prompt another. So it is asked again, ever more rarely. */
export const isRepeatDue = ({ firstAt, at }: { firstAt: number; at: number }, now: number): boolean =>
  now - at >= clamp(at - firstAt, REPEAT_MS.first, REPEAT_MS.last)

export interface Poll {
  /** `advanced` has stored new blocks, `stuck` has failed or is overdue, and `unchanged` found no new block. */
  outcome: 'advanced' | 'stuck' | 'unchanged'
  headChangedAt: number
  blockTimeMs: number
  hasChecked: boolean
}

/** Between two blocks a poll is one call. Checks that are due wait for the next block, unless none comes. */
export const runsCheck = ({ outcome, hasChecked, headChangedAt, blockTimeMs }: Poll, now: number): boolean =>
  outcome !== 'unchanged' || !hasChecked || now - headChangedAt > 1.5 * blockTimeMs

/** One check per poll keeps an idle chain at three calls a block. It is the one that ran longest ago. */
export const nextCheck = <Name>(due: readonly Name[], ranAt: ReadonlyMap<Name, number>): Name | undefined =>
  due.toSorted((a, b) => (ranAt.get(a) ?? 0) - (ranAt.get(b) ?? 0))[0]
