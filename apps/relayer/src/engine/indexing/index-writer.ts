import { completeNodes, frontierNodes, frontierRoot, rootAt, type TreeNode } from '@ferry/merkle'
import type { Chain } from '../../chains/evm/chain.ts'
import type { Sighting, Sources } from '../../chains/evm/log-sources.ts'
import type { Log } from '../../chains/evm/types.ts'
import type { Cursor } from '../../core/indexing/cursor.ts'
import { type Fork, firstUndone, rewoundCursor } from '../../core/indexing/cursors.ts'
import { runOfCount, runOfOne, withRuns } from '../../core/indexing/sequences.ts'
import { appContext, unrelayedDestination } from '../../core/policy/filters.ts'
import { type Census, type Finding, TREE_SEQUENCE } from '../../core/protocol.ts'
import type { Envelope, Urgency } from '../../core/record.ts'
import { treeSignal } from '../../core/signal-keys.ts'
import type { Arrival, IndexStore, IndexWrite, JournalEntry } from '../../store/index-store.ts'
import type { Lease } from '../../store/leases.ts'
import type { TreeWrite } from '../../store/tree-pages.ts'
import { groupBy } from '../../support/collections.ts'
import { Mutex } from '../../support/mutex.ts'
import type { Context } from '../context.ts'

/** While history is read, messages that wait for the tree are woken no more often than this. */
const TREE_RELEASE_MS = 5_000

type Edit = (cursor: Cursor) => Cursor
type Plan = (cursor: Cursor) => Promise<IndexWrite | undefined> | IndexWrite | undefined

const idOf = (finding: Finding): Envelope['id'] =>
  finding.kind === 'message' ? finding.message.id : finding.id

function journalEntry({ log, finding }: Sighting): JournalEntry {
  const fact = finding.kind === 'fact' ? finding.name : undefined
  return {
    block: log.blockNumber,
    blockHash: log.blockHash,
    id: idOf(finding),
    fact,
    position: finding.position,
  }
}

export function leavesOf(sightings: readonly Sighting[]): TreeNode[] {
  return sightings.flatMap(({ finding }) =>
    finding.position?.sequence === TREE_SEQUENCE
      ? [{ height: 0, index: finding.position.index, hash: idOf(finding) }]
      : [],
  )
}

function withSightings(cursor: Cursor, sightings: readonly Sighting[]): Cursor {
  const placed = sightings.flatMap(({ log, finding: { position } }) =>
    position ? [{ ...position, log }] : [],
  )
  const runs = { ...cursor.runs }
  for (const [sequence, entries] of groupBy(placed, (entry) => entry.sequence))
    runs[sequence] = withRuns(
      runs[sequence] ?? [],
      entries.map(({ index, log }) => runOfOne(index, log.blockNumber)),
    )
  return { ...cursor, runs }
}

function withCounts(cursor: Cursor, { counts }: Census, block: number): Cursor {
  const runs = { ...cursor.runs }
  for (const [sequence, count] of Object.entries(counts))
    runs[sequence] = withRuns(runs[sequence] ?? [], [runOfCount(count, block)])
  return { ...cursor, runs }
}

/** One chain's index: the cursor in memory and every write to it, one at a time. */
export class Ledger {
  cursor: Cursor
  /** Rises with each rewind. Logs that were fetched before one must not be stored after it. */
  epoch = 0
  readonly store: IndexStore
  /** Told of what `record` has stored. */
  onRecorded: ((sightings: readonly Sighting[]) => void) | undefined
  readonly #chain: Chain
  readonly #sources: Sources
  readonly #lease: Lease
  readonly #context: Context
  readonly #turns = new Mutex()
  #treeReleasedAt = 0
  #treeGrew = false
  #checkedFrontier = ''
  #readsOlderLeaves = false

  constructor(cursor: Cursor, chain: Chain, sources: Sources, lease: Lease, context: Context) {
    this.cursor = cursor
    this.store = context.store.index(chain.config.domainId)
    this.#chain = chain
    this.#sources = sources
    this.#lease = lease
    this.#context = context
  }

  update(edit: Edit, extra: Partial<IndexWrite> = {}): Promise<void> {
    return this.#write((cursor) => ({ ...extra, cursor: edit(cursor) }))
  }

  /** Stores what these logs say, together with the cursor's move past them. */
  async record(
    logs: readonly Log[],
    epoch: number,
    urgency: Urgency,
    edit: Edit = (cursor) => cursor,
  ): Promise<void> {
    const sightings = this.#sources.read(logs)
    const findings = sightings.map(({ finding }) => finding)
    await this.#write(async (cursor) => {
      if (epoch !== this.epoch) return undefined
      return {
        cursor: edit(withSightings(cursor, sightings)),
        urgency,
        arrivals: findings.flatMap((finding) =>
          finding.kind === 'message' ? [this.#arrival(finding.message)] : [],
        ),
        facts: findings.filter((finding) => finding.kind === 'fact'),
        journal: sightings.map(journalEntry),
        tree: await this.#planNodes(leavesOf(sightings)),
      }
    })
    this.onRecorded?.(sightings)
    if (findings.length > 0) this.#context.events.emit('indexed', this.#chain.name, findings)
  }

  /** For leaves from before `index.from`, whose messages are not wanted. */
  recordLeaves(leaves: readonly TreeNode[], edit: Edit): Promise<void> {
    this.#readsOlderLeaves = true
    return this.#write(async (cursor) => ({ cursor: edit(cursor), tree: await this.#planNodes(leaves) }))
  }

  /** Whether every leaf since `index.from` can be proved with no more of the leaves before it. */
  async hasTreeBase(): Promise<boolean> {
    const [first] = this.cursor.runs[TREE_SEQUENCE] ?? []
    return first !== undefined && (await rootAt(this.store.tree, first.start)) !== undefined
  }

  /** A census from before `index.from`: the sequences and the tree are known from there. */
  recordBase(census: Census, block: number): Promise<void> {
    return this.#write(async (cursor) => ({
      cursor: { ...withCounts(cursor, census, block), treeFloor: undefined },
      tree: await this.#planNodes(census.frontier ? frontierNodes(census.frontier) : []),
    }))
  }

  /**
   * Checks the index against a census at its tip. What the index lacks becomes a gap. False, with nothing
   * written, when it has something that the chain has not.
   */
  async reconcile(census: Census, block: number): Promise<boolean> {
    let agrees = true
    await this.#write(async (cursor) => {
      const runs = { ...cursor.runs }
      for (const [sequence, count] of Object.entries(census.counts)) {
        // An empty run is an earlier census, which this one replaces if a reorg has shortened the sequence.
        runs[sequence] = (runs[sequence] ?? []).filter(({ start, end }) => start < end || start <= count)
        if (runs[sequence].some(({ end }) => end > count)) agrees = false
      }
      // An idle chain gives the same frontier block after block.
      const mark = `${this.epoch}:${census.frontier?.count}:${census.frontier?.branch}`
      const frontier = mark === this.#checkedFrontier ? undefined : census.frontier
      const stored = frontier && (await rootAt(this.store.tree, frontier.count))
      if (frontier && stored && stored !== frontierRoot(frontier)) agrees = false
      if (!agrees) return undefined
      this.#checkedFrontier = mark
      const tree = await this.#planNodes(frontier && !stored ? frontierNodes(frontier) : [])
      return { cursor: withCounts({ ...cursor, runs }, census, block), tree }
    })
    return agrees
  }

  rewind(fork: Fork): Promise<void> {
    return this.#write(async (cursor) => {
      this.epoch++
      const next = rewoundCursor(cursor, fork)
      const tree = await this.store.tree.planTruncate(firstUndone(fork, TREE_SEQUENCE))
      return { cursor: next, undone: fork.undone, forgetAbove: next.tip, tree }
    })
  }

  /** Starts again from nothing. Unfinished messages count as reorged until they are found again. */
  async reset(cursor: Cursor): Promise<void> {
    const { store, network } = this.#context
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
    await this.#write(() => {
      this.epoch++
      return { cursor, undone, forgetAbove: -1, clearTree: true }
    })
  }

  #arrival(message: Envelope): Arrival {
    const { config, network } = this.#context
    const { destinationDomain } = message
    const unrelayed = network.find(destinationDomain) ? undefined : unrelayedDestination(destinationDomain)
    return { message, app: appContext(message, config.metricAppContexts), unrelayed }
  }

  async #planNodes(nodes: readonly TreeNode[]): Promise<TreeWrite> {
    return this.store.tree.planInsert(await completeNodes(this.store.tree, nodes))
  }

  #write(plan: Plan): Promise<void> {
    return this.#turns.run(async () => {
      const write = await plan(this.cursor)
      if (!write) return
      const cursor = { ...write.cursor, updatedAt: Date.now() }
      await this.store.write(this.#lease, { ...write, cursor })
      this.cursor = cursor
      if (write.tree?.size) this.#checkedFrontier = ''
      this.#treeGrew ||= Boolean(write.tree?.size)
      await this.#releaseTree()
    })
  }

  async #releaseTree(): Promise<void> {
    const { backfill, treeFloor } = this.cursor
    const readsHistory = backfill.length > 0 || (this.#readsOlderLeaves && Boolean(treeFloor))
    const patient = readsHistory && Date.now() - this.#treeReleasedAt < TREE_RELEASE_MS
    if (!this.#treeGrew || patient) return
    this.#treeGrew = false
    this.#treeReleasedAt = Date.now()
    await this.#context.store.signals.release([{ key: treeSignal(this.#chain.config.domainId), level: 0 }])
  }
}
