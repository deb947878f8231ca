import { union, within, without } from '../../../core/indexing/spans.ts'
import { Urgency } from '../../../core/record.ts'
import { treeSignal } from '../../../core/signal-keys.ts'
import type { Context } from '../../../engine/context.ts'
import { type Ledger, leavesOf } from '../../../engine/indexing/index-writer.ts'
import type { Chain } from '../chain.ts'
import { isRpcError } from '../error-wordings.ts'
import type { BlockSpan, LogPage } from '../log-ranges.ts'
import type { Sources } from '../log-sources.ts'
import { GapHunter } from './gap-filler.ts'

const IDLE_MS = 1_000
/** History waits while this many messages are pending, so that it cannot flood Redis or the workers. */
const MAX_PENDING = 2_000
const BACKPRESSURE_MS = 200
const FIRST_PROBE_MS = 2_000
const LAST_PROBE_MS = 600_000

/** Reads what lies behind the tip, newest first: the backfill, holes, and leaves that proofs need. */
export class HistoryReader {
  readonly #chain: Chain
  readonly #sources: Sources
  readonly #ledger: Ledger
  readonly #context: Context
  readonly #gaps: GapHunter
  #baseAskedIn: number | undefined
  #wantsOlderLeaves = false
  #olderLeavesRestUntil = 0
  #probe = { at: 0, restMs: FIRST_PROBE_MS }

  constructor(chain: Chain, sources: Sources, ledger: Ledger, context: Context) {
    this.#chain = chain
    this.#sources = sources
    this.#ledger = ledger
    this.#context = context
    this.#gaps = new GapHunter(chain, sources, ledger, context)
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    const { store, network } = this.#context
    await this.#takeRescans()
    await this.#findBase()
    await this.#probeUnreachable()
    const hunted = await this.#gaps.step()
    const span = this.#ledger.cursor.backfill.at(-1)
    if (!span) return (await this.#readOlderLeaves()) || hunted ? 0 : IDLE_MS
    if ((await store.messages.size(network.domains, 'pending')) > MAX_PENDING) return BACKPRESSURE_MS
    await this.#backfill(span)
    return 0
  }

  async #takeRescans(): Promise<void> {
    const takenRescans = await this.#ledger.store.requestedRescans()
    if (takenRescans.length === 0) return
    await this.#ledger.update(
      (cursor) => ({
        ...cursor,
        backfill: within([...cursor.backfill, ...takenRescans], { from: cursor.from, to: cursor.tip }),
      }),
      { takenRescans },
    )
  }

  /** The counts and the tree just before `index.from`, if the RPC keeps state that old. */
  async #findBase(): Promise<void> {
    const { cursor, epoch } = this.#ledger
    const sequences = Object.keys(cursor.runs)
    // The first census names the sequences.
    if (cursor.treeFloor === undefined || this.#baseAskedIn === epoch || sequences.length === 0) return
    const block = cursor.from - 1
    const census =
      block < 0
        ? { counts: Object.fromEntries(sequences.map((sequence) => [sequence, 0])) }
        : await this.#sources.census(block).catch((error: unknown) => {
            if (!isRpcError(error, 'pruned', 'unknown-block', 'other')) throw error
          })
    if (census) await this.#ledger.recordBase(census, block)
    this.#baseAskedIn = epoch
  }

  async #backfill(span: BlockSpan): Promise<void> {
    const { epoch } = this.#ledger
    const page = await this.#newestPage(span)
    if (page) {
      await this.#ledger.record(page.logs, epoch, Urgency.backfill, (cursor) => ({
        ...cursor,
        backfill: without(cursor.backfill, page),
        unreachable: without(cursor.unreachable, page),
      }))
      return
    }
    await this.#ledger.update((cursor) => ({
      ...cursor,
      backfill: without(cursor.backfill, span),
      unreachable: union([...cursor.unreachable, span]),
    }))
    const advice = 'Messages in them are not relayed until an archive RPC is added.'
    this.#context.log.warn(
      { chain: this.#chain.name },
      `The RPC has pruned blocks ${span.from} to ${span.to}. ${advice}`,
    )
  }

  /** Another endpoint may have come back with the history that the others lack. One block shows that. */
  async #probeUnreachable(): Promise<void> {
    const span = this.#ledger.cursor.unreachable.at(-1)
    if (!span || Date.now() < this.#probe.at) return
    const restMs = Math.min(2 * this.#probe.restMs, LAST_PROBE_MS)
    this.#probe = { at: Date.now() + restMs, restMs }
    if (!(await this.#newestPage({ from: span.to, to: span.to }))) return
    await this.#ledger.update((cursor) => ({ ...cursor, backfill: union([...cursor.backfill, span]) }))
  }

  /** Leaves from before `index.from` cost calls and serve only merkle-root proofs, so they are read on demand. */
  async #readOlderLeaves(): Promise<boolean> {
    const ledger = this.#ledger
    const { treeFloor } = ledger.cursor
    if (!treeFloor || Date.now() < this.#olderLeavesRestUntil || this.#baseAskedIn === undefined) return false
    this.#wantsOlderLeaves ||= await this.#context.store.signals.isAwaited(
      treeSignal(this.#chain.config.domainId),
    )
    if (!this.#wantsOlderLeaves) return false
    if (await ledger.hasTreeBase()) {
      await ledger.update((cursor) => ({ ...cursor, treeFloor: undefined }))
      return false
    }
    const page = await this.#newestPage({ from: 0, to: treeFloor - 1 })
    if (!page) {
      this.#olderLeavesRestUntil = Date.now() + LAST_PROBE_MS
      return false
    }
    const leaves = leavesOf(this.#sources.read(page.logs))
    await ledger.recordLeaves(leaves, (cursor) => ({ ...cursor, treeFloor: page.from }))
    return true
  }

  /** `undefined` when the RPC has pruned the span's newest block. */
  #newestPage(span: BlockSpan): Promise<LogPage | undefined> {
    return this.#chain.logs.page(this.#sources.filter, span, 'newest').catch((error: unknown) => {
      if (isRpcError(error, 'pruned')) return undefined
      throw error
    })
  }
}
