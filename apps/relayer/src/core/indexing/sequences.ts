import type { BlockSpan, Cursor, Run } from './cursor.ts'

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
