import { groupBy } from '../../support/collections.ts'
import type { BlockSpan, Cursor, Run } from './cursor.ts'
import type { IndexedEvent, OnChainCounts, Place } from './indexed-event.ts'

/** Numbers `start` up to but not including `end` are missing, and lie in these blocks. */
export interface Gap extends BlockSpan {
  sequence: string
  start: number
  end: number
}

export const runOfOne = (index: number, block: number): Run => ({
  start: index,
  end: index + 1,
  firstBlock: block,
  lastBlock: block,
})

/** A count at a block is a run with nothing in it: it only says where the sequence stood. */
export const runOfCount = (count: number, block: number): Run => ({
  start: count,
  end: count,
  firstBlock: block,
  lastBlock: block + 1,
})

export function withRuns(runs: readonly Run[], more: readonly Run[]): Run[] {
  const merged: Run[] = []
  for (const run of [...runs, ...more].sort((a, b) => a.start - b.start || a.firstBlock - b.firstBlock)) {
    const last = merged.at(-1)
    if (!last || run.start > last.end) merged.push({ ...run })
    else if (run.end > last.end) Object.assign(last, { end: run.end, lastBlock: run.lastBlock })
    else if (run.end === last.end) last.lastBlock = Math.max(last.lastBlock, run.lastBlock)
  }
  return merged
}

/** Forgets numbers from `count` on, and whatever was learnt above `block`. */
export function rewound(runs: readonly Run[], count: number, block: number): Run[] {
  return runs
    .filter((run) => run.firstBlock <= block && run.start <= count)
    .map((run) => ({ ...run, end: Math.min(run.end, count), lastBlock: Math.min(run.lastBlock, block + 1) }))
}

export function gapsIn(sequences: Cursor['runs']): Gap[] {
  return Object.entries(sequences).flatMap(([sequence, runs]) =>
    runs.slice(1).map((next, at) => {
      const { end, lastBlock } = runs[at] as Run
      const [from, to] = [Math.min(lastBlock, next.firstBlock), Math.max(lastBlock - 1, next.firstBlock)]
      return { sequence, start: end, end: next.start, from, to }
    }),
  )
}

/** Marks these numbers as read. One from before `index.from` is instead the proof that no lower number is wanted. */
export function withPlaces(cursor: Cursor, places: readonly Place[]): Cursor {
  const runs = { ...cursor.runs }
  for (const [sequence, own] of groupBy(places, (place) => place.sequence)) {
    const read = own.flatMap(({ index, block }) => (block >= cursor.from ? [runOfOne(index, block)] : []))
    const known = withRuns(runs[sequence] ?? [], read)
    const start = Math.max(0, ...own.flatMap(({ index, block }) => (block < cursor.from ? [index + 1] : [])))
    const later = known.filter(({ end }) => end >= start)
    runs[sequence] =
      start > (known[0]?.start ?? 0) ? withRuns(later, [runOfCount(start, cursor.from - 1)]) : known
  }
  return { ...cursor, runs }
}

export function withCounts(cursor: Cursor, { counts }: OnChainCounts, block: number): Cursor {
  const runs = { ...cursor.runs }
  for (const [sequence, count] of Object.entries(counts))
    runs[sequence] = withRuns(runs[sequence] ?? [], [runOfCount(count, block)])
  return { ...cursor, runs }
}

/** Makes those of these sequences that the cursor does not know yet wanted from number 0. */
export function withStarts(cursor: Cursor, sequences: readonly string[]): Cursor {
  const starts = Object.fromEntries(sequences.map((sequence) => [sequence, [runOfCount(0, -1)]]))
  return { ...cursor, runs: { ...starts, ...cursor.runs } }
}

/** How far each count is ahead of the index. */
export function leadsOf({ counts }: OnChainCounts, runs: Cursor['runs']): Record<string, number> {
  return Object.fromEntries(
    Object.entries(counts).map(([sequence, count]) => [sequence, count - (runs[sequence]?.at(-1)?.end ?? 0)]),
  )
}

/** An event with no number counts as read: only protocols that number their messages have payments. */
export function wasRead({ runs }: Cursor, { position }: IndexedEvent): boolean {
  if (!position) return true
  return (runs[position.sequence] ?? []).some(
    ({ start, end }) => start <= position.index && position.index < end,
  )
}
