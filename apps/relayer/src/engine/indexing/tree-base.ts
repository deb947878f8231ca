import { frontierNodes } from '@ferry/merkle'
import { walkBack } from '../../chains/history.ts'
import type { Cursor } from '../../core/indexing/cursor.ts'
import { leavesOf, type OnChainCounts, TREE_SEQUENCE } from '../../core/indexing/indexed-event.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { BACKPRESSURE_MS, IDLE_MS } from './backfill.ts'
import { type Indexing, SlowRetry } from './background.ts'

/**
 * Whether the counts from just before `index.from` agree with the first event after them. `lower` means that either
 * the counts are wrong or the first events are missing.
 */
export function judgeBase(
  { counts }: OnChainCounts,
  { runs, backfill, unreachable }: Pick<Cursor, 'runs' | 'backfill' | 'unreachable'>,
): 'agrees' | 'wrong' | 'lower' | 'unknown' {
  const leads = Object.entries(counts).map(
    ([sequence, count]) => count - (runs[sequence]?.[0]?.start ?? count),
  )
  if (leads.some((lead) => lead > 0)) return 'wrong'
  if (backfill.length > 0 || unreachable.length > 0) return 'unknown'
  return leads.every((lead) => lead === 0) ? 'agrees' : 'lower'
}

/** Finds where the sequences and the tree stood at `index.from`: from the state of that time, or else from older leaves. */
export class TreeBase {
  readonly #indexing: Indexing
  readonly #stateRetry: SlowRetry
  readonly #leavesRetry: SlowRetry
  /** Counts that wait for the first event after them. They are read early, as the node may prune that state. */
  #candidate: OnChainCounts | undefined
  #hasTriedState = false
  #walk: { epoch: number; pages: ReturnType<typeof walkBack> } | undefined

  constructor(indexing: Indexing) {
    this.#indexing = indexing
    this.#stateRetry = new SlowRetry(indexing.clock)
    this.#leavesRetry = new SlowRetry(indexing.clock)
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    const { source, index } = this.#indexing
    // A source that looks entries up has no past state. The gap filler finds where its sequences start.
    if (source.byNumber) this.#hasTriedState = true
    else await this.#readState()
    if (await this.#readOlderLeaves()) return 0
    return index.cursor.backfill.length > 0 ? BACKPRESSURE_MS : IDLE_MS
  }

  async #readState(): Promise<void> {
    const { treeFloor, runs, from } = this.#indexing.index.cursor
    // The first counts name the sequences.
    if (treeFloor === undefined || Object.keys(runs).length === 0) return
    try {
      if (!this.#candidate && this.#stateRetry.isDue) {
        this.#stateRetry.putOff()
        this.#candidate = await this.#countsAt(from - 1)
      }
      if (this.#candidate && (await this.#judge(this.#candidate)) === 'unknown') return
    } catch (error) {
      // Most nodes keep no state that old, and say so in their own ways.
      if (!isRpcError(error)) throw error
    }
    this.#candidate = undefined
    this.#hasTriedState = true
  }

  async #countsAt(block: number): Promise<OnChainCounts> {
    const { source, index } = this.#indexing
    const { runs } = index.cursor
    if (block < 0) return { counts: Object.fromEntries(Object.keys(runs).map((sequence) => [sequence, 0])) }
    const counts = await source.counts(block)
    // Whatever block it is really of, a frontier within the indexed leaves is true, and makes proofs possible sooner.
    if (counts.frontier && counts.frontier.count <= (runs[TREE_SEQUENCE]?.at(-1)?.end ?? 0))
      await index.recordLeaves(frontierNodes(counts.frontier), (cursor) => cursor)
    return counts
  }

  async #judge(counts: OnChainCounts): Promise<ReturnType<typeof judgeBase>> {
    const { index } = this.#indexing
    const { cursor } = index
    const verdict = judgeBase(counts, cursor)
    if (verdict === 'agrees' || (verdict === 'lower' && (await this.#stateShowsFirstEvents())))
      await index.recordBase(counts, cursor.from - 1)
    return verdict
  }

  /** A node that answers for pruned state with no data would otherwise leave a gap that never closes. */
  async #stateShowsFirstEvents(): Promise<boolean> {
    const { source, index } = this.#indexing
    const { from, runs } = index.cursor
    if (from === 0) return true
    for (const [sequence, [first]] of Object.entries(runs)) {
      const counted = first && (await source.counts(first.firstBlock)).counts[sequence]
      if (first && (counted ?? 0) < first.start) return false
    }
    return true
  }

  /** Older leaves cost calls and serve only merkle-root proofs, so they are read on demand. Returns whether more are to read. */
  async #readOlderLeaves(): Promise<boolean> {
    const { source, index } = this.#indexing
    const { treeFloor, from, runs, backfill } = index.cursor
    const floor = treeFloor ?? from
    const end = runs[TREE_SEQUENCE]?.[0]?.start
    const stateMayServe = treeFloor !== undefined && !this.#hasTriedState
    if (floor === 0 || !end || backfill.length > 0 || stateMayServe || !this.#leavesRetry.isDue) return false
    const known = this.#walk
    if (!known && !(await index.isTreeAwaited())) return false
    this.#walk = undefined
    if (await index.hasTreeBase()) {
      if (treeFloor !== undefined) await index.update((cursor) => ({ ...cursor, treeFloor: undefined }))
      return false
    }
    const { epoch } = index
    const start = { sequence: TREE_SEQUENCE, block: floor - 1, end, endIsExact: true }
    const walk = known?.epoch === epoch ? known : { epoch, pages: walkBack(source, start) }
    this.#leavesRetry.putOff()
    const page = await walk.pages.next()
    if (page.done) return false
    this.#leavesRetry.reset()
    // Pages that leave numbers to be looked up do not account for their blocks.
    const reached = source.byNumber ? treeFloor : page.value.from
    await index.recordLeaves(leavesOf(page.value.events), (cursor) => ({ ...cursor, treeFloor: reached }))
    this.#walk = walk
    return true
  }
}
