import type { Lane } from '../lane.ts'

/** However slow blocks are, a new transaction is looked for after this long. */
const FIRST_LOOK_MS = 2_000
/** Lets the block that takes a transaction reach the node. */
const SPREAD_MS = 50

export interface FollowingPace {
  pollIntervalMs: number
  blockTimeMs: number
  /** Between two looks at transactions that only wait for finality. With 0, every poll is a look. */
  restMs: number
}

type Followed = Pick<Lane, 'unmined' | 'attempts' | 'isBehindBarrier'>

/** When each unmined transaction was taken by a node, or 0 if it needs attention. */
const takenTimes = ({ unmined, attempts }: Followed): number[] =>
  unmined.map(({ nonce }) => {
    const attempt = attempts.get(nonce)
    return attempt && !attempt.open && !attempt.refusal ? attempt.at : 0
  })

/** How old a head may be when nothing is being sent. Asking before a transaction can be in a block is a wasted call. */
export function followingHeadAgeMs(lanes: readonly Followed[], pace: FollowingPace, now: number): number {
  const { pollIntervalMs, blockTimeMs, restMs } = pace
  if (restMs === 0 || lanes.some(({ isBehindBarrier }) => isBehindBarrier)) return pollIntervalMs
  const taken = lanes.flatMap(takenTimes)
  if (taken.length === 0) return Math.max(restMs, pollIntervalMs)
  const dueAt = Math.min(...taken) + Math.min(blockTimeMs, FIRST_LOOK_MS) + SPREAD_MS
  return now < dueAt ? Math.max(restMs, pollIntervalMs) : Math.min(pollIntervalMs, now - dueAt)
}
