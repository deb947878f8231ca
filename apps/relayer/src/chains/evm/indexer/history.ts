import type { IndexerPorts } from '../../../core/chain-driver.ts'
import type { BlockSpan } from '../../../core/indexing/cursor.ts'
import type { IndexSink } from '../../../core/indexing/index-sink.ts'
import { union, without } from '../../../core/indexing/spans.ts'
import type { EvmChain } from '../chain.ts'
import { GapFiller } from './gap-filler.ts'
import type { LogRecorder } from './log-recorder.ts'
import { newestPart } from './newest-part.ts'
import { OldLogs } from './old-logs.ts'
import { SlowRetry } from './slow-retry.ts'
import type { Tasks } from './tasks.ts'
import { TreeBase } from './tree-base.ts'

const IDLE_MS = 1_000
const BACKFILL_MS = 200

interface PageRead extends BlockSpan {
  epoch: number
  page: ReturnType<OldLogs['page']>
}

/** Reads what lies behind the tip, newest first: the backfill, holes, and leaves that proofs need. */
export class HistoryReader {
  readonly #chain: EvmChain
  readonly #recorder: LogRecorder
  readonly #index: IndexSink
  readonly #ports: IndexerPorts
  readonly #tasks: Tasks
  readonly #logs: OldLogs
  readonly #gaps: GapFiller
  readonly #base: TreeBase
  readonly #firstTip: number
  #probes = new SlowRetry()
  #warnedOf = ''
  /** The next page, which is fetched while one is stored. */
  #ahead: PageRead | undefined

  constructor(chain: EvmChain, recorder: LogRecorder, ports: IndexerPorts, tasks: Tasks) {
    this.#chain = chain
    this.#recorder = recorder
    this.#index = ports.index
    this.#ports = ports
    this.#tasks = tasks
    this.#firstTip = ports.index.cursor.tip
    this.#logs = new OldLogs(chain, ports.index)
    this.#gaps = new GapFiller(chain, recorder, ports)
    this.#base = new TreeBase(chain, ports.index)
  }

  /** Starts each read that is not under way, and returns how long to pause. */
  async step(): Promise<number> {
    await this.#index.takeRescans()
    this.#tasks.start('base', () => this.#base.readState())
    this.#tasks.start('gaps', () => this.#gaps.step())
    this.#tasks.start('backfill', () => this.#backfill())
    this.#tasks.start('probe', () => this.#probeUnreachable())
    this.#tasks.start('leaves', () => this.#base.readOlderLeaves())
    return this.#index.cursor.backfill.length > 0 ? BACKFILL_MS : IDLE_MS
  }

  /** Returns whether to go on at once. */
  async #backfill(): Promise<boolean> {
    const { cursor, epoch } = this.#index
    const span = cursor.backfill.at(-1)
    if (!span || (await this.#index.isBackedUp())) return false
    const ahead = this.#ahead
    this.#ahead = undefined
    const isAhead = ahead?.epoch === epoch && ahead.from === span.from && ahead.to === span.to
    const read = await (isAhead ? ahead : this.#read(span, epoch)).page
    if ('logs' in read) {
      const page = read.to === this.#firstTip ? newestPart(read) : read
      if (page.from > span.from) this.#ahead = this.#read({ from: span.from, to: page.from - 1 }, epoch)
      await this.#recorder.recordHistory(page.logs, epoch, (current) => ({
        ...current,
        backfill: without(current.backfill, page),
        unreachable: without(current.unreachable, page),
      }))
      return true
    }
    await this.#index.update((current) => ({
      ...current,
      backfill: without(current.backfill, span),
      unreachable: union([...current.unreachable, span]),
    }))
    const blocks = `blocks ${span.from} to ${span.to}`
    if (blocks === this.#warnedOf) return true
    this.#warnedOf = blocks
    this.#probes = new SlowRetry()
    const advice = 'Messages in them are not relayed until an RPC that has them is added.'
    this.#ports.log.warn(
      { chain: this.#chain.name },
      `The RPC has pruned ${blocks}, or cannot read them (${read.unreadable.message}). ${advice}`,
    )
    return true
  }

  #read(span: BlockSpan, epoch: number): PageRead {
    const page = this.#logs.page(this.#chain.sources.filter, span, 'newest')
    // Its failure is met when the page is awaited, which may be never.
    page.catch(() => undefined)
    return { ...span, epoch, page }
  }

  /** The node may have recovered, another may have come back, or only the newest of these blocks may be bad. */
  async #probeUnreachable(): Promise<void> {
    const { unreachable } = this.#index.cursor
    if (unreachable.length === 0 || !this.#probes.take()) return
    for (const span of unreachable.toReversed()) {
      const to = await this.#logs.newestReadable(span)
      if (to === undefined) continue
      const readable = { from: span.from, to }
      await this.#index.update((cursor) => ({ ...cursor, backfill: union([...cursor.backfill, readable]) }))
    }
  }
}
