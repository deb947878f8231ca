import { pagesOf } from '../../chains/history.ts'
import type { BlockSpan, Cursor } from '../../core/indexing/cursor.ts'
import { anchorOf } from '../../core/indexing/cursors.ts'
import { type ChainTip, eventsOf, type Page } from '../../core/indexing/event-source.ts'
import type { LocatedEvent, OnChainCounts } from '../../core/indexing/indexed-event.ts'
import { leadsOf, withStarts } from '../../core/indexing/sequences.ts'
import { partsOf, union, within } from '../../core/indexing/spans.ts'
import { Urgency } from '../../core/record.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import type { Indexing } from './background.ts'
import type { ForkWatch } from './forks.ts'

/** When the tip is more reads behind than this, the stretch is left to the backfill. */
const MAX_READS_BEHIND = 4
const MIN_BLOCKS_TO_SKIP = 50
/** With more new entries than this, the stretch is left to the backfill, so that the next ones are not kept waiting. */
export const MOST_FRESH_ENTRIES = 500

/** The end of the unread blocks to start from. `failures` are the reads that have failed in a row. */
export function endToRead(span: BlockSpan, width: number, failures: number): 'oldest' | 'newest' {
  const isFarBehind = span.to - span.from >= Math.max(MIN_BLOCKS_TO_SKIP, MAX_READS_BEHIND * width)
  // A node may lack either end of the span, whatever it says, so every third try starts from the other.
  return isFarBehind || failures % 3 === 2 ? 'newest' : 'oldest'
}

/** The tip does not wait for the requests that some events take. If they fail, it goes on without those events. */
async function knownEventsOf(page: Page): Promise<{ events: LocatedEvent[]; isWhole: boolean }> {
  try {
    return { events: await eventsOf(page), isWhole: true }
  } catch (error) {
    if (!isRpcError(error) || !page.certain) throw error
    return { events: page.certain(), isWhole: false }
  }
}

export interface TipRead {
  stored: LocatedEvent[]
  /** The events of all the blocks that are not final, when the read went on to the head. */
  ahead?: LocatedEvent[]
}

/** Moves the index up to the chain's final block. */
export class TipReader {
  readonly #indexing: Indexing
  readonly #forks: ForkWatch
  #failures = 0

  constructor(indexing: Indexing, forks: ForkWatch) {
    this.#indexing = indexing
    this.#forks = forks
  }

  get isUnsettled(): boolean {
    return this.#forks.isUnsettled
  }

  /** Whether more blocks can be read at once. */
  isBehind({ height, counts }: ChainTip): boolean {
    const { from, tip } = this.#indexing.index.cursor
    return !counts && !this.#forks.headIsLow && Math.max(from, tip + 1) <= height
  }

  /** With `looksAhead`, the same call reads on to the head if it can, which saves a peek. */
  async read(tip: ChainTip, looksAhead: boolean): Promise<TipRead> {
    if (!(await this.#forks.allowsReading(tip))) return { stored: [] }
    const { cursor } = this.#indexing.index
    const span = { from: Math.max(cursor.from, cursor.tip + 1), to: tip.height }
    if (tip.counts) return { stored: await this.#readCounted(tip, tip.counts, span) }
    return span.from <= span.to ? this.#readPage(tip, span, looksAhead) : { stored: [] }
  }

  async #readPage(tip: ChainTip, unread: BlockSpan, looksAhead: boolean): Promise<TipRead> {
    const { source, index } = this.#indexing
    const { epoch } = index
    const { head, height } = tip
    const goesOn = looksAhead && this.#failures === 0 && head.number - unread.from < source.width
    const end = endToRead(unread, source.width, this.#failures++)
    const page = await source.read(goesOn ? { ...unread, to: head.number } : unread, { end, priority: 'tip' })
    this.#failures = 0
    const [{ events, isWhole }, anchorHolds] = await Promise.all([
      knownEventsOf(page),
      this.#forks.anchorHolds(head),
    ])
    if (!anchorHolds) return this.#forks.rewind(tip).then(() => ({ stored: [] }))
    const stored = events.filter(({ block }) => block <= height)
    const skipped = { from: unread.from, to: isWhole ? page.from - 1 : page.to }
    for (const part of partsOf({ ...page, to: Math.min(page.to, height), events: stored }))
      await index.record({ ...part, span: isWhole ? part : undefined }, epoch, Urgency.fresh, (cursor) =>
        movedTo(cursor, part.to, tip, skipped),
      )
    return { stored, ahead: goesOn && page.to === head.number ? events.slice(stored.length) : undefined }
  }

  /** Counts that come with the head say whether there is anything to read, so a quiet poll is one call. */
  async #readCounted(tip: ChainTip, counts: OnChainCounts, unread: BlockSpan): Promise<LocatedEvent[]> {
    const { source, index } = this.#indexing
    const isFirst = Object.keys(counts.counts).some((sequence) => !index.cursor.runs[sequence])
    if (isFirst) await index.update((cursor) => withStarts(cursor, tip.wantedFromZero ?? []))
    const grown = Object.entries(leadsOf(counts, index.cursor.runs)).filter(([, lead]) => lead > 0)
    const skips = isFirst || grown.some(([, lead]) => lead > MOST_FRESH_ENTRIES)
    const stored: LocatedEvent[] = []
    if (!skips && grown.length > 0) {
      const wanted = { kind: 'numbers', missing: Object.fromEntries(grown) } as const
      try {
        for await (const page of pagesOf(source, unread, { end: 'newest', priority: 'tip', wanted }, 0)) {
          await index.record({ ...page, events: await eventsOf(page) }, index.epoch, Urgency.fresh)
          stored.push(...page.events)
        }
      } catch (error) {
        // The counts are stored next, so whatever was not read becomes a gap.
        if (!isRpcError(error)) throw error
      }
    }
    const agrees = await index.reconcile(counts, tip.height)
    this.#forks.noteCounts(agrees)
    if (agrees) await index.update((cursor) => movedTo(cursor, tip.height, tip, skips ? unread : undefined))
    return stored
  }
}

function movedTo(cursor: Cursor, block: number, { head }: ChainTip, skipped: BlockSpan | undefined): Cursor {
  const left = within(skipped ? [skipped] : [], { from: cursor.from, to: block })
  return { ...cursor, tip: block, anchor: anchorOf(head), backfill: union([...cursor.backfill, ...left]) }
}
