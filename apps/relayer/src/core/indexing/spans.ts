import { chunkByWeight, groupBy } from '../../support/collections.ts'
import type { BlockSpan } from './cursor.ts'
import type { Found } from './indexed-event.ts'

const EVENTS_PER_PART = 300

export const overlaps = (a: BlockSpan, b: BlockSpan): boolean => a.from <= b.to && b.from <= a.to

/** Sorted and merged, with no empty span. */
export function union(spans: readonly BlockSpan[]): BlockSpan[] {
  const merged: BlockSpan[] = []
  for (const { from, to } of spans.filter((span) => span.from <= span.to).sort((a, b) => a.from - b.from)) {
    const last = merged.at(-1)
    if (last && from <= last.to + 1) last.to = Math.max(last.to, to)
    else merged.push({ from, to })
  }
  return merged
}

export function within(spans: readonly BlockSpan[], bounds: BlockSpan): BlockSpan[] {
  return union(
    spans.map(({ from, to }) => ({ from: Math.max(from, bounds.from), to: Math.min(to, bounds.to) })),
  )
}

export function without(spans: readonly BlockSpan[], hole: BlockSpan): BlockSpan[] {
  return [
    ...within(spans, { from: 0, to: hole.from - 1 }),
    ...within(spans, { from: hole.to + 1, to: Number.MAX_SAFE_INTEGER }),
  ]
}

/** Splits a large page between blocks, so that workers prepare the first part's messages while the rest is stored. */
export function partsOf(page: BlockSpan & Found): (BlockSpan & Found)[] {
  const blocks = [...groupBy(page.events, ({ block }) => block)]
  const groups = chunkByWeight(blocks, EVENTS_PER_PART, ([, events]) => events.length)
  if (groups.length < 2) return [page]
  const startOf = (at: number): number => (at === 0 ? page.from : (groups[at]?.[0]?.[0] ?? page.to + 1))
  return groups.map((group, at) => {
    const [from, to] = [startOf(at), startOf(at + 1) - 1]
    const places = page.places?.filter(({ block }) => from <= block && block <= to)
    return { from, to, events: group.flatMap(([, events]) => events), places }
  })
}
