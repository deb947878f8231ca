import type { BlockSpan } from './cursor.ts'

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
