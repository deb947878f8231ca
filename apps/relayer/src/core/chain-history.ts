import type { Hex } from '@ferry/codec'
import type { NodeReader } from '@ferry/merkle'
import type { Head } from './block.ts'
import type { BlockSpan } from './indexing/cursor.ts'
import type { IndexedEvent } from './indexing/indexed-event.ts'

/** A transaction in a block, with what it did in the configured protocols. */
export interface MinedTransaction {
  hash: Hex
  block: number
  success: boolean
  events: IndexedEvent[]
}

/** What a search is for, and where to begin. Times are Unix milliseconds. */
export type SearchTarget =
  /** The messages themselves, back from `before` or from the head. */
  | { kind: 'messages'; before: number | undefined }
  /** What the origin said of them later, such as payments. */
  | { kind: 'facts'; fromBlock: number; until: number | undefined }
  /** Their deliveries, on from `after`. */
  | { kind: 'deliveries'; after: number | undefined }

export interface EventSearch {
  ids: readonly Hex[]
  target: SearchTarget
  /** The names of the protocols whose events are read. */
  protocols: readonly string[]
  timeoutMs: number
  /** Gets events as they are found. They may concern other messages too. */
  take(events: IndexedEvent[]): void
  isOver(): boolean
}

/** Part of an origin's merkle tree. */
export interface PartialTree {
  nodes: NodeReader
  size: number
}

/** Reads a chain's past directly, for commands that have no index. */
export interface ChainHistory {
  /** `undefined` when the chain knows no such mined transaction. */
  transaction(hash: Hex): Promise<MinedTransaction | undefined>
  /** In Unix milliseconds; `undefined` when the node no longer has the block. */
  timeOf(block: number): Promise<number | undefined>
  /** Whether `block` is part of the chain that ends in `head`. */
  isCanonical(block: Head, head: Head): Promise<boolean>
  /** Every event of these blocks, oldest first, in pages that end at block `to`. */
  events(span: BlockSpan): AsyncIterable<{ to: number; events: IndexedEvent[] }>
  /** Returns a sentence on each part of the chain that it had no time to read. */
  search(search: EventSearch): Promise<string[]>
  /** As much of the tree as it takes to prove the leaves of `block`. */
  tree(block: number, timeoutMs: number): Promise<PartialTree>
}
