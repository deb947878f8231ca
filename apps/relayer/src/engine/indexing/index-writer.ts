import type { Hex } from '@ferry/codec'
import { completeNodes, frontierNodes, frontierRoot, rootAt, type TreeNode } from '@ferry/merkle'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { Cursor, JournalEntry } from '../../core/indexing/cursor.ts'
import { wasRead, withCounts, withEvents } from '../../core/indexing/cursor-runs.ts'
import { type Fork, firstUndone, rewoundCursor } from '../../core/indexing/cursors.ts'
import type { CursorEdit, IndexSink } from '../../core/indexing/index-sink.ts'
import {
  type IndexedEvent,
  type LocatedEvent,
  leavesOf,
  messageIdOf,
  type OnChainCounts,
  TREE_SEQUENCE,
} from '../../core/indexing/indexed-event.ts'
import { knownIds } from '../../core/indexing/known-ids.ts'
import { within } from '../../core/indexing/spans.ts'
import { appBodyRules } from '../../core/policy/body-rules.ts'
import { appContext, unrelayedDestination } from '../../core/policy/filters.ts'
import { type Envelope, Urgency } from '../../core/record.ts'
import { treeSignal } from '../../core/signal-keys.ts'
import type { Lease } from '../../store/leases.ts'
import type { IndexStore, IndexWrite, NewMessage } from '../../store/records/index-store.ts'
import { PAGE } from '../../store/records/messages.ts'
import type { TreeWrite } from '../../store/records/tree-pages.ts'
import { chunk } from '../../support/collections.ts'
import { Mutex } from '../../support/mutex.ts'
import type { EngineParts } from '../engine-parts.ts'
import { matchAhead } from '../match-ahead.ts'
import { type FilterParts, RetentionFilter } from './retention-filter.ts'
import { TreeRelease } from './tree-release.ts'

export type WriterParts = FilterParts & Pick<EngineParts, 'events'>

type Origin = Pick<ChainDriver, 'name' | 'config' | 'history'>

/** History waits while this many messages are pending, so that it cannot flood Redis or the workers. */
const MAX_PENDING = 2_000

type Plan = (cursor: Cursor) => Promise<IndexWrite | undefined> | IndexWrite | undefined

function journalEntry({ event, block, blockHash }: LocatedEvent): JournalEntry {
  const fact = event.kind === 'fact' ? event.name : undefined
  return { block, blockHash, id: messageIdOf(event), fact, position: event.position }
}

/** One chain's index: the cursor in memory and every write to it, one at a time. */
export class IndexWriter implements IndexSink {
  cursor: Cursor
  epoch = 0
  readonly #store: IndexStore
  readonly #chain: Origin
  readonly #lease: Lease
  readonly #parts: WriterParts
  readonly #retention: RetentionFilter
  readonly #turns = new Mutex()
  readonly #treeRelease = new TreeRelease()
  #checkedFrontier = ''
  #readsOlderLeaves = false

  constructor(cursor: Cursor, chain: Origin, lease: Lease, parts: WriterParts) {
    this.cursor = cursor
    this.#store = parts.store.index(chain.config.domainId)
    this.#chain = chain
    this.#lease = lease
    this.#parts = parts
    this.#retention = new RetentionFilter(chain, parts)
  }

  update(edit: CursorEdit): Promise<void> {
    return this.#write((cursor) => ({ cursor: edit(cursor) }))
  }

  async takeRescans(): Promise<void> {
    const takenRescans = await this.#store.requestedRescans()
    if (takenRescans.length === 0) return
    await this.#write((cursor) => {
      const backfill = within([...cursor.backfill, ...takenRescans], { from: cursor.from, to: cursor.tip })
      return { cursor: { ...cursor, backfill }, takenRescans }
    })
  }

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

  pastRetention(events: readonly LocatedEvent[]): Promise<Set<Hex>> {
    return this.#retention.pastRetention(events)
  }

  async record(
    read: readonly LocatedEvent[],
    epoch: number,
    urgency: Urgency,
    edit: CursorEdit = (cursor) => cursor,
    pastRetention: ReadonlySet<Hex> = new Set(),
  ): Promise<void> {
    await this.#matchApps(read)
    let events: IndexedEvent[] = []
    await this.#write(async (cursor) => {
      if (epoch !== this.epoch) return undefined
      const parsed = await this.#withKnownIds(read)
      events = parsed.map(({ event }) => event)
      const kept = events.filter((event) => !pastRetention.has(messageIdOf(event)))
      // Most of history lies below a full journal, which would drop it at once.
      const floor = urgency === Urgency.backfill ? await this.#store.journalFloor() : 0
      return {
        cursor: edit(withEvents(cursor, parsed)),
        urgency,
        messages: kept.flatMap((event) =>
          event.kind === 'message'
            ? [{ ...this.#newMessage(event.message), wasRead: wasRead(cursor, event) }]
            : [],
        ),
        facts: kept.filter((event) => event.kind === 'fact'),
        pastRetention: [...pastRetention],
        journal: parsed.filter(({ block }) => block >= floor).map(journalEntry),
        tree: await this.#planNodes(leavesOf(parsed)),
      }
    })

    if (events.length > 0) this.#parts.events.emit('indexed', this.#chain.name, events)
  }

  recordLeaves(leaves: readonly TreeNode[], edit: CursorEdit): Promise<void> {
    this.#readsOlderLeaves = true
    return this.#write(async (cursor) => ({ cursor: edit(cursor), tree: await this.#planNodes(leaves) }))
  }

  async hasTreeBase(): Promise<boolean> {
    const [first] = this.cursor.runs[TREE_SEQUENCE] ?? []
    return first !== undefined && (await rootAt(this.#store.tree, first.start)) !== undefined
  }

  recordBase(counts: OnChainCounts, block: number): Promise<void> {
    return this.#write(async (cursor) => ({
      cursor: { ...withCounts(cursor, counts, block), treeFloor: undefined },
      tree: await this.#planNodes(counts.frontier ? frontierNodes(counts.frontier) : []),
    }))
  }

  async reconcile(
    counts: OnChainCounts,
    block: number,
    asked?: Pick<IndexSink, 'cursor' | 'epoch'>,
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
      const tree = await this.#store.tree.planTruncate(firstUndone(fork, TREE_SEQUENCE))
      return { cursor: next, undone: fork.undone, forgetAbove: next.tip, tree }
    })
  }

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
    await this.#turns.run(async () => {
      this.epoch++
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

  #write(plan: Plan): Promise<void> {
    return this.#turns.run(async () => {
      const write = await plan(this.cursor)
      if (write) await this.#commit(write)
    })
  }

  async #commit(write: IndexWrite): Promise<void> {
    const cursor = { ...write.cursor, updatedAt: Date.now() }
    await this.#store.write(this.#lease, { ...write, cursor })
    this.cursor = cursor
    if (write.tree?.size) this.#checkedFrontier = ''
    const readsHistory = cursor.backfill.length > 0 || (this.#readsOlderLeaves && Boolean(cursor.treeFloor))
    if (this.#treeRelease.afterWrite(Boolean(write.tree?.size), readsHistory, Date.now()))
      await this.#parts.store.signals.release([{ key: treeSignal(this.#chain.config.domainId), level: 0 }])
  }
}
