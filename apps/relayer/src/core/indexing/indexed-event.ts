import type { Hex } from '@ferry/codec'
import type { Frontier, TreeNode } from '@ferry/merkle'
import type { Envelope } from '../record.ts'

/** The sequence whose entries are the leaves of the chain's merkle tree: each leaf is the event's message id. */
export const TREE_SEQUENCE = 'leaf'
/** The sequence of gas payments, on a chain that numbers them. */
export const PAYMENT_SEQUENCE = 'payment'

/** A place in a numbering with no holes, which lets the indexer notice a missing event. */
export interface Position {
  sequence: string
  index: number
}

/** Something that is known about a message. Its name is unique within that message. */
export interface Fact {
  id: Hex
  name: string
  value: unknown
  /**
   * A protocol's rule for a fact that may duplicate or crowd out those that are `stored`. It gives the names of
   * those that make way for it, or `undefined` to leave it out. `message` is unset until that has been read. Any kind
   * of fact that a stranger can repeat needs a rule.
   */
  admit?(fact: Fact, stored: ReadonlyMap<string, unknown>, message?: Envelope): string[] | undefined
}

/** The most facts of one kind that a rule may keep for a message. */
export const MAX_FACTS = 128

/** A rule's answer when only the first `places` are kept of `ranked`, which names a new fact among its rivals. */
export function keepFirst(ranked: readonly string[], places: number, name: string): string[] | undefined {
  const rest = ranked.slice(places)
  return rest.includes(name) ? undefined : rest
}

/** What a paymaster was paid. */
export interface Payment {
  paymaster: Hex
  /** In the smallest unit of `token`, or with none, of the chain's own. */
  amount: string
  token?: Hex
  /** Its place in `PAYMENT_SEQUENCE`. */
  number?: number
}

/** Something that happened on a chain: a message was sent, or a fact about one became known. A fact named `COMPLETION_FACT` says that anyone has delivered the message. */
export type IndexedEvent = { position?: Position } & (
  | { kind: 'message'; message: Envelope }
  | ({ kind: 'fact'; payment?: Payment } & Fact)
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
  blockHash?: Hex
}

/** A number of a sequence, and the block that holds it. */
export type Place = Position & { block: number }

/** What a read has found. */
export interface Found {
  events: LocatedEvent[]
  /** Numbers that were read and that no event's position names, such as those of another paymaster's payments. */
  places?: Place[]
}

export const placesOf = ({ events, places = [] }: Found): Place[] => [
  ...places,
  ...events.flatMap(({ block, event: { position } }) => (position ? [{ ...position, block }] : [])),
]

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
