import type { IndexerPorts } from '../../../core/chain-driver.ts'
import { type Gap, gapsIn } from '../../../core/indexing/sequences.ts'
import { overlaps } from '../../../core/indexing/spans.ts'
import { Urgency } from '../../../core/record.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import type { SolanaChain } from '../chain.ts'
import { newestByNumber } from '../entries/lookup.ts'
import { type Batch, signaturesBack, type View } from '../entries/signatures.ts'
import { entriesOf } from '../entries/transactions.ts'
import type { Entry, Sequence } from '../sequences.ts'
import { BACKPRESSURE_MS } from './backfill.ts'
import { recordEntries } from './recorder.ts'
import { MOST_FRESH_ENTRIES } from './tip.ts'

const IDLE_MS = 1_000
const FIRST_REST_MS = 500
const MAX_REST_MS = 15_000
const WARN_EVERY_MS = 60_000
/** Under a quorum, a count may be dated a little early. So later passes look this many slots further. */
const LATE_SLOTS = 150

/** A pass reads the hole's slots from the counter's history, and then looks up by number what is still missing. */
interface Search {
  passes: number
  restUntil: number
  history?: AsyncGenerator<Batch> | 'read'
}

/** Finds the entries that a counter has counted and the index lacks. It never gives one up. */
export class GapFiller {
  readonly #chain: SolanaChain
  readonly #ports: IndexerPorts
  #searches = new Map<string, Search>()
  #warnedAt = 0

  constructor(chain: SolanaChain, ports: IndexerPorts) {
    this.#chain = chain
    this.#ports = ports
  }

  /** Reads one batch for the newest hole, and returns how long to pause. */
  async step(): Promise<number> {
    const { index } = this.#ports
    const { runs, backfill } = index.cursor
    const gaps = gapsIn(runs).filter((gap) => !backfill.some((span) => overlaps(span, gap)))
    const sequences = gaps.length > 0 ? await this.#chain.source.sequences() : []
    const holes = gaps.flatMap((gap) => {
      const sequence = sequences.find(({ name }) => name === gap.sequence)
      const key = `${index.epoch}:${gap.sequence}:${gap.start}`
      return sequence
        ? [{ key, gap, sequence, search: this.#searches.get(key) ?? { passes: 0, restUntil: 0 } }]
        : []
    })
    this.#searches = new Map(holes.map(({ key, search }) => [key, search]))
    const [hole] = holes
      .filter(({ search }) => search.restUntil <= Date.now())
      .sort((a, b) => b.gap.to - a.gap.to)
    if (!hole) return holes.length > 0 ? FIRST_REST_MS : IDLE_MS

    const { gap, sequence, search } = hole
    const urgency = gap.end - gap.start > MOST_FRESH_ENTRIES ? Urgency.backfill : Urgency.fresh
    if (urgency === Urgency.backfill && (await index.isBackedUp())) return BACKPRESSURE_MS
    const entries = await this.#search(search, gap, sequence, sequences)
    if (entries.length > 0) await recordEntries(index, entries, urgency)
    return 0
  }

  async #search(
    search: Search,
    gap: Gap,
    sequence: Sequence,
    sequences: readonly Sequence[],
  ): Promise<Entry[]> {
    const chain = this.#chain
    const { tip } = this.#ports.index.cursor
    // A small hole may hold a new message. One that a pass has not filled must not keep taking the tip's turns.
    const priority = search.passes === 0 && gap.end - gap.start <= MOST_FRESH_ENTRIES ? 'tip' : 'history'
    const view: View = { commitment: 'finalized', minContextSlot: gap.to, rotation: search.passes, priority }
    const span = { from: gap.from, to: search.passes > 0 ? Math.min(tip, gap.to + LATE_SLOTS) : gap.to }
    search.history ??= signaturesBack(
      chain,
      [sequence.counter],
      span,
      { ...view, activeSince: gap.from },
      gap.end - gap.start,
    )
    try {
      if (search.history !== 'read') {
        const batch = await search.history.next()
        if (!batch.done) return await entriesOf(chain, sequences, batch.value.transactions, view)
        search.history = 'read'
      }
      const entries = await newestByNumber(chain, sequence, gap, view)
      if (entries.length === 0) this.#rest(search, gap, 'it lists no such account')
      return entries
    } catch (error) {
      if (!isRpcError(error)) throw error
      // A node that is behind or throttled would do no better at the slower way.
      if (search.history === 'read' || isRpcError(error, 'unknown-block', 'rate-limit'))
        this.#rest(search, gap, error.message)
      else search.history = 'read'
      return []
    }
  }

  #rest(search: Search, { sequence, start, end }: Gap, why: string): void {
    if (search.passes === 0) this.#ports.events.emit('gap', this.#chain.name, sequence)
    search.restUntil = Date.now() + Math.min(MAX_REST_MS, FIRST_REST_MS * 2 ** search.passes++)
    search.history = undefined
    // A node that is a moment behind is no news.
    if (search.passes < 3 || Date.now() - this.#warnedAt < WARN_EVERY_MS) return
    this.#warnedAt = Date.now()
    this.#chain.log.warn(
      `The RPC does not give ${sequence} ${start} to ${end - 1}: ${why}. Ferry keeps asking. If this lasts, add an endpoint that keeps transaction history or serves getProgramAccounts.`,
    )
  }
}
