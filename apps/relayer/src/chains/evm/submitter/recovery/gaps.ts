import type { Lane } from '../lane.ts'
import { hasWaited, type Instant } from '../patience.ts'
import { STALL_BLOCKS, VACANCY_BLOCKS } from './stuck.ts'

/** A pooled transaction that Ferry has no record of gets this long before it is outbid. */
const TAKEOVER_BLOCKS = 10

type GappedLane = Pick<Lane, 'unknownNonces' | 'poolNonce' | 'isBehindBarrier' | 'moved'>

export interface GapFillers {
  /** The nonces that a ready message may take. */
  offered: number[]
  noOps: number[]
}

/**
 * What fills the nonces that block a lane. Behind a barrier only a no-op may: a ready message could be in one of the
 * unknown transactions, and would then be sent twice.
 */
export function gapFillers(lane: GappedLane, hasReady: boolean, instant: Instant): GapFillers {
  const { unknownNonces, poolNonce, isBehindBarrier, moved } = lane
  const due = (emptyBlocks: number, extraBlocks: number): number[] =>
    unknownNonces.filter((nonce) =>
      hasWaited(moved, (nonce < poolNonce ? TAKEOVER_BLOCKS : emptyBlocks) + extraBlocks, instant),
    )
  if (isBehindBarrier) return { offered: [], noOps: due(STALL_BLOCKS, 0) }
  return { offered: due(1, 0), noOps: due(STALL_BLOCKS, hasReady ? VACANCY_BLOCKS : 0) }
}
