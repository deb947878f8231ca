import type { Cursor } from '../../../core/indexing/cursor.ts'
import { type Gap, gapsIn } from '../../../core/indexing/sequences.ts'
import { overlaps, within } from '../../../core/indexing/spans.ts'
import { Urgency } from '../../../core/record.ts'
import type { Context } from '../../../engine/context.ts'
import type { Ledger } from '../../../engine/indexing/index-writer.ts'
import type { Chain } from '../chain.ts'
import { isRpcError } from '../error-wordings.ts'
import type { BlockSpan } from '../log-ranges.ts'
import type { Sources } from '../log-sources.ts'

const WARN_EVERY_MS = 60_000
const MAX_MARGIN = 4_096
const FIRST_REST_MS = 500
const MAX_REST_MS = 15_000
/** A pass that took many queries earns a longer rest. */
const REST_PER_QUERY_MS = 2_000
/** A gap that reaches into pruned history will never close. */
const PASSES_NEAR_PRUNED = 2

interface Hunt {
  passes: number
  queries: number
  restUntil: number
  /** What is left of the current pass. */
  span?: BlockSpan
}

/** Later passes look wider, in case a reorg moved the log. */
function spanOf(gap: Gap, passes: number, { from, tip, unreachable }: Cursor): BlockSpan | undefined {
  if (passes >= PASSES_NEAR_PRUNED && unreachable.some((span) => overlaps(span, gap))) return undefined
  const margin = passes < 2 ? 0 : Math.min(MAX_MARGIN, 4 ** passes)
  const floor = Math.max(from, (unreachable.at(-1)?.to ?? -1) + 1)
  return within([{ from: gap.from - margin, to: gap.to + margin }], { from: floor, to: tip })[0]
}

/** Reads again the blocks where a sequence has a hole, from another endpoint each time. */
export class GapHunter {
  readonly #chain: Chain
  readonly #sources: Sources
  readonly #ledger: Ledger
  readonly #context: Context
  #hunts = new Map<string, Hunt>()
  #warnedAt = 0

  constructor(chain: Chain, sources: Sources, ledger: Ledger, context: Context) {
    this.#chain = chain
    this.#sources = sources
    this.#ledger = ledger
    this.#context = context
  }

  /** Makes at most one query, and returns whether it did. */
  async step(): Promise<boolean> {
    const { cursor, epoch } = this.#ledger
    const gaps = gapsIn(cursor.runs).filter((gap) => !cursor.backfill.some((span) => overlaps(span, gap)))
    const hunts = gaps.map((gap) => {
      const key = `${epoch}:${gap.sequence}:${gap.start}`
      return { key, gap, hunt: this.#hunts.get(key) ?? this.#begin(gap) }
    })
    this.#hunts = new Map(hunts.map(({ key, hunt }) => [key, hunt]))
    // The newest hole first: its messages are the likeliest to be undelivered.
    for (const { gap, hunt } of hunts.sort((a, b) => b.gap.to - a.gap.to)) {
      if (hunt.restUntil > Date.now()) continue
      hunt.span ??= spanOf(gap, hunt.passes, cursor)
      if (!hunt.span) continue
      await this.#query(hunt, hunt.span, epoch)
      return true
    }
    return false
  }

  #begin({ sequence, start, end, from, to }: Gap): Hunt {
    const { log, events } = this.#context
    const chain = this.#chain.name
    // One bad reply can leave hundreds of holes. The metric counts them all.
    const isNews = Date.now() - this.#warnedAt > WARN_EVERY_MS
    if (isNews) this.#warnedAt = Date.now()
    log[isNews ? 'warn' : 'debug'](
      { chain },
      `The RPC left out logs: ${sequence} ${start} to ${end - 1}. Reading blocks ${from} to ${to} again.`,
    )
    events.emit('gap', chain, sequence)
    return { passes: 0, queries: 0, restUntil: 0 }
  }

  async #query(hunt: Hunt, span: BlockSpan, epoch: number): Promise<void> {
    const page = await this.#chain.logs
      .page(this.#sources.filter, span, 'newest', hunt.passes + 1)
      .catch((error: unknown) => {
        if (isRpcError(error, 'pruned')) return { ...span, logs: [] }
        // A hole that cannot be read must not hold up the other holes or the backfill.
        hunt.restUntil = Date.now() + REST_PER_QUERY_MS
        throw error
      })
    if (page.logs.length > 0) await this.#ledger.record(page.logs, epoch, Urgency.fresh)
    if (page.from > span.from) {
      Object.assign(hunt, { span: { from: span.from, to: page.from - 1 }, queries: hunt.queries + 1 })
      return
    }
    const restMs = Math.min(MAX_REST_MS, FIRST_REST_MS * 2 ** hunt.passes) + hunt.queries * REST_PER_QUERY_MS
    Object.assign(hunt, {
      span: undefined,
      queries: 0,
      passes: hunt.passes + 1,
      restUntil: Date.now() + restMs,
    })
  }
}
