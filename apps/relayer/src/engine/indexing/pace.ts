import { pauseForAge } from '../../support/clock.ts'
import { clamp } from '../../support/numbers.ts'

/** On a quiet chain. With the round trips that follow, a message is seen within 2.5 s. */
export const QUIET_LOOK_MS = 2_200
/** While a subscription pushes events, a look only shows whether it is still alive. */
const SUBSCRIBED_LOOK_MS = 30_000
/** Pushes from a chain with very short blocks must not multiply its calls. */
const PUSHED_LOOK_MS = 200
const BUSY_LOOK_MS = 500
/** Between two rounds of checks. */
const CHECKS_MS = { busy: 10_000, quiet: 60_000, subscribed: 180_000 }
/** Events that no message waits for, such as Ferry's own deliveries, are gathered for this long. */
const UNHURRIED_MS = 10_000
/** A block is asked for this much before it is expected, so that the guess cannot drift later and later. */
const EARLY_MS = 150
/** A peek's range is a guess, so it leaves some of the endpoint's limit unused. */
const USABLE_WIDTH = 0.8

/** What is known when the next look at the chain is chosen. Times are uptimes. */
export interface Pace {
  /** `index.interval`. */
  intervalMs: number | undefined
  blockTimeMs: number
  /** The newest head, when it was first seen, and how many blocks up to it are not final. */
  head: { number: number; at: number; depth: number }
  tip: number
  /** How many blocks one read can cover. */
  width: number
  /** Something is wrong or unfinished, such as a failed poll or a suspected reorg. */
  unsettled: boolean
  /** Peeks work, and recent blocks have had no events. Otherwise a poll is no dearer than a peek. */
  peeks: boolean
  /** A live subscription has pushed nothing that is not indexed. */
  subscribed: boolean
  /** It has pushed something since the last look. */
  pushed: boolean
  /** The lowest blocks above the tip in which a peek saw events. A message may be waiting for the `urgent` one. */
  awaited: { urgent?: number; other?: number }
  /** When the last of each began, and when such an event was last found. A `read` is a poll that went past the head. */
  last: Record<'peek' | 'poll' | 'read' | 'checks' | 'urgentEvent' | 'anyEvent', number>
}

/**
 * A `peek` asks for the events above the tip, and stores nothing. A `poll` reads the head, and then the events that
 * are final. With `block` it stops at the head while that block is not final yet.
 */
export type Look = { at: number } & ({ ask: 'peek' } | { ask: 'poll'; block?: number })

const fastestMs = ({ blockTimeMs }: Pace): number => clamp(blockTimeMs / 2, BUSY_LOOK_MS, QUIET_LOOK_MS)

/** One message makes another likely, so looks are frequent at first and slow down within half a minute. */
const slowing = (pace: Pace, lookedAt: number, minMs = fastestMs(pace)): number =>
  pauseForAge(lookedAt - pace.last.urgentEvent, { minMs, maxMs: QUIET_LOOK_MS }, 1 / 10)

const checksPauseMs = ({ subscribed }: Pace, quietMs: number): number =>
  pauseForAge(quietMs, { minMs: CHECKS_MS.busy, maxMs: CHECKS_MS[subscribed ? 'subscribed' : 'quiet'] }, 3)

const expectedFinalAt = ({ head, blockTimeMs }: Pace, block: number): number =>
  head.at + (block + head.depth - head.number) * blockTimeMs - EARLY_MS

function lookForUrgent(pace: Pace, block: number): Look {
  const { last, head, blockTimeMs } = pace
  const expectedAt = expectedFinalAt(pace, block)
  // The configured block time may be wrong, so it never causes a long sleep.
  const at =
    last.peek > last.poll
      ? Math.min(expectedAt, last.peek + Math.min(head.depth * blockTimeMs, QUIET_LOOK_MS))
      : clamp(expectedAt, last.poll + slowing(pace, last.poll), last.poll + QUIET_LOOK_MS)
  return { ask: 'poll', block, at }
}

function lookForNews(pace: Pace): Look {
  const { last, blockTimeMs, peeks, head, tip, width } = pace
  // A poll that stops at the final block stands in for a peek only where that is the head.
  const lookedAt = peeks && head.depth > 0 ? last.peek : Math.max(last.peek, last.poll)
  // An event cannot be used before it is final, so one peek in that time delays nothing.
  const finalityMs = peeks ? Math.min(head.depth * blockTimeMs, QUIET_LOOK_MS) : 0
  const restMs = pace.subscribed
    ? SUBSCRIBED_LOOK_MS
    : slowing(pace, lookedAt, Math.max(finalityMs, fastestMs(pace)))
  const at = lookedAt + (pace.pushed ? Math.max(finalityMs, PUSHED_LOOK_MS) : restMs)
  const blocks = head.number - tip + (at - head.at) / blockTimeMs
  if (peeks && blocks < USABLE_WIDTH * width) return { ask: 'peek', at }
  return { ask: 'poll', at: peeks ? Math.max(at, last.poll + slowing(pace, last.poll)) : at }
}

/** How and when the chain is looked at next. */
export function nextLook(pace: Pace): Look {
  const { last, awaited, intervalMs } = pace
  const pollAfter = (ms: number): Look => ({ ask: 'poll', at: last.poll + ms })
  if (pace.unsettled) return pollAfter(Math.min(intervalMs ?? QUIET_LOOK_MS, fastestMs(pace)))
  if (intervalMs) return pollAfter(pace.pushed ? Math.min(intervalMs, PUSHED_LOOK_MS) : intervalMs)
  const looks = [awaited.urgent === undefined ? lookForNews(pace) : lookForUrgent(pace, awaited.urgent)]
  if (awaited.other !== undefined) {
    const gatheredAt = Math.max(last.read + UNHURRIED_MS, last.poll + QUIET_LOOK_MS)
    looks.push({
      ask: 'poll',
      block: awaited.other,
      at: Math.max(gatheredAt, expectedFinalAt(pace, awaited.other)),
    })
  }
  // Only a whole poll can show a reorg or lead to the checks.
  looks.push({ ask: 'poll', at: last.read + checksPauseMs(pace, last.read - last.anyEvent) })
  return looks.reduce((first, look) => (look.at < first.at ? look : first))
}

/**
 * Which of the checks that are due follow the poll that has just ended. With an interval they take turns, one for each
 * new head, so that a poll between two blocks is one call. They go on without one when a block is overdue.
 */
export function checksAfterPoll(pace: Pace): 'all' | 'one' | 'none' {
  const { last, head, blockTimeMs } = pace
  if (pace.unsettled) return 'all'
  if (!pace.intervalMs)
    return last.poll >= last.checks + checksPauseMs(pace, last.checks - last.urgentEvent) ? 'all' : 'none'
  return head.at > last.checks || last.poll - head.at > 1.5 * blockTimeMs ? 'one' : 'none'
}
