import type { BlockSpan, Cursor } from '../../core/indexing/cursor.ts'
import { eventsOf } from '../../core/indexing/event-source.ts'
import { type Found, placesOf, TREE_SEQUENCE } from '../../core/indexing/indexed-event.ts'
import { type Gap, gapsIn } from '../../core/indexing/sequences.ts'
import { overlaps, within, without } from '../../core/indexing/spans.ts'
import { Urgency } from '../../core/record.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { backoffMs, type PauseRange } from '../../support/clock.ts'
import { BACKPRESSURE_MS, IDLE_MS } from './backfill.ts'
import type { Indexing } from './background.ts'
import { MOST_FRESH_ENTRIES } from './tip.ts'

const WARN_EVERY_MS = 60_000
const MAX_MARGIN = 4_096
const REST: PauseRange = { minMs: 500, maxMs: 15_000 }
/** A pass that took many reads is followed by a longer rest. */
const REST_PER_READ_MS = 2_000
/** A gap that reaches into pruned history will never close. */
const PASSES_NEAR_PRUNED = 2
/** A node that is a moment behind is no news. */
const PASSES_BEFORE_WARNING = 3

/** A pass reads the gap's blocks, and then looks up by number what is still missing, if the source can. */
interface Search {
  passes: number
  reads: number
  restUntil: number
  /** What is left of the current pass. */
  next?: BlockSpan | 'numbers'
}

/** The gaps to search, newest first: its messages are the likeliest to be undelivered. */
function openGaps({ runs, backfill }: Pick<Cursor, 'runs' | 'backfill'>): Gap[] {
  const gaps = gapsIn(runs).filter((gap) => !backfill.some((span) => overlaps(span, gap)))
  // A message and its leaf go missing together, and one search finds both.
  const placeOf = ({ start, end, from, to }: Gap): string => `${start}:${end}:${from}:${to}`
  const others = new Set(gaps.filter(({ sequence }) => sequence !== TREE_SEQUENCE).map(placeOf))
  return gaps
    .filter((gap) => gap.sequence !== TREE_SEQUENCE || !others.has(placeOf(gap)))
    .sort((a, b) => b.to - a.to)
}

/** Later passes read more blocks, in case a reorg moved the event or a count was dated early. */
function spanOf(
  gap: Gap,
  passes: number,
  bounds: BlockSpan,
  unreachable: BlockSpan[],
): BlockSpan | undefined {
  if (passes >= PASSES_NEAR_PRUNED && unreachable.some((span) => overlaps(span, gap))) return undefined
  const margin = passes < 2 ? 0 : Math.min(MAX_MARGIN, 4 ** passes)
  const wanted = within([{ from: gap.from - margin, to: gap.to + margin }], bounds)
  return unreachable.reduce(without, wanted).findLast((span) => span.from <= gap.to)
}

/** Finds the entries that a contract has counted and the index lacks, at another endpoint in each pass. */
export class GapFiller {
  readonly #indexing: Indexing
  #searches = new Map<string, Search>()
  readonly #warnedAt = { noticed: Number.NEGATIVE_INFINITY, lasting: Number.NEGATIVE_INFINITY }

  constructor(indexing: Indexing) {
    this.#indexing = indexing
  }

  /** Makes at most one read, and returns how long to pause. */
  async step(): Promise<number> {
    const { source, index, clock } = this.#indexing
    const { cursor, epoch } = index
    const open = openGaps(cursor).map((gap) => {
      const key = `${epoch}:${gap.sequence}:${gap.start}`
      return { key, gap, search: this.#searches.get(key) ?? this.#begin(gap) }
    })
    this.#searches = new Map(open.map(({ key, search }) => [key, search]))
    // With no past counts, only an entry from before `index.from` shows where a sequence starts.
    const bounds = { from: source.byNumber ? 0 : cursor.from, to: cursor.tip }
    for (const { gap, search } of open) {
      if (search.restUntil > clock.uptime()) continue
      search.next ??= spanOf(gap, search.passes, bounds, cursor.unreachable)
      if (!search.next) continue
      const isSmall = gap.end - gap.start <= MOST_FRESH_ENTRIES
      if (!isSmall && (await index.isBackedUp())) return BACKPRESSURE_MS
      const found = await this.#search(gap, search, search.next, isSmall)
      if (found && found.events.length + (found.places?.length ?? 0) > 0)
        await index.record(found, epoch, isSmall ? Urgency.fresh : Urgency.backfill)
      return 0
    }
    return open.length > 0 ? REST.minMs : IDLE_MS
  }

  /** Where entries are looked up by number, every start begins with a gap. So it counts only once a pass has failed. */
  #begin({ sequence, start, end, from, to }: Gap): Search {
    const { chain, source, events } = this.#indexing
    if (!source.byNumber) {
      events.emit('gap', chain.name, sequence)
      const text = `The RPC left out logs: ${sequence} ${start} to ${end - 1}. Reading blocks ${from} to ${to} again.`
      this.#warn('noticed', text)
    }
    return { passes: 0, reads: 0, restUntil: 0 }
  }

  async #search(
    gap: Gap,
    search: Search,
    next: BlockSpan | 'numbers',
    isSmall: boolean,
  ): Promise<Found | undefined> {
    const { source } = this.#indexing
    // A small gap may hold a new message. One that a pass has not filled must not keep taking the tip's turns.
    const priority = search.passes === 0 && isSmall ? 'tip' : 'history'
    const options = { priority, rotation: search.passes + 1 } as const
    try {
      if (next === 'numbers') {
        const found = await source.byNumber?.(gap, options)
        if (!found || placesOf(found).length === 0) this.#endPass(gap, search, 'it lists no such entry')
        return found
      }
      const wanted = { kind: 'numbers', missing: { [gap.sequence]: gap.end - gap.start } } as const
      const page = await source.read(next, { ...options, end: 'newest', wanted })
      const events = await eventsOf(page)
      if (page.from > next.from) {
        search.next = { from: next.from, to: page.from - 1 }
        search.reads++
      } else if (source.byNumber) search.next = 'numbers'
      else this.#endPass(gap, search, 'its blocks show no such entry')
      return { ...page, events }
    } catch (error) {
      if (!isRpcError(error)) throw error
      // A node that is behind or throttled would do no better at the slower way.
      const lookupMayServe = source.byNumber && !isRpcError(error, 'unknown-block', 'rate-limit')
      if (next !== 'numbers' && lookupMayServe) search.next = 'numbers'
      else this.#endPass(gap, search, error.message)
      return undefined
    }
  }

  #endPass(gap: Gap, search: Search, why: string): void {
    const { chain, source, events, clock } = this.#indexing
    if (search.passes === 0 && source.byNumber) events.emit('gap', chain.name, gap.sequence)
    const restMs = backoffMs(search.passes, REST) + search.reads * REST_PER_READ_MS
    Object.assign(search, { next: undefined, reads: 0, restUntil: clock.uptime() + restMs })
    if (++search.passes < PASSES_BEFORE_WARNING) return
    this.#warn(
      'lasting',
      `The RPC does not give ${gap.sequence} ${gap.start} to ${gap.end - 1}: ${why}. Ferry keeps asking. If this lasts, run ferry doctor and add an endpoint that has what this one lacks.`,
    )
  }

  /** One bad reply can leave hundreds of gaps. The metric counts them all. */
  #warn(kind: 'noticed' | 'lasting', text: string): void {
    const { log, clock } = this.#indexing
    const isNews = clock.uptime() - this.#warnedAt[kind] > WARN_EVERY_MS
    if (isNews) this.#warnedAt[kind] = clock.uptime()
    log[isNews ? 'warn' : 'debug'](text)
  }
}
