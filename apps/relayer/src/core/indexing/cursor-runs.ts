import { groupBy } from '../../support/collections.ts'
import type { Cursor } from './cursor.ts'
import type { IndexedEvent, LocatedEvent, OnChainCounts } from './indexed-event.ts'
import { runOfCount, runOfOne, withRuns } from './sequences.ts'

export function withEvents(cursor: Cursor, parsed: readonly LocatedEvent[]): Cursor {
  const placed = parsed.flatMap(({ block, event: { position } }) =>
    position ? [{ ...position, block }] : [],
  )
  const runs = { ...cursor.runs }
  for (const [sequence, entries] of groupBy(placed, (entry) => entry.sequence))
    runs[sequence] = withRuns(
      runs[sequence] ?? [],
      entries.map(({ index, block }) => runOfOne(index, block)),
    )
  return { ...cursor, runs }
}

/** An event with no number counts as read: only protocols that number their messages have payments. */
export function wasRead({ runs }: Cursor, { position }: IndexedEvent): boolean {
  if (!position) return true
  return (runs[position.sequence] ?? []).some(
    ({ start, end }) => start <= position.index && position.index < end,
  )
}

export function withCounts(cursor: Cursor, { counts }: OnChainCounts, block: number): Cursor {
  const runs = { ...cursor.runs }
  for (const [sequence, count] of Object.entries(counts))
    runs[sequence] = withRuns(runs[sequence] ?? [], [runOfCount(count, block)])
  return { ...cursor, runs }
}
