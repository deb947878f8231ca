import type { Cursor } from '../../../core/indexing/cursor.ts'
import type { CursorEdit, IndexSink } from '../../../core/indexing/index-sink.ts'
import type { LocatedEvent } from '../../../core/indexing/indexed-event.ts'
import { runOfCount, runOfOne, withRuns } from '../../../core/indexing/sequences.ts'
import type { Urgency } from '../../../core/record.ts'
import { slotHash } from '../heads.ts'
import type { Entry } from '../sequences.ts'

export const locatedEvents = (entries: readonly Entry[]): LocatedEvent[] =>
  entries.flatMap(({ slot, events }) =>
    events.map((event) => ({ event, block: slot, blockHash: slotHash(slot) })),
  )

/** An entry has a place in its own sequence, and its events may have places in others, such as the tree's. */
function placesOf({ sequence, index, events }: Entry): { sequence: string; index: number }[] {
  return [{ sequence: sequence.name, index }, ...events.flatMap(({ position }) => position ?? [])]
}

/**
 * Marks these entries' numbers as read. No node can say how long a sequence was at `index.from`, so an entry from
 * before that slot is the proof that no lower number is wanted.
 */
export function withEntries(cursor: Cursor, entries: readonly Entry[]): Cursor {
  const runs = { ...cursor.runs }
  for (const entry of entries)
    for (const { sequence, index } of placesOf(entry)) {
      const known = runs[sequence] ?? []
      if (entry.slot >= cursor.from) runs[sequence] = withRuns(known, [runOfOne(index, entry.slot)])
      else if (index >= (known[0]?.start ?? 0))
        runs[sequence] = withRuns(
          known.filter(({ end }) => end > index),
          [runOfCount(index + 1, cursor.from - 1)],
        )
    }
  return { ...cursor, runs }
}

export function recordEntries(
  index: IndexSink,
  entries: readonly Entry[],
  urgency: Urgency,
  edit: CursorEdit = (cursor) => cursor,
): Promise<void> {
  const wanted = entries.filter(({ slot }) => slot >= index.cursor.from)
  return index.record(locatedEvents(wanted), index.epoch, urgency, (cursor) =>
    edit(withEntries(cursor, entries)),
  )
}
