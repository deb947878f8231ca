import type { IndexerPorts } from '../../../core/chain-driver.ts'
import type { BlockSpan, Cursor } from '../../../core/indexing/cursor.ts'
import type { IndexSink } from '../../../core/indexing/index-sink.ts'
import { type Gap, gapsIn } from '../../../core/indexing/sequences.ts'
import { overlaps, within, without } from '../../../core/indexing/spans.ts'
import { Urgency } from '../../../core/record.ts'
import type { EvmChain } from '../chain.ts'
import type { LogRecorder } from './log-recorder.ts'
import { OldLogs } from './old-logs.ts'

const WARN_EVERY_MS = 60_000
const MAX_MARGIN = 4_096
const FIRST_REST_MS = 500
const MAX_REST_MS = 15_000
/** A pass that took many queries is followed by a longer pause. */
const REST_PER_QUERY_MS = 2_000
/** A gap that reaches into pruned history will never close. */
const PASSES_NEAR_PRUNED = 2

interface GapSearch {
  passes: number
  queries: number
  pausedUntil: number
  /** What is left of the current pass. */
  span?: BlockSpan
}

/** Later passes read more blocks, in case a reorg moved the log. */
function spanOf(gap: Gap, passes: number, { from, tip, unreachable }: Cursor): BlockSpan | undefined {
  if (passes >= PASSES_NEAR_PRUNED && unreachable.some((span) => overlaps(span, gap))) return undefined
  const margin = passes < 2 ? 0 : Math.min(MAX_MARGIN, 4 ** passes)
  const wanted = within([{ from: gap.from - margin, to: gap.to + margin }], { from, to: tip })
  return unreachable.reduce(without, wanted).findLast((span) => span.from <= gap.to)
}

/** Reads again the blocks where a sequence has a hole, from another endpoint each time. */
export class GapFiller {
  readonly #chain: EvmChain
  readonly #recorder: LogRecorder
  readonly #index: IndexSink
  readonly #ports: IndexerPorts
  readonly #logs: OldLogs
  #searches = new Map<string, GapSearch>()
  #warnedAt = 0

  constructor(chain: EvmChain, recorder: LogRecorder, ports: IndexerPorts) {
    this.#chain = chain
    this.#recorder = recorder
    this.#index = ports.index
    this.#ports = ports
    this.#logs = new OldLogs(chain, ports.index)
  }

  /** Makes at most one query, and returns whether it did. */
  async step(): Promise<boolean> {
    const { cursor, epoch } = this.#index
    const gaps = gapsIn(cursor.runs).filter((gap) => !cursor.backfill.some((span) => overlaps(span, gap)))
    const searches = gaps.map((gap) => {
      const key = `${epoch}:${gap.sequence}:${gap.start}`
      return { key, gap, search: this.#searches.get(key) ?? this.#begin(gap) }
    })
    this.#searches = new Map(searches.map(({ key, search }) => [key, search]))
    // The newest hole first: its messages are the likeliest to be undelivered.
    for (const { gap, search } of searches.sort((a, b) => b.gap.to - a.gap.to)) {
      if (search.pausedUntil > Date.now()) continue
      search.span ??= spanOf(gap, search.passes, cursor)
      if (!search.span) continue
      await this.#query(search, search.span, epoch)
      return true
    }
    return false
  }

  #begin({ sequence, start, end, from, to }: Gap): GapSearch {
    const { log, events } = this.#ports
    const chain = this.#chain.name
    // One bad reply can leave hundreds of holes. The metric counts them all.
    const isNews = Date.now() - this.#warnedAt > WARN_EVERY_MS
    if (isNews) this.#warnedAt = Date.now()
    log[isNews ? 'warn' : 'debug'](
      { chain },
      `The RPC left out logs: ${sequence} ${start} to ${end - 1}. Reading blocks ${from} to ${to} again.`,
    )
    events.emit('gap', chain, sequence)
    return { passes: 0, queries: 0, pausedUntil: 0 }
  }

  async #query(search: GapSearch, span: BlockSpan, epoch: number): Promise<void> {
    const page = await this.#logs
      .page(this.#chain.sources.filter, span, 'newest', search.passes + 1)
      .then((read) => ('logs' in read ? read : { ...span, logs: [] }))
      .catch((error: unknown) => {
        // A hole that cannot be read must not hold up the other holes.
        search.pausedUntil = Date.now() + REST_PER_QUERY_MS
        throw error
      })
    if (page.logs.length > 0) await this.#recorder.record(page.logs, epoch, Urgency.fresh)
    if (page.from > span.from) {
      Object.assign(search, { span: { from: span.from, to: page.from - 1 }, queries: search.queries + 1 })
      return
    }
    const pauseMs =
      Math.min(MAX_REST_MS, FIRST_REST_MS * 2 ** search.passes) + search.queries * REST_PER_QUERY_MS
    Object.assign(search, {
      span: undefined,
      queries: 0,
      passes: search.passes + 1,
      pausedUntil: Date.now() + pauseMs,
    })
  }
}
