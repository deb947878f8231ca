import type { Cursor } from '../../../core/indexing/cursor.ts'
import type { LocatedEvent, OnChainCounts } from '../../../core/indexing/indexed-event.ts'

// A node may answer a call from another block's state than the one asked for. So counts are held against logs.

/** How the counts at the tip compare with the index. `behind` wins where sequences differ. */
export function compareCounts({ counts }: OnChainCounts, runs: Cursor['runs']): 'behind' | 'equal' | 'ahead' {
  const leads = Object.entries(counts).map(([sequence, count]) => count - (runs[sequence]?.at(-1)?.end ?? 0))
  if (leads.some((lead) => lead < 0)) return 'behind'
  return leads.some((lead) => lead > 0) ? 'ahead' : 'equal'
}

/** Counts for a block, less the `later` events that they wrongly include. A frontier that includes any is dropped. */
export function countsBefore(read: OnChainCounts, later: readonly LocatedEvent[]): OnChainCounts {
  const included = later.flatMap(({ event: { position } }) =>
    position && position.index < (read.counts[position.sequence] ?? 0) ? [position] : [],
  )
  if (included.length === 0) return read
  const counts = { ...read.counts }
  for (const { sequence, index } of included) counts[sequence] = Math.min(counts[sequence] ?? index, index)
  return { counts }
}

/**
 * Whether the counts from just before `index.from` agree with the first log after them. `lower` means that either
 * the counts are wrong or the first logs are missing.
 */
export function judgeBase(
  { counts }: OnChainCounts,
  { runs, backfill, unreachable }: Pick<Cursor, 'runs' | 'backfill' | 'unreachable'>,
): 'agrees' | 'wrong' | 'lower' | 'unknown' {
  const leads = Object.entries(counts).map(
    ([sequence, count]) => count - (runs[sequence]?.[0]?.start ?? count),
  )
  if (leads.some((lead) => lead > 0)) return 'wrong'
  if (backfill.length > 0 || unreachable.length > 0) return 'unknown'
  return leads.every((lead) => lead === 0) ? 'agrees' : 'lower'
}
