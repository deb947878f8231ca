import { clamp } from '../../../support/numbers.ts'

/** On a quiet chain. With the round trips that follow, a message is seen within 2.5 s. */
export const QUIET_LOOK_MS = 2_200
/** While a subscription pushes logs, a look only shows whether it is still alive. */
const SUBSCRIBED_LOOK_MS = 30_000
/** Pushes from a chain with very short blocks must not multiply its calls. */
export const MIN_PUSH_INTERVAL_MS = 200
/** Between two rounds of checks. The time grows with the age of the newest log. */
export const CHECKS_MS = { first: 10_000, quiet: 60_000, subscribed: 180_000 }
/** Logs that no message waits for, such as those of Ferry's own deliveries, are gathered for this long. */
const UNHURRIED_MS = CHECKS_MS.first
/** A block is asked for this much before it is expected, so that the guess cannot drift later and later. */
const EARLY_MS = 150
/** A probe's range is a guess, so it leaves some of the endpoint's limit unused. */
const USABLE_WIDTH = 0.8

/** What the tip knows when it chooses its next look at the chain. Times are in ms. */
export interface Pace {
  pollIntervalMs: number
  blockTimeMs: number
  /** `reorgPeriod` in blocks. It is 0 for a tag, since the head is then the final block itself. */
  depth: number
  /** The newest head, and when it was first seen. */
  head: { number: number; at: number }
  tip: number
  /** How many blocks one log query can cover. */
  width: number
  /** Something is wrong or unfinished, such as a failed poll or a suspected reorg. */
  unsettled: boolean
  /** Probes work, and the last poll found blocks without logs. Otherwise a poll is no dearer than a probe. */
  probes: boolean
  /** A live subscription has pushed nothing that is not indexed. */
  subscribed: boolean
  /** It has pushed something since the last probe. */
  pushed: boolean
  /** The lowest blocks above the tip in which a probe saw logs. A message may be waiting for the `urgent` one. */
  awaited: { urgent?: number; other?: number }
  /** When the last of each began. `urgentLog` and `anyLog` are when such a log was last found. */
  last: { probe: number; head: number; checks: number; urgentLog: number; anyLog: number }
}

/**
 * A `probe` is one log query above the tip, which stores nothing. A `poll` reads the head, and then the logs that are
 * final. With `block` it stops at the head while that block is not final yet.
 */
export type Look = { at: number } & ({ ask: 'probe' } | { ask: 'poll'; block?: number })

/** One message makes another likely, so looks are frequent at first and slow down within half a minute. */
const slowing = ({ last }: Pace, lookedAt: number, fastestMs: number): number =>
  Math.min(QUIET_LOOK_MS, Math.max(fastestMs, (lookedAt - last.urgentLog) / 10))

const expectedFinalAt = ({ head, depth, blockTimeMs }: Pace, block: number): number =>
  head.at + (block + depth - head.number) * blockTimeMs - EARLY_MS

function lookForUrgent(pace: Pace, block: number): Look {
  const { last, depth, blockTimeMs, pollIntervalMs } = pace
  const expectedAt = expectedFinalAt(pace, block)
  // The configured block time may be wrong, so it never causes a long sleep.
  const at =
    last.probe > last.head
      ? Math.min(expectedAt, last.probe + Math.min(depth * blockTimeMs, QUIET_LOOK_MS))
      : clamp(expectedAt, last.head + slowing(pace, last.head, pollIntervalMs), last.head + QUIET_LOOK_MS)
  return { ask: 'poll', block, at }
}

function lookForNews(pace: Pace): Look {
  const { last, depth, blockTimeMs, pollIntervalMs, probes, head, tip, width } = pace
  // A poll sees nothing of the blocks that are not final, so it stands in for a probe only where there are none.
  const lookedAt = probes && depth > 0 ? last.probe : Math.max(last.probe, last.head)
  // A log cannot be used before it is final, so probing once in that time delays nothing.
  const finalityMs = probes ? depth * blockTimeMs : 0
  const fastestMs = Math.max(finalityMs, pace.pushed ? MIN_PUSH_INTERVAL_MS : pollIntervalMs)
  const restMs = pace.subscribed ? SUBSCRIBED_LOOK_MS : slowing(pace, lookedAt, fastestMs)
  const at = lookedAt + (pace.pushed ? Math.min(fastestMs, QUIET_LOOK_MS) : restMs)
  const blocks = head.number - tip + (at - head.at) / blockTimeMs
  if (probes && blocks < USABLE_WIDTH * width) return { ask: 'probe', at }
  return { ask: 'poll', at: probes ? Math.max(at, last.head + slowing(pace, last.head, pollIntervalMs)) : at }
}

/** How and when the tip looks at the chain next, when the operator has set no `index.interval`. */
export function nextLook(pace: Pace): Look {
  const { last, awaited, pollIntervalMs, subscribed } = pace
  if (pace.unsettled) return { ask: 'poll', at: last.head + Math.min(pollIntervalMs, QUIET_LOOK_MS) }
  const slowestMs = subscribed ? CHECKS_MS.subscribed : CHECKS_MS.quiet
  const looks: Look[] = [
    { ask: 'poll', at: last.checks + clamp(3 * (last.checks - last.anyLog), CHECKS_MS.first, slowestMs) },
    awaited.urgent === undefined ? lookForNews(pace) : lookForUrgent(pace, awaited.urgent),
  ]
  if (awaited.other !== undefined) {
    const at = Math.max(last.head + UNHURRIED_MS, expectedFinalAt(pace, awaited.other))
    looks.push({ ask: 'poll', block: awaited.other, at })
  }
  return looks.reduce((first, look) => (look.at < first.at ? look : first))
}
