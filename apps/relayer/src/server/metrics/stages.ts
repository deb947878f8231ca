import type { TimelineEntry } from '../../core/record.ts'

export const STAGES = ['prepare', 'queue', 'inclusion', 'total', 'finality'] as const
export type StageSeconds = [stage: (typeof STAGES)[number], seconds: number]

/** Replicas' clocks differ a little, so a short stage can seem to end before it began. */
const between = (from: number, to: number): number => Math.max(0, to - from) / 1_000

/** The stages that the last entry of a timeline has ended. A delivery that repeats one a reorg undid ends none. */
export function endedStages(timeline: readonly TimelineEntry[], seenAt: number): StageSeconds[] {
  const [before, last] = [timeline.at(-2), timeline.at(-1)]
  if (last?.state === 'final' && before) return [['finality', between(before.at, last.at)]]
  if (!last || timeline.find(({ state }) => state === 'delivered') !== last) return []
  const ready = timeline.at(-3)
  if (ready?.state !== 'ready' || before?.state !== 'submitted') return []
  return [
    ['prepare', between(seenAt, ready.at)],
    ['queue', between(ready.at, before.at)],
    ['inclusion', between(before.at, last.at)],
    ['total', between(seenAt, last.at)],
  ]
}
