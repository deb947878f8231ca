import type { Hex } from '@ferry/codec'
import type { Frontier, TreeNode } from '@ferry/merkle'
import type { Envelope } from '../record.ts'

/** The sequence whose entries are the leaves of the chain's merkle tree: each leaf is the event's message id. */
export const TREE_SEQUENCE = 'leaf'

/** A place in a numbering with no holes, which lets the indexer notice a missing event. */
export interface Position {
  sequence: string
  index: number
}

/**
 * How a fact may already be stored: under `prefix` and any number. It is not stored again if its message has more
 * than `copy` such facts with the same value.
 */
export interface FormerName {
  prefix: string
  copy: number
  /** The value that it had under that name, if that was another. */
  json?: string
}

/** Something that happened on a chain: a message was sent, or a fact about one became known. A fact named `COMPLETION_FACT` says that anyone has delivered the message. */
export type IndexedEvent = { position?: Position } & (
  | { kind: 'message'; message: Envelope }
  | { kind: 'fact'; id: Hex; name: string; value: unknown; formerName?: FormerName }
)

/** What the contracts themselves report, to check the index against. */
export interface OnChainCounts {
  /** How long each sequence is. */
  counts: Record<string, number>
  frontier?: Frontier
}

/** An event, and the block that holds it. */
export interface LocatedEvent {
  event: IndexedEvent
  block: number
  blockHash: Hex
}

export const messageIdOf = (event: IndexedEvent): Hex =>
  event.kind === 'message' ? event.message.id : event.id

/** The merkle tree leaves among these events. */
export function leavesOf(located: readonly LocatedEvent[]): TreeNode[] {
  return located.flatMap(({ event }) =>
    event.position?.sequence === TREE_SEQUENCE
      ? [{ height: 0, index: event.position.index, hash: messageIdOf(event) }]
      : [],
  )
}
