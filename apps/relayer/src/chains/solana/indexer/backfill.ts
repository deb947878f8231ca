import type { BlockSpan } from '../../../core/indexing/cursor.ts'
import type { IndexSink } from '../../../core/indexing/index-sink.ts'
import { leavesOf, TREE_SEQUENCE } from '../../../core/indexing/indexed-event.ts'
import { gapsIn } from '../../../core/indexing/sequences.ts'
import { overlaps, without } from '../../../core/indexing/spans.ts'
import { Urgency } from '../../../core/record.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import type { SolanaChain } from '../chain.ts'
import { type Batch, signaturesBack, type View } from '../entries/signatures.ts'
import { entriesOf } from '../entries/transactions.ts'
import { entriesBack, isRefusal } from '../entries/walk.ts'
import type { Entry, Sequence } from '../sequences.ts'
import { locatedEvents, recordEntries } from './recorder.ts'

const IDLE_MS = 1_000
export const BACKPRESSURE_MS = 200
const FAILURES_BEFORE_LOOKUPS = 5
const OLDER_LEAVES_REST_MS = 15_000

/** Reads the slots behind the tip from the counters' history, newest first, and older leaves when a proof needs them. */
export class Backfill {
  readonly #chain: SolanaChain
  readonly #index: IndexSink
  /** `span` is what is left, and `batch` has been listed and not yet stored. */
  #walk: { span: BlockSpan; batches: AsyncGenerator<Batch>; batch?: Batch } | undefined
  #failures = 0
  #olderLeaves: AsyncGenerator<Entry[]> | undefined
  #olderLeavesRestUntil = 0

  constructor(chain: SolanaChain, index: IndexSink) {
    this.#chain = chain
    this.#index = index
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    await this.#index.takeRescans()
    const { backfill, runs } = this.#index.cursor
    // The first poll says where each sequence starts.
    if (Object.keys(runs).length === 0) return IDLE_MS
    const sequences = (await this.#chain.source.sequences()).filter(({ holds }) => holds !== 'deliveries')
    const span = backfill.at(-1)
    if (!span) return (await this.#readOlderLeaves(sequences)) ? 0 : IDLE_MS
    if (await this.#index.isBackedUp()) return BACKPRESSURE_MS
    try {
      await this.#readBatch(sequences, span)
      this.#failures = 0
    } catch (error) {
      if (!isRpcError(error)) throw error
      const leavesHoles = gapsIn(runs).some((gap) => overlaps(gap, span))
      if (!isRefusal(error) && !(leavesHoles && ++this.#failures >= FAILURES_BEFORE_LOOKUPS)) throw error
      this.#chain.log.warn(
        `The transactions of slots ${span.from} to ${span.to} cannot be read (${error.message}). What the index lacks of them is looked up by number.`,
      )
      await this.#index.update((cursor) => ({ ...cursor, backfill: without(cursor.backfill, span) }))
    }
    return 0
  }

  async #readBatch(sequences: readonly Sequence[], span: BlockSpan): Promise<void> {
    const view: View = { commitment: 'finalized', minContextSlot: span.to, priority: 'history' }
    const counters = sequences.map(({ counter }) => counter)
    const goesOn = this.#walk?.span.from === span.from && this.#walk.span.to === span.to
    const walk = (goesOn && this.#walk) || {
      span,
      batches: signaturesBack(this.#chain, counters, span, view),
    }
    // A listing that throws is over. A batch that fails is kept, since listing from the tip again takes many calls.
    this.#walk = undefined
    const batch: Batch = walk.batch ??
      (await walk.batches.next()).value ?? { transactions: [], downTo: span.from }
    this.#walk = { ...walk, batch }
    const entries = await entriesOf(this.#chain, sequences, batch.transactions, view)
    await recordEntries(this.#index, entries, Urgency.backfill, (cursor) => ({
      ...cursor,
      backfill: without(cursor.backfill, { from: batch.downTo, to: span.to }),
    }))
    const rest = { from: span.from, to: batch.downTo - 1 }
    this.#walk = rest.to < rest.from ? undefined : { span: rest, batches: walk.batches }
  }

  /** Leaves from before `index.from` cost calls and serve only merkle-root proofs, so they are read on demand. */
  async #readOlderLeaves(sequences: readonly Sequence[]): Promise<boolean> {
    const index = this.#index
    const { treeFloor, from, runs, tip } = index.cursor
    const messages = sequences.find(({ holds }) => holds === 'messages')
    const end = runs[TREE_SEQUENCE]?.[0]?.start
    if (!treeFloor || !messages || !end || Date.now() < this.#olderLeavesRestUntil) return false
    if (!this.#olderLeaves && !(await index.isTreeAwaited())) return false
    if (await index.hasTreeBase()) {
      await index.update((cursor) => ({ ...cursor, treeFloor: undefined }))
      return false
    }
    const view: View = { commitment: 'finalized', minContextSlot: tip, priority: 'history' }
    const walk =
      this.#olderLeaves ??
      entriesBack(this.#chain, [messages], { slot: from - 1, end, endIsExact: true }, view)
    this.#olderLeaves = undefined
    this.#olderLeavesRestUntil = Date.now() + OLDER_LEAVES_REST_MS
    const batch = await walk.next()
    if (batch.done) return false
    await index.recordLeaves(leavesOf(locatedEvents(batch.value)), (cursor) => cursor)
    this.#olderLeaves = walk
    this.#olderLeavesRestUntil = 0
    return true
  }
}
