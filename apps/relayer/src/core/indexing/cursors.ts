import type { Head } from '../block.ts'
import type { Cursor, JournalEntry } from './cursor.ts'
import { rewound } from './sequences.ts'
import { union, within } from './spans.ts'

/** How far below a rewind is read again, in case the new fork has logs where the old one had none. */
const REREAD_BLOCKS = { afterLoss: 10_000, otherwise: 64 }

export const anchorOf = ({ number, hash }: Head): Cursor['anchor'] => ({ number, hash })

/** Starts at the tip, so that new messages go first, with all of history still to read. */
export function firstCursor(scope: string, configuredFrom: number, tip: number, head: Head): Cursor {
  const from = configuredFrom < 0 ? Math.max(0, tip + configuredFrom) : configuredFrom
  return {
    scope,
    from,
    tip,
    anchor: anchorOf(head),
    backfill: union([{ from, to: tip }]),
    unreachable: [],
    runs: {},
    treeFloor: from,
    updatedAt: 0,
  }
}

/** A stored cursor, made to fit today's settings. History that was out of reach gets another try. */
export function resumedCursor(stored: Cursor, scope: string, configuredFrom: number): Cursor {
  if (stored.scope === scope)
    return { ...stored, backfill: union([...stored.backfill, ...stored.unreachable]), unreachable: [] }
  const from =
    configuredFrom < 0 ? Math.min(stored.from, Math.max(0, stored.tip + configuredFrom)) : configuredFrom
  return {
    ...stored,
    scope,
    from,
    backfill: union([{ from, to: stored.tip }]),
    unreachable: [],
    runs: {},
    treeFloor: from,
  }
}

export interface Fork {
  head: Head
  finalHeight: number
  /** What is no longer on the chain. */
  undone: JournalEntry[]
  /** The newest journal block that still is, or -1. */
  lastGood: number
}

/** The lowest number of a sequence that a fork undid. */
export function firstUndone({ undone }: Fork, sequence: string): number {
  return undone.reduce(
    (lowest, { position }) => (position?.sequence === sequence ? Math.min(lowest, position.index) : lowest),
    Number.POSITIVE_INFINITY,
  )
}

export function rewoundCursor(cursor: Cursor, fork: Fork): Cursor {
  // What is stored and still canonical stays, even where a lower head has made it not yet final again.
  const kept = Math.min(cursor.tip, Math.max(fork.finalHeight, fork.lastGood))
  const tip = fork.undone.reduce((low, { block }) => Math.min(low, block - 1), kept)
  const reach = fork.undone.length > 0 ? REREAD_BLOCKS.afterLoss : REREAD_BLOCKS.otherwise
  const reread = { from: Math.max(fork.lastGood, tip - reach) + 1, to: tip }
  const runs = Object.entries(cursor.runs).map(([sequence, known]) => [
    sequence,
    rewound(known, firstUndone(fork, sequence), tip),
  ])
  return {
    ...cursor,
    tip,
    anchor: anchorOf(fork.head),
    backfill: within([...cursor.backfill, reread], { from: cursor.from, to: tip }),
    runs: Object.fromEntries(runs),
  }
}
