import type { Hex } from '@ferry/codec'
import type { TreeNode } from '@ferry/merkle'
import type { Urgency } from '../record.ts'
import type { Cursor, JournalEntry } from './cursor.ts'
import type { Fork } from './cursors.ts'
import type { LocatedEvent, OnChainCounts } from './indexed-event.ts'

export type CursorEdit = (cursor: Cursor) => Cursor

/** Where a chain driver puts what it reads. Each write stores its events and the cursor together, or not at all. */
export interface IndexSink {
  readonly cursor: Cursor
  /** Rises with each rewind. Events that were fetched before a rewind are not stored after it. */
  readonly epoch: number
  update(edit: CursorEdit): Promise<void>
  /** Of the messages in `pastRetention`, and of their facts, only the places in the sequences and the tree are stored. */
  record(
    events: readonly LocatedEvent[],
    epoch: number,
    urgency: Urgency,
    edit?: CursorEdit,
    pastRetention?: ReadonlySet<Hex>,
  ): Promise<void>
  /** The ids of the messages among these that are too old to be listed, and need no delivery. It asks the chains. */
  pastRetention(events: readonly LocatedEvent[]): Promise<Set<Hex>>
  /** Stores leaves from before `index.from`, whose messages are not wanted. */
  recordLeaves(leaves: readonly TreeNode[], edit: CursorEdit): Promise<void>
  /** Stores the counts from just before `index.from`. The sequences and the tree are known from there on. */
  recordBase(counts: OnChainCounts, block: number): Promise<void>
  /**
   * Compares the index with the contracts' counts at its tip. What the index lacks becomes a gap. Returns false,
   * and writes nothing, when the index holds something that the chain does not. `asked` is the index as it
   * stood when the counts were asked for, if it may have grown since.
   */
  reconcile(
    counts: OnChainCounts,
    block: number,
    asked?: Pick<IndexSink, 'cursor' | 'epoch'>,
  ): Promise<boolean>
  /** Takes back what a reorg undid. */
  rewind(fork: Fork): Promise<void>
  /** Starts again from nothing. Unfinished messages count as reorged until they are found again. */
  reset(cursor: Cursor): Promise<void>
  /** Adds the blocks that an operator asked to have read again to the backfill. */
  takeRescans(): Promise<void>
  /** The newest stored events, newest first. */
  journal(): Promise<JournalEntry[]>
  /** Whether every leaf since `index.from` can be proved without more of the leaves before it. */
  hasTreeBase(): Promise<boolean>
  /** Whether a message waits for more of the tree. */
  isTreeAwaited(): Promise<boolean>
  /** Whether so many messages are pending that reading history should wait. */
  isBackedUp(): Promise<boolean>
}
