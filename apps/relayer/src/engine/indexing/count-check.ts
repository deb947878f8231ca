import { pagesOf } from '../../chains/history.ts'
import type { Cursor } from '../../core/indexing/cursor.ts'
import type { LocatedEvent, OnChainCounts } from '../../core/indexing/indexed-event.ts'
import { leadsOf } from '../../core/indexing/sequences.ts'
import { RpcError } from '../../core/rpc-error.ts'
import { pauseForAge } from '../../support/clock.ts'
import type { Indexing } from './background.ts'
import type { ForkWatch } from './forks.ts'

/** Counts that are behind the index for less than this are taken for a node's stale state. */
const STALE_STATE_PATIENCE_MS = 120_000

/** An answer may have been stale, and no new block may come to prompt another. So it is asked again, ever more rarely. */
export const isRepeatDue = ({ firstAt, at }: { firstAt: number; at: number }, now: number): boolean =>
  now - at >= pauseForAge(at - firstAt, { minMs: 5_000, maxMs: 600_000 }, 1)

/** How the counts at the tip compare with the index. `behind` wins where sequences differ. */
export function compareCounts(counts: OnChainCounts, runs: Cursor['runs']): 'behind' | 'equal' | 'ahead' {
  const leads = Object.values(leadsOf(counts, runs))
  if (leads.some((lead) => lead < 0)) return 'behind'
  return leads.some((lead) => lead > 0) ? 'ahead' : 'equal'
}

/** Counts for a block, less the `later` events that they wrongly include. A frontier that includes any is dropped. */
export function countsBefore(read: OnChainCounts, later: readonly LocatedEvent[]): OnChainCounts {
  const included = later.flatMap(({ event: { position } }) =>
    position && position.index < (read.counts[position.sequence] ?? 0) ? [position] : [],
  )
  if (included.length === 0) return read
  const counts = { ...read.counts }
  for (const { sequence, index } of included) counts[sequence] = Math.min(counts[sequence] ?? index, index)
  return { counts }
}

/**
 * Compares the index with the contracts' own counts and root. A node may answer from another block's state than the
 * one asked for, so the counts are first held against its events.
 */
export class CountCheck {
  readonly #indexing: Indexing
  readonly #forks: ForkWatch
  #last = { mark: '', firstAt: 0, at: 0 }
  #behindSince: number | undefined

  constructor(indexing: Indexing, forks: ForkWatch) {
    this.#indexing = indexing
    this.#forks = forks
  }

  get isDue(): boolean {
    return this.#last.mark !== this.#mark() || isRepeatDue(this.#last, this.#indexing.clock.uptime())
  }

  /** The tip may move on meanwhile. */
  async run(): Promise<void> {
    const { source, index, clock } = this.#indexing
    const { cursor, epoch } = index
    if (this.#forks.headIsLow) return
    const mark = this.#mark()
    const read = await source.counts(Math.max(0, cursor.tip))
    if (epoch !== index.epoch) return
    const standing = compareCounts(read, cursor.runs)
    if (standing === 'behind') await this.#throwIfStale(cursor.tip)
    else this.#behindSince = undefined
    const counts = standing === 'ahead' ? await this.#withoutLaterEvents(read, cursor.tip) : read
    const agrees = cursor.tip < 0 || (await index.reconcile(counts, cursor.tip, { cursor, epoch }))
    this.#forks.noteCounts(agrees)
    const at = clock.uptime()
    if (agrees) this.#last = { mark, at, firstAt: mark === this.#last.mark ? this.#last.firstAt : at }
  }

  #mark(): string {
    const { epoch, cursor } = this.#indexing.index
    return `${epoch}:${cursor.tip}`
  }

  /** Stale state and a reorg both lower a count. It counts against the index only if it lasts, and the events agree. */
  async #throwIfStale(block: number): Promise<void> {
    const now = this.#indexing.clock.uptime()
    if (this.#behindSince === undefined) this.#forks.suspectFork()
    this.#behindSince ??= now
    if (now - this.#behindSince < STALE_STATE_PATIENCE_MS || (await this.#newestEventsRemain()))
      throw new RpcError('unknown-block', `the RPC's state at block ${block} is behind its own logs`)
  }

  async #newestEventsRemain(): Promise<boolean> {
    const { source, index } = this.#indexing
    const entries = (await index.journal()).filter(({ position }) => position)
    const block = entries[0]?.block
    if (block === undefined) return false
    const { events } = await source.read({ from: block, to: block }, { end: 'oldest', priority: 'tip' })
    const found = events.filter(({ event }) => event.position)
    return found.length >= entries.filter((entry) => entry.block === block).length
  }

  /** Some nodes answer from their latest state whatever block is asked for, which would look like missing events. */
  async #withoutLaterEvents(read: OnChainCounts, block: number): Promise<OnChainCounts> {
    const { chain, source } = this.#indexing
    const later = { from: block + 1, to: (await chain.head(0)).number }
    for await (const { events } of pagesOf(source, later, { end: 'oldest', priority: 'tip' }))
      if (events.some(({ event }) => event.position)) return countsBefore(read, events)
    return read
  }
}
