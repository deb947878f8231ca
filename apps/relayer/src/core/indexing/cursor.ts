import type { Hex } from '@ferry/codec'

/** Inclusive. */
export interface BlockSpan {
  from: number
  to: number
}

/** Numbers `start` up to but not including `end` of a sequence, such as nonces, with none missing. */
export interface Run {
  start: number
  end: number
  /** Earlier numbers lie at or before this block, and later ones at or after `lastBlock`. */
  firstBlock: number
  lastBlock: number
}

/** How far one chain is indexed. */
export interface Cursor {
  /** The settings that decide what is indexed. When they change, history is read again. */
  scope: string
  /** `index.from`, resolved. */
  from: number
  /** The newest block whose logs are stored. */
  tip: number
  /** A head under which everything stored was read. While it is canonical, nothing was reorged. */
  anchor: { number: number; hash?: Hex }
  /** History that is still to be read, oldest first. */
  backfill: BlockSpan[]
  /** History that no endpoint has. */
  unreachable: BlockSpan[]
  runs: Record<string, Run[]>
  /** Leaves from this block on are stored or accounted for. Unset once no older one can be needed. */
  treeFloor?: number
  updatedAt: number
}

/** What one log added, kept so that a reorg can take it back. */
export interface JournalEntry {
  block: number
  blockHash: Hex
  id: Hex
  /** Unset for the message itself. */
  fact?: string
  position?: { sequence: string; index: number }
}

export const JOURNAL_SIZE = 10_000
