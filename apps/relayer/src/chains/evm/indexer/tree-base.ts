import { frontierNodes } from '@ferry/merkle'
import type { IndexSink } from '../../../core/indexing/index-sink.ts'
import { leavesOf, type OnChainCounts, TREE_SEQUENCE } from '../../../core/indexing/indexed-event.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import type { EvmChain } from '../chain.ts'
import { judgeBase } from './count-verdicts.ts'
import { OldLogs } from './old-logs.ts'
import { SlowRetry } from './slow-retry.ts'

/** Finds where the sequences and the tree stood at `index.from`: from the state of that time, or else from older logs. */
export class TreeBase {
  readonly #chain: EvmChain
  readonly #index: IndexSink
  readonly #logs: OldLogs
  readonly #stateRetry = new SlowRetry()
  readonly #logsRetry = new SlowRetry()
  /** Counts that wait for the first log after them. They are read early, as the node may prune that state. */
  #candidate: OnChainCounts | undefined
  #settledIn: number | undefined
  #wantsOlderLeaves = false

  constructor(chain: EvmChain, index: IndexSink) {
    this.#chain = chain
    this.#index = index
    this.#logs = new OldLogs(chain, index)
  }

  async readState(): Promise<void> {
    const { cursor, epoch } = this.#index
    // The first counts name the sequences.
    if (cursor.treeFloor === undefined || Object.keys(cursor.runs).length === 0) return
    try {
      if (!this.#candidate && this.#stateRetry.take()) this.#candidate = await this.#fetch(cursor.from - 1)
      if (this.#candidate && (await this.#judge(this.#candidate)) === 'unknown') return
    } catch (error) {
      // Most nodes keep no state that old, and say so in their own ways.
      if (!isRpcError(error)) throw error
    }
    this.#candidate = undefined
    this.#settledIn = epoch
  }

  async #fetch(block: number): Promise<OnChainCounts> {
    const { runs } = this.#index.cursor
    if (block < 0) return { counts: Object.fromEntries(Object.keys(runs).map((sequence) => [sequence, 0])) }
    const counts = await this.#chain.sources.counts(block)
    // Whatever block it is really of, a frontier within the indexed leaves is true, and makes proofs possible sooner.
    if (counts.frontier && counts.frontier.count <= (runs[TREE_SEQUENCE]?.at(-1)?.end ?? 0))
      await this.#index.recordLeaves(frontierNodes(counts.frontier), (cursor) => cursor)
    return counts
  }

  async #judge(counts: OnChainCounts): Promise<ReturnType<typeof judgeBase>> {
    const { cursor } = this.#index
    const verdict = judgeBase(counts, cursor)
    if (verdict === 'agrees' || (verdict === 'lower' && (await this.#stateShowsFirstLogs())))
      await this.#index.recordBase(counts, cursor.from - 1)
    return verdict
  }

  /** A node that answers for pruned state with no data would otherwise leave a gap that never closes. */
  async #stateShowsFirstLogs(): Promise<boolean> {
    const { from, runs } = this.#index.cursor
    if (from === 0) return true
    for (const [sequence, [first]] of Object.entries(runs)) {
      const counted = first && (await this.#chain.sources.counts(first.firstBlock)).counts[sequence]
      if (first && (counted ?? 0) < first.start) return false
    }
    return true
  }

  /** Older leaves cost calls and serve only merkle-root proofs, so they are read on demand. Returns whether more are to read. */
  async readOlderLeaves(): Promise<boolean> {
    const index = this.#index
    const { treeFloor, from, runs, backfill } = index.cursor
    const floor = treeFloor ?? from
    const stateMayServe = treeFloor !== undefined && this.#settledIn === undefined
    if (floor === 0 || !runs[TREE_SEQUENCE] || backfill.length > 0 || stateMayServe) return false
    if (!this.#logsRetry.isDue) return false
    this.#wantsOlderLeaves ||= await index.isTreeAwaited()
    if (!this.#wantsOlderLeaves) return false
    if (await index.hasTreeBase()) {
      this.#wantsOlderLeaves = false
      if (treeFloor !== undefined) await index.update((cursor) => ({ ...cursor, treeFloor: undefined }))
      return false
    }
    const { sources } = this.#chain
    const page = await this.#logs.page(sources.filter, { from: 0, to: floor - 1 }, 'newest')
    if ('unreadable' in page) {
      this.#logsRetry.take()
      return false
    }
    await index.recordLeaves(leavesOf(sources.read(page.logs)), (cursor) => ({
      ...cursor,
      treeFloor: page.from,
    }))
    return true
  }
}
