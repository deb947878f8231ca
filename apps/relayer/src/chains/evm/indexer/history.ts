import type { IndexerPorts } from '../../../core/chain-driver.ts'
import type { IndexSink } from '../../../core/indexing/index-sink.ts'
import { union, without } from '../../../core/indexing/spans.ts'
import { Urgency } from '../../../core/record.ts'
import type { EvmChain } from '../chain.ts'
import { GapFiller } from './gap-filler.ts'
import type { LogRecorder } from './log-recorder.ts'
import { OldLogs } from './old-logs.ts'
import { SlowRetry } from './slow-retry.ts'
import type { Tasks } from './tasks.ts'
import { TreeBase } from './tree-base.ts'

const IDLE_MS = 1_000
const BACKFILL_MS = 200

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
  #probes = new SlowRetry()
  #warnedOf = ''

  constructor(chain: EvmChain, recorder: LogRecorder, ports: IndexerPorts, tasks: Tasks) {
    this.#chain = chain
    this.#recorder = recorder
    this.#index = ports.index
    this.#ports = ports
    this.#tasks = tasks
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
    const page = await this.#logs.page(this.#chain.sources.filter, span, 'newest')
    if ('logs' in page) {
      await this.#recorder.record(page.logs, epoch, Urgency.backfill, (current) => ({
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
      `The RPC has pruned ${blocks}, or cannot read them (${page.unreadable.message}). ${advice}`,
    )
    return true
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
