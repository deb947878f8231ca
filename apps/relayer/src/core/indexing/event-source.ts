import type { Hex } from '@ferry/codec'
import type { Head } from '../block.ts'
import type { MinedTransaction, SearchTarget } from '../chain-history.ts'
import type { Priority } from '../request-budget.ts'
import type { BlockSpan } from './cursor.ts'
import type { Found, LocatedEvent, OnChainCounts } from './indexed-event.ts'

/** Where a chain stands. */
export interface ChainTip {
  head: Head
  /** The newest block that counts as final; -1 while there is none. */
  height: number
  /** The chain is known to make blocks with nothing in them, so a next block will come by itself. */
  makesEmptyBlocks?: boolean
  /** The counts at `height`, where one call gives both. Every event must then be in a sequence. */
  counts?: OnChainCounts
  /** The sequences among `counts` whose past is indexed. The others are followed from now on. */
  wantedFromZero?: string[]
}

/** What a read is for. A source may use it to ask for less, and may as well ignore it. */
export type Wanted =
  /** Events that are in no sequence. */
  | { kind: 'unsequenced' }
  /** Messages and the origin's facts about them, without deliveries. */
  | { kind: 'sent' }
  /** The span is known to hold about this many entries of these sequences. */
  | { kind: 'numbers'; missing: Record<string, number> }
  | { kind: 'ids'; ids: readonly Hex[]; protocol: string; target: SearchTarget['kind'] }

export interface ReadOptions {
  /** The end of the span that the page must include. */
  end: 'oldest' | 'newest'
  /** The default is `history`. */
  priority?: Priority
  /** Starts at another endpoint, for a second opinion. */
  rotation?: number
  wanted?: Wanted
}

/** Whole blocks, with their events oldest first. */
export interface Page extends BlockSpan, Found {
  /** For events that take further requests to be right. Those about the `skipped` messages need not be. */
  refined?(skipped?: ReadonlySet<Hex>, priority?: Priority): Promise<LocatedEvent[]>
  /** The events that are right without those requests. It includes every one that has a number. */
  certain?(): LocatedEvent[]
}

/** Pushes from a node. They only say when to look, and are never stored. */
export interface Subscription {
  readonly live: boolean
  /** Calls `onPush`, with the block of the event if the push has one, until `signal` aborts. */
  run(onPush: (block: number | undefined) => void, signal: AbortSignal): Promise<void>
  /** For a connection that is open and has stopped pushing. */
  reconnect(): void
}

/**
 * How one kind of chain is read. The engine's indexer, and the commands that have no index, need nothing else.
 * Methods throw an `RpcError` when a request fails.
 */
export interface EventSource {
  /** Plain JSON that says what is indexed. When it changes, history is read again. */
  readonly scope: unknown
  /** About how many blocks one `read` can cover. */
  readonly width: number
  /** Some events, such as payments, have no number. Blocks are then read twice, as no count shows one missing. */
  readonly hasUnsequenced: boolean

  /** As asked for at most `maxAgeMs` ago. A node that is below `indexedTo` may be refused as lagging. */
  tip(maxAgeMs: number, indexedTo: number): Promise<ChainTip>
  /** As much of a span as is convenient, from one of its ends. It is at least one block. */
  read(span: BlockSpan, options: ReadOptions): Promise<Page>
  /** A node that keeps no past state may answer for a later block. */
  counts(block: number): Promise<OnChainCounts>
  /** `undefined` when the chain knows no such mined transaction. */
  transaction(hash: Hex): Promise<(MinedTransaction & { blockHash?: Hex }) | undefined>
  /** The account that sent a transaction, as 32 bytes. It takes one request, which gives way to deliveries. */
  senderOf(hash: Hex): Promise<Hex | undefined>
  /** In Unix milliseconds; `undefined` when the node no longer has the block. */
  timeOf(block: number): Promise<number | undefined>

  /** `undefined` for a block that the node lacks. Leave it out, and all hashes, where a final block cannot change. */
  blockHash?(block: number): Promise<Hex | undefined>
  /** Whether it is a development node, which a test may take back to a snapshot. */
  canRevert?(): Promise<boolean>
  /** The newest few entries from `start` up to but not including `end`, found with no block to go by. */
  byNumber?(
    numbers: { sequence: string; start: number; end: number },
    options: Pick<ReadOptions, 'priority' | 'rotation'>,
  ): Promise<Found>
  /** The events above a block, final or not, in one call. It lets a quiet chain be followed without its head. */
  peek?(above: number): Promise<LocatedEvent[]>
  subscription?(): Subscription | undefined
}

/** A page's events as they may be stored or shown. */
export const eventsOf = async (
  page: Found & Pick<Page, 'refined'>,
  skipped?: ReadonlySet<Hex>,
): Promise<LocatedEvent[]> => page.refined?.(skipped) ?? page.events
