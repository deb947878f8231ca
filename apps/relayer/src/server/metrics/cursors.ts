import type { Cursor, Run } from '../../core/indexing/cursor.ts'
import { TREE_SEQUENCE } from '../../core/indexing/indexed-event.ts'
import { isFirstFinal } from '../../core/sending/costs.ts'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { HYPERLANE, NONCE_SEQUENCE } from '../../protocols/hyperlane/names.ts'
import type { Instruments } from './instruments.ts'

type Parts = Pick<EngineParts, 'store' | 'network'>

const SEQUENCES = { hyperlane_message: NONCE_SEQUENCE, merkle_tree_insertion: TREE_SEQUENCE }
const CURSOR_LABELS = ['chain', 'event_type', 'cursor_type'] as const

export interface SequenceSpan {
  /** The ends of the newest stretch that is indexed without a hole. */
  oldest: number
  newest: number
  /** The highest number that the contract is known to have given. */
  max: number
}

/** As in the Rust relayer, a sequence with nothing in it reads as 0. */
export function spanOf(runs: readonly Run[] = []): SequenceSpan {
  const last = (run: Run | undefined): number => Math.max(0, (run?.end ?? 0) - 1)
  const indexed = runs.findLast(({ start, end }) => start < end) ?? runs[0]
  return {
    oldest: Math.min(indexed?.start ?? 0, last(indexed)),
    newest: last(indexed),
    max: last(runs.at(-1)),
  }
}

/** History is read newest first, so the backward cursor stands at the top of what is left. */
const backwardBlock = ({ backfill, from }: Cursor): number => backfill.at(-1)?.to ?? from

function rustCursors(define: Instruments): void {
  define.storedGauge(
    {
      name: 'hyperlane_cursor_current_block',
      labels: CURSOR_LABELS,
      help: 'The block that indexing has reached.',
    },
    (report, { chains }) => {
      for (const { config, cursor } of chains) {
        if (!cursor) continue
        const chain = config.name
        report(
          { chain, event_type: 'interchain_gas_payment', cursor_type: 'forward_rate_limited' },
          cursor.tip,
        )
        for (const event_type of Object.keys(SEQUENCES)) {
          report({ chain, event_type, cursor_type: 'forward_sequenced' }, cursor.tip)
          report({ chain, event_type, cursor_type: 'backward_sequenced' }, backwardBlock(cursor))
        }
      }
    },
  )
  const spans = ({ runs }: Cursor): [string, SequenceSpan][] =>
    Object.entries(SEQUENCES).map(([eventType, sequence]) => [eventType, spanOf(runs[sequence])])
  define.storedGauge(
    {
      name: 'hyperlane_cursor_current_sequence',
      labels: CURSOR_LABELS,
      help: 'The nonce or leaf index that indexing has reached.',
    },
    (report, { chains }) => {
      for (const { config, cursor } of chains)
        for (const [event_type, { oldest, newest }] of cursor ? spans(cursor) : []) {
          report({ chain: config.name, event_type, cursor_type: 'forward_sequenced' }, newest)
          report({ chain: config.name, event_type, cursor_type: 'backward_sequenced' }, oldest)
        }
    },
  )
  define.storedGauge(
    {
      name: 'hyperlane_cursor_max_sequence',
      labels: ['chain', 'event_type'],
      help: 'The highest nonce or leaf index that the contract has given.',
    },
    (report, { chains }) => {
      for (const { config, cursor } of chains)
        for (const [event_type, { max }] of cursor ? spans(cursor) : [])
          report({ chain: config.name, event_type }, max)
    },
  )
}

/** How far Hyperlane's nonces and leaves have come. */
export function cursorMetrics(define: Instruments, { store, network }: Parts): void {
  rustCursors(define)

  define.chainGauge(
    {
      name: 'hyperlane_latest_tree_insertion_index',
      label: 'origin',
      help: 'The highest leaf in the stored tree, or 0 for an empty one.',
    },
    ({ treeSize }) => Math.max(0, treeSize - 1),
  )

  const highestProcessed = new Map<number, number>()
  store.onChange((change) => {
    const { protocol, originDomain, nonce } = change.record.message
    if (isFirstFinal(change) && protocol === HYPERLANE)
      highestProcessed.set(originDomain, Math.max(nonce, highestProcessed.get(originDomain) ?? 0))
  })
  define.gauge(
    {
      name: 'hyperlane_last_known_message_nonce',
      labels: ['origin', 'phase'],
      help: 'The highest nonce that is indexed (db_loader_loop), and that this replica saw become final (message_processed).',
    },
    (report, snapshot) => {
      for (const { config, cursor } of snapshot?.chains ?? [])
        if (cursor)
          report({ origin: config.name, phase: 'db_loader_loop' }, spanOf(cursor.runs[NONCE_SEQUENCE]).newest)
      for (const { name, config } of network.chains)
        report({ origin: name, phase: 'message_processed' }, highestProcessed.get(config.domainId) ?? 0)
    },
  )
}
