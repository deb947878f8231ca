import type { IndexerPorts } from '../../../core/chain-driver.ts'
import type { BlockSpan } from '../../../core/indexing/cursor.ts'
import type { IndexSink } from '../../../core/indexing/index-sink.ts'
import { leavesOf } from '../../../core/indexing/indexed-event.ts'
import { union, without } from '../../../core/indexing/spans.ts'
import { Urgency } from '../../../core/record.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import type { EvmChain } from '../chain.ts'
import type { LogPage } from '../log-ranges.ts'
import { GapFiller } from './gap-filler.ts'
import type { LogRecorder } from './log-recorder.ts'

const IDLE_MS = 1_000
const BACKPRESSURE_MS = 200
const FIRST_PROBE_MS = 2_000
const LAST_PROBE_MS = 600_000

/** Reads what lies behind the tip, newest first: the backfill, holes, and leaves that proofs need. */
export class HistoryReader {
  readonly #chain: EvmChain
  readonly #recorder: LogRecorder
  readonly #index: IndexSink
  readonly #ports: IndexerPorts
  readonly #gaps: GapFiller
  #baseAskedIn: number | undefined
  #wantsOlderLeaves = false
  #olderLeavesRestUntil = 0
  #probe = { at: 0, pauseMs: FIRST_PROBE_MS }

  constructor(chain: EvmChain, recorder: LogRecorder, ports: IndexerPorts) {
    this.#chain = chain
    this.#recorder = recorder
    this.#index = ports.index
    this.#ports = ports
    this.#gaps = new GapFiller(chain, recorder, ports)
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    await this.#index.takeRescans()
    await this.#findBase()
    await this.#probeUnreachable()
    const searched = await this.#gaps.step()
    const span = this.#index.cursor.backfill.at(-1)
    if (!span) return (await this.#readOlderLeaves()) || searched ? 0 : IDLE_MS
    if (await this.#index.isBackedUp()) return BACKPRESSURE_MS
    await this.#backfill(span)
    return 0
  }

  /** The counts and the tree just before `index.from`, if the RPC keeps state that old. */
  async #findBase(): Promise<void> {
    const { cursor, epoch } = this.#index
    const sequences = Object.keys(cursor.runs)
    // The first counts name the sequences.
    if (cursor.treeFloor === undefined || this.#baseAskedIn === epoch || sequences.length === 0) return
    const block = cursor.from - 1
    const counts =
      block < 0
        ? { counts: Object.fromEntries(sequences.map((sequence) => [sequence, 0])) }
        : await this.#chain.sources.counts(block).catch((error: unknown) => {
            if (!isRpcError(error, 'pruned', 'unknown-block', 'other')) throw error
          })
    if (counts) await this.#index.recordBase(counts, block)
    this.#baseAskedIn = epoch
  }

  async #backfill(span: BlockSpan): Promise<void> {
    const { epoch } = this.#index
    const page = await this.#newestPage(span)
    if (page) {
      await this.#recorder.record(page.logs, epoch, Urgency.backfill, (cursor) => ({
        ...cursor,
        backfill: without(cursor.backfill, page),
        unreachable: without(cursor.unreachable, page),
      }))
      return
    }
    await this.#index.update((cursor) => ({
      ...cursor,
      backfill: without(cursor.backfill, span),
      unreachable: union([...cursor.unreachable, span]),
    }))
    const advice = 'Messages in them are not relayed until an archive RPC is added.'
    this.#ports.log.warn(
      { chain: this.#chain.name },
      `The RPC has pruned blocks ${span.from} to ${span.to}. ${advice}`,
    )
  }

  /** Another endpoint may have come back with the history that the others lack. One block shows that. */
  async #probeUnreachable(): Promise<void> {
    const span = this.#index.cursor.unreachable.at(-1)
    if (!span || Date.now() < this.#probe.at) return
    const pauseMs = Math.min(2 * this.#probe.pauseMs, LAST_PROBE_MS)
    this.#probe = { at: Date.now() + pauseMs, pauseMs }
    if (!(await this.#newestPage({ from: span.to, to: span.to }))) return
    await this.#index.update((cursor) => ({ ...cursor, backfill: union([...cursor.backfill, span]) }))
  }

  /** Leaves from before `index.from` cost calls and serve only merkle-root proofs, so they are read on demand. */
  async #readOlderLeaves(): Promise<boolean> {
    const index = this.#index
    const { treeFloor } = index.cursor
    if (!treeFloor || Date.now() < this.#olderLeavesRestUntil || this.#baseAskedIn === undefined) return false
    this.#wantsOlderLeaves ||= await index.isTreeAwaited()
    if (!this.#wantsOlderLeaves) return false
    if (await index.hasTreeBase()) {
      await index.update((cursor) => ({ ...cursor, treeFloor: undefined }))
      return false
    }
    const page = await this.#newestPage({ from: 0, to: treeFloor - 1 })
    if (!page) {
      this.#olderLeavesRestUntil = Date.now() + LAST_PROBE_MS
      return false
    }
    const leaves = leavesOf(this.#chain.sources.read(page.logs))
    await index.recordLeaves(leaves, (cursor) => ({ ...cursor, treeFloor: page.from }))
    return true
  }

  /** `undefined` when the RPC has pruned the span's newest block. */
  #newestPage(span: BlockSpan): Promise<LogPage | undefined> {
    return this.#chain.logs.page(this.#chain.sources.filter, span, 'newest').catch((error: unknown) => {
      if (isRpcError(error, 'pruned')) return undefined
      throw error
    })
  }
}
