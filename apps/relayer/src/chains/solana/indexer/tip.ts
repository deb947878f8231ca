import type { IndexerPorts } from '../../../core/chain-driver.ts'
import type { BlockSpan, Cursor } from '../../../core/indexing/cursor.ts'
import { anchorOf, firstCursor } from '../../../core/indexing/cursors.ts'
import { type OnChainCounts, TREE_SEQUENCE } from '../../../core/indexing/indexed-event.ts'
import { runOfCount } from '../../../core/indexing/sequences.ts'
import { union, within } from '../../../core/indexing/spans.ts'
import { Urgency } from '../../../core/record.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import type { SolanaChain } from '../chain.ts'
import { type Counted, readCounters } from '../entries/counters.ts'
import { signaturesBack, type View } from '../entries/signatures.ts'
import { entriesOf } from '../entries/transactions.ts'
import { ACCOUNTS_PER_REQUEST } from '../grouped-accounts.ts'
import { headAt } from '../heads.ts'
import type { Sequence } from '../sequences.ts'
import { recordEntries } from './recorder.ts'

/** With more new entries than this, the stretch is left to the backfill, so that the next ones are not kept waiting. */
export const MOST_FRESH_ENTRIES = 500
const CONTRADICTIONS_BEFORE_RESET = 3

function countsOf(counted: readonly Counted[]): OnChainCounts {
  const frontier = counted.find((one) => one.frontier)?.frontier
  const counts = Object.fromEntries(counted.map(({ sequence, count }) => [sequence.name, count]))
  return { counts: frontier ? { ...counts, [TREE_SEQUENCE]: frontier.count } : counts, frontier }
}

/** A sequence that is seen for the first time is wanted from its start, or from here on if its past is not indexed. */
function withStarts(cursor: Cursor, counted: readonly Counted[], slot: number): Cursor {
  const runs = { ...cursor.runs }
  for (const { sequence, count, frontier } of counted) {
    runs[sequence.name] ??= [sequence.holds === 'deliveries' ? runOfCount(count, slot) : runOfCount(0, -1)]
    if (frontier) runs[TREE_SEQUENCE] ??= [runOfCount(0, -1)]
  }
  return { ...cursor, runs }
}

/** Polls the counters at `finalized`, and reads the transactions that moved them. */
export class TipFollower {
  readonly #chain: SolanaChain
  readonly #ports: IndexerPorts
  #contradictions = 0

  constructor(chain: SolanaChain, ports: IndexerPorts) {
    this.#chain = chain
    this.#ports = ports
  }

  /** Returns whether a message or a fact about one was new. On a quiet chain this is one call. */
  async step(): Promise<boolean> {
    const chain = this.#chain
    const { index } = this.#ports
    const { tip, runs } = index.cursor
    const sequences = await chain.source.sequences()
    const watched = chain.source.watched(ACCOUNTS_PER_REQUEST - sequences.length)
    const { slot, value: counted } = await readCounters(
      chain,
      sequences,
      { commitment: 'finalized', minContextSlot: tip, priority: 'tip' },
      watched,
    )

    const isFirst = sequences.some(({ name }) => !runs[name])
    if (isFirst) await index.update((cursor) => withStarts(cursor, counted, slot))
    const grown = counted
      .map(({ sequence, count }) => ({
        sequence,
        added: count - (index.cursor.runs[sequence.name]?.at(-1)?.end ?? 0),
      }))
      .filter(({ added }) => added > 0)
    const added = Math.max(0, ...grown.map((one) => one.added))
    const span = { from: tip + 1, to: slot }
    const skips = isFirst || added > MOST_FRESH_ENTRIES
    if (!skips && added > 0)
      await this.#read(
        grown.map(({ sequence }) => sequence),
        sequences,
        span,
        added,
      )
    await this.#advance(counted, slot, skips ? [span] : [])
    return !isFirst && grown.some(({ sequence }) => sequence.holds !== 'deliveries')
  }

  async #read(
    grown: readonly Sequence[],
    sequences: readonly Sequence[],
    span: BlockSpan,
    expected: number,
  ): Promise<void> {
    const view: View = {
      commitment: 'finalized',
      minContextSlot: span.to,
      priority: 'tip',
      activeSince: span.from,
    }
    const counters = grown.map(({ counter }) => counter)
    try {
      for await (const { transactions } of signaturesBack(
        this.#chain,
        counters,
        span,
        view,
        expected * grown.length,
      ))
        await recordEntries(
          this.#ports.index,
          await entriesOf(this.#chain, sequences, transactions, view),
          Urgency.fresh,
        )
    } catch (error) {
      // The counts are stored next, so whatever was not read becomes a hole, and the gap filler's to report.
      if (!isRpcError(error)) throw error
    }
  }

  async #advance(counted: readonly Counted[], slot: number, skipped: readonly BlockSpan[]): Promise<void> {
    const { index, events } = this.#ports
    const head = headAt(slot)
    const agrees = await index.reconcile(countsOf(counted), slot)
    events.emit('diverged', this.#chain.name, !agrees)
    this.#contradictions = agrees ? 0 : this.#contradictions + 1
    if (agrees) {
      await index.update((cursor) => ({
        ...cursor,
        tip: slot,
        anchor: anchorOf(head),
        backfill: union([...cursor.backfill, ...within(skipped, { from: cursor.from, to: slot })]),
      }))
    } else if (this.#contradictions >= CONTRADICTIONS_BEFORE_RESET) {
      await index.reset(firstCursor(index.cursor.scope, index.cursor.from, slot, head))
      this.#contradictions = 0
      this.#chain.log.warn("The index contradicts the chain's finalized state. Indexing everything again.")
      events.emit('reorg', this.#chain.name, 'origin')
    }
  }
}
