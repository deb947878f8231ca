import type { IndexerPorts } from '../../../core/chain-driver.ts'
import type { IndexSink } from '../../../core/indexing/index-sink.ts'
import type { OnChainCounts } from '../../../core/indexing/indexed-event.ts'
import { RpcError } from '../../../core/rpc-error.ts'
import type { EvmChain } from '../chain.ts'
import { pagesOf } from '../history/pages.ts'
import { compareCounts, countsBefore } from './count-verdicts.ts'
import { isRepeatDue } from './tip-decisions.ts'

/** Counts that are behind the index for less than this are taken for a node's stale state. */
const STALE_STATE_PATIENCE_MS = 120_000

/** Compares the index with the contracts' own counts and root. */
export class CountCheck {
  /** How often in a row they have contradicted the index. */
  contradictions = 0
  readonly #chain: EvmChain
  readonly #index: IndexSink
  readonly #ports: IndexerPorts
  readonly #suspectFork: () => void
  #last = { mark: '', firstAt: 0, at: 0 }
  #behindSince: number | undefined

  constructor(chain: EvmChain, ports: IndexerPorts, suspectFork: () => void) {
    this.#chain = chain
    this.#index = ports.index
    this.#ports = ports
    this.#suspectFork = suspectFork
  }

  get isDue(): boolean {
    return this.#last.mark !== this.#mark() || isRepeatDue(this.#last, Date.now())
  }

  /** The tip may move on meanwhile. */
  async run(): Promise<void> {
    const { cursor, epoch } = this.#index
    const mark = this.#mark()
    const read = await this.#chain.sources.counts(Math.max(0, cursor.tip))
    if (epoch !== this.#index.epoch) return
    const standing = compareCounts(read, cursor.runs)
    if (standing === 'behind') await this.#throwIfStale(cursor.tip)
    else this.#behindSince = undefined
    const counts = standing === 'ahead' ? await this.#withoutLaterEvents(read, cursor.tip) : read
    const agrees = cursor.tip < 0 || (await this.#index.reconcile(counts, cursor.tip, { cursor, epoch }))
    this.#ports.events.emit('diverged', this.#chain.name, !agrees)
    this.contradictions = agrees ? 0 : this.contradictions + 1
    if (!agrees) return this.#suspectFork()
    const at = Date.now()
    this.#last = { mark, at, firstAt: mark === this.#last.mark ? this.#last.firstAt : at }
  }

  #mark(): string {
    return `${this.#index.epoch}:${this.#index.cursor.tip}`
  }

  /** Stale state and a reorg both lower a count. It counts against the index only if it lasts, and the logs agree. */
  async #throwIfStale(block: number): Promise<void> {
    if (this.#behindSince === undefined) this.#suspectFork()
    this.#behindSince ??= Date.now()
    if (Date.now() - this.#behindSince < STALE_STATE_PATIENCE_MS || (await this.#newestLogsRemain()))
      throw new RpcError('unknown-block', `the RPC's state at block ${block} is behind its own logs`)
  }

  async #newestLogsRemain(): Promise<boolean> {
    const { logs, sources } = this.#chain
    const entries = (await this.#index.journal()).filter(({ position }) => position)
    const block = entries[0]?.block
    if (block === undefined) return false
    const page = await logs.withPriority('tip').page(sources.filter, { from: block, to: block }, 'oldest')
    const found = sources.read(page.logs).filter(({ event }) => event.position)
    return found.length >= entries.filter((entry) => entry.block === block).length
  }

  /** Some nodes answer from their latest state whatever block is asked for, which would look like missing logs. */
  async #withoutLaterEvents(read: OnChainCounts, block: number): Promise<OnChainCounts> {
    const { sources, latest } = this.#chain
    const later = { from: block + 1, to: (await latest.get(0)).number, end: 'oldest' } as const
    const reader = { logs: this.#chain.logs.withPriority('tip') }
    for await (const { logs } of pagesOf(reader, sources.filter, later)) {
      const events = sources.read(logs)
      if (events.some(({ event }) => event.position)) return countsBefore(read, events)
    }
    return read
  }
}
