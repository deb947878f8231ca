import type { Hex } from '@ferry/codec'
import { completeNodes, frontierNodes, frontierRoot, rootAt, type TreeNode } from '@ferry/merkle'
import pLimit from 'p-limit'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { BlockSpan, Cursor, JournalEntry } from '../../core/indexing/cursor.ts'
import { type Fork, firstUndone, rewoundCursor } from '../../core/indexing/cursors.ts'
import {
  type Found,
  type IndexedEvent,
  type LocatedEvent,
  leavesOf,
  messageIdOf,
  type OnChainCounts,
  placesOf,
  TREE_SEQUENCE,
} from '../../core/indexing/indexed-event.ts'
import { knownIds } from '../../core/indexing/known-ids.ts'
import { wasRead, withCounts, withPlaces } from '../../core/indexing/sequences.ts'
import { within } from '../../core/indexing/spans.ts'
import { appContext, unrelayedDestination } from '../../core/policy/filters.ts'
import { appBodyRules } from '../../core/policy/screen.ts'
import { type Envelope, Urgency } from '../../core/record.ts'
import { treeSignal } from '../../core/signal-keys.ts'
import type { Lease } from '../../store/leases.ts'
import type { IndexStore, IndexWrite, NewMessage } from '../../store/records/index-store.ts'
import { PAGE } from '../../store/records/messages.ts'
import type { TreeWrite } from '../../store/records/tree-pages.ts'
import { systemClock } from '../../support/clock.ts'
import { chunk } from '../../support/collections.ts'
import type { EngineParts } from '../engine-parts.ts'
import { matchAhead } from '../match-ahead.ts'
import { type FilterParts, RetentionFilter } from './retention-filter.ts'
import { TreeRelease } from './tree-release.ts'

export type WriterParts = FilterParts & Pick<EngineParts, 'events'>

type Origin = Pick<ChainDriver, 'name' | 'config' | 'history'>

/** History waits while this many messages are pending, so that it cannot flood Redis or the workers. */
const MAX_PENDING = 2_000

export interface StoredRead extends Found {
  /** Set when the read has every event of these blocks. */
  span?: BlockSpan
  /** Set when some events lack the requests that would make them right. It gives at least those, with them made. */
  refineLater?(): Promise<LocatedEvent[]>
}

/** Follows all that the index reads, whether or not a record keeps it. */
export interface ReadListener {
  /** Called as the cursor moves. */
  onRead(read: StoredRead): void
  /** The blocks above this one will be read again. If the process dies first, the next one rewinds again. */
  beforeRewind(block: number): Promise<void>
}

type CursorEdit = (cursor: Cursor) => Cursor
type Plan = (cursor: Cursor) => Promise<IndexWrite | undefined> | IndexWrite | undefined

/** An event with no block hash is one that no reorg can undo. */
function journalEntry({ event, block, blockHash }: LocatedEvent): JournalEntry[] {
  const fact = event.kind === 'fact' ? event.name : undefined
  return blockHash ? [{ block, blockHash, id: messageIdOf(event), fact, position: event.position }] : []
}

/** One chain's index. Writes go one at a time, and each stores its events and the cursor together, or not at all. */
export class IndexWriter {
  cursor: Cursor
  /** Rises with each rewind. Events that were fetched before a rewind are not stored after it. */
  epoch = 0
  readListener: ReadListener | undefined
  readonly #listeners: ((events: readonly IndexedEvent[]) => void)[] = []
  readonly #store: IndexStore
  readonly #chain: Origin
  readonly #lease: Lease
  readonly #parts: WriterParts
  readonly #retention: RetentionFilter
  readonly #turns = pLimit(1)
  readonly #treeRelease = new TreeRelease()
  #checkedFrontier = ''
  #readsOlderLeaves = false
  #isClosed = false

  constructor(cursor: Cursor, chain: Origin, lease: Lease, parts: WriterParts) {
    this.cursor = cursor
    this.#store = parts.store.index(chain.config.domainId)
    this.#chain = chain
    this.#lease = lease
    this.#parts = parts
    this.#retention = new RetentionFilter(chain, parts)
  }

  /** Ends after the writes that are under way, and refuses later ones. Another writer may then take the same lease. */
  close(): Promise<void> {
    return this.#turns(() => {
      this.#isClosed = true
    })
  }

  /** Hears of the events that have been stored. */
  onRecorded(listener: (events: readonly IndexedEvent[]) => void): void {
    this.#listeners.push(listener)
  }

  update(edit: CursorEdit): Promise<void> {
    return this.#write((cursor) => ({ cursor: edit(cursor) }))
  }

  /** Adds the blocks that an operator asked to have read again to the backfill. */
  async takeRescans(): Promise<void> {
    const takenRescans = await this.#store.requestedRescans()
    if (takenRescans.length === 0) return
    await this.#write((cursor) => {
      const backfill = within([...cursor.backfill, ...takenRescans], { from: cursor.from, to: cursor.tip })
      return { cursor: { ...cursor, backfill }, takenRescans }
    })
  }

  /** The newest stored events, newest first. */
  journal(): Promise<JournalEntry[]> {
    return this.#store.journal()
  }

  isTreeAwaited(): Promise<boolean> {
    return this.#parts.store.signals.isAwaited(treeSignal(this.#chain.config.domainId))
  }

  async isBackedUp(): Promise<boolean> {
    const { store, network } = this.#parts
    return (await store.messages.size(network.domains, 'pending')) > MAX_PENDING
  }

  /** The ids of the messages among these that are too old to be listed, and need no delivery. It asks the chains. */
  pastRetention(events: readonly LocatedEvent[]): Promise<Set<Hex>> {
    return this.#retention.pastRetention(events)
  }

  /** Of the messages in `pastRetention`, and of their facts, only the places in the sequences and the tree are stored. */
  async record(
    found: StoredRead & { pastRetention?: ReadonlySet<Hex> },
    epoch: number,
    urgency: Urgency,
    edit: CursorEdit = (cursor) => cursor,
  ): Promise<void> {
    const { pastRetention = new Set<Hex>() } = found
    const read = found.events.filter(({ block }) => block >= this.cursor.from)
    await this.#matchApps(read)
    let events: IndexedEvent[] = []
    let kept: IndexedEvent[] = []
    const { from } = this.cursor
    const stored = (): void =>
      this.readListener?.onRead({
        events: read,
        places: found.places?.filter(({ block }) => block >= from),
        span: found.span && { from: Math.max(from, found.span.from), to: found.span.to },
        refineLater: found.refineLater,
      })
    await this.#write(async (cursor) => {
      if (epoch !== this.epoch) return undefined
      const parsed = await this.#withKnownIds(read)
      events = parsed.map(({ event }) => event)
      kept = events.filter((event) => !pastRetention.has(messageIdOf(event)))
      // Most of history lies below a full journal, which would drop it at once.
      const floor = urgency === Urgency.backfill ? await this.#store.journalFloor() : 0
      return {
        cursor: edit(withPlaces(cursor, placesOf(found))),
        urgency,
        messages: kept.flatMap((event) =>
          event.kind === 'message'
            ? [{ ...this.#newMessage(event.message), wasRead: wasRead(cursor, event) }]
            : [],
        ),
        facts: kept.filter((event) => event.kind === 'fact'),
        pastRetention: [...pastRetention],
        journal: parsed.filter(({ block }) => block >= floor).flatMap(journalEntry),
        tree: await this.#planNodes(leavesOf(parsed)),
      }
    }, stored)
    for (const listener of this.#listeners) listener(kept)
    if (events.length > 0) this.#parts.events.emit('indexed', this.#chain.name, events)
  }

  /** Stores leaves from before `index.from`, whose messages are not wanted. */
  recordLeaves(leaves: readonly TreeNode[], edit: CursorEdit): Promise<void> {
    this.#readsOlderLeaves = true
    return this.#write(async (cursor) => ({ cursor: edit(cursor), tree: await this.#planNodes(leaves) }))
  }

  /** Whether every leaf since `index.from` can be proved without more of the leaves before it. */
  async hasTreeBase(): Promise<boolean> {
    const [first] = this.cursor.runs[TREE_SEQUENCE] ?? []
    return first !== undefined && (await rootAt(this.#store.tree, first.start)) !== undefined
  }

  /** Stores the counts from just before `index.from`. The sequences and the tree are known from there on. */
  recordBase(counts: OnChainCounts, block: number): Promise<void> {
    return this.#write(async (cursor) => ({
      cursor: { ...withCounts(cursor, counts, block), treeFloor: undefined },
      tree: await this.#planNodes(counts.frontier ? frontierNodes(counts.frontier) : []),
    }))
  }

  /**
   * Compares the index with the contracts' counts. What it lacks becomes a gap. Returns false, and writes nothing, when
   * it holds something that the chain does not. `asked` is the index when the counts were asked for, if it may have grown.
   */
  async reconcile(
    counts: OnChainCounts,
    block: number,
    asked?: Pick<IndexWriter, 'cursor' | 'epoch'>,
  ): Promise<boolean> {
    let agrees = true
    await this.#write(async (cursor) => {
      if (asked && asked.epoch !== this.epoch) return undefined
      const runs = { ...cursor.runs }
      for (const [sequence, count] of Object.entries(counts.counts)) {
        // An empty run is an earlier count, which this one replaces if a reorg has shortened the sequence.
        runs[sequence] = (runs[sequence] ?? []).filter(({ start, end }) => start < end || start <= count)
        const held = (asked?.cursor ?? cursor).runs[sequence] ?? []
        if (held.some(({ start, end }) => start < end && end > count)) agrees = false
      }
      // An idle chain gives the same frontier block after block.
      const mark = `${this.epoch}:${counts.frontier?.count}:${counts.frontier?.branch}`
      const frontier = mark === this.#checkedFrontier ? undefined : counts.frontier
      const stored = frontier && (await rootAt(this.#store.tree, frontier.count))
      if (frontier && stored && stored !== frontierRoot(frontier)) agrees = false
      if (!agrees) return undefined
      this.#checkedFrontier = mark
      const tree = await this.#planNodes(frontier && !stored ? frontierNodes(frontier) : [])
      this.#treeRelease.hasNewFrontier = tree.size > 0
      return { cursor: withCounts({ ...cursor, runs }, counts, block), tree }
    })
    return agrees
  }

  rewind(fork: Fork): Promise<void> {
    return this.#write(async (cursor) => {
      this.epoch++
      const next = rewoundCursor(cursor, fork)
      await this.readListener?.beforeRewind(next.tip)
      const tree = await this.#store.tree.planTruncate(firstUndone(fork, TREE_SEQUENCE))
      return { cursor: next, undone: fork.undone, forgetAbove: next.tip, tree }
    })
  }

  /** Starts again from nothing. Unfinished messages count as reorged until they are found again. */
  async reset(cursor: Cursor): Promise<void> {
    const { store, network } = this.#parts
    const undone: { id: Envelope['id'] }[] = []
    for await (const records of store.messages.scan(network.domains, [
      'pending',
      'waiting',
      'ready',
      'submitted',
      'parked',
    ]))
      for (const { message } of records)
        if (message.originDomain === this.#chain.config.domainId) undone.push({ id: message.id })
    // The cursor moves first. A kill between pages then leaves messages to be read again, and none orphaned for good.
    await this.#turns(async () => {
      this.epoch++
      await this.readListener?.beforeRewind(cursor.from - 1)
      await this.#commit({ cursor, forgetAbove: -1, clearTree: true })
      for (const page of chunk(undone, PAGE)) await this.#commit({ cursor, undone: page })
    })
  }

  async #withKnownIds(read: readonly LocatedEvent[]): Promise<readonly LocatedEvent[]> {
    const messages = read.flatMap(({ event }) =>
      event.kind === 'message' && event.message.copy !== undefined ? [event.message] : [],
    )
    if (messages.length === 0) return read
    const transactions = [...new Set(messages.map(({ transaction }) => transaction))]
    const ids = knownIds(messages, await this.#store.messagesOf(transactions))
    return read.map((located) => {
      const { event } = located
      if (event.kind !== 'message') return located
      const id = ids.get(event.message) ?? event.message.id
      return { ...located, event: { ...event, message: { ...event.message, id } } }
    })
  }

  async #matchApps(read: readonly LocatedEvent[]): Promise<void> {
    const rules = appBodyRules(this.#parts.config)
    if (rules.length > 0)
      await Promise.all(read.map(({ event }) => event.kind === 'message' && matchAhead(event.message, rules)))
  }

  #newMessage(message: Envelope): NewMessage {
    const { config, network } = this.#parts
    const { destinationDomain } = message
    const unrelayed = network.find(destinationDomain) ? undefined : unrelayedDestination(destinationDomain)
    return { message, app: appContext(message, config.metricAppContexts), unrelayed }
  }

  async #planNodes(nodes: readonly TreeNode[]): Promise<TreeWrite> {
    return this.#store.tree.planInsert(await completeNodes(this.#store.tree, nodes))
  }

  #write(plan: Plan, stored?: () => void): Promise<void> {
    return this.#turns(async () => {
      const write = await plan(this.cursor)
      if (write) await this.#commit(write, stored)
    })
  }

  async #commit(write: IndexWrite, stored?: () => void): Promise<void> {
    if (this.#isClosed) throw new Error('the index has another writer')
    const cursor = { ...write.cursor, updatedAt: systemClock.now() }
    await this.#store.write(this.#lease, { ...write, cursor })
    this.cursor = cursor
    stored?.()
    if (write.tree?.size) this.#checkedFrontier = ''
    const readsHistory = cursor.backfill.length > 0 || (this.#readsOlderLeaves && Boolean(cursor.treeFloor))
    if (this.#treeRelease.afterWrite(Boolean(write.tree?.size), readsHistory, systemClock.uptime()))
      await this.#parts.store.signals.release([{ key: treeSignal(this.#chain.config.domainId), level: 0 }])
  }
}
