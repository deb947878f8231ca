import type { ChainStatus, ChainView } from '../../core/health.ts'
import type { BlockSpan, Cursor } from '../../core/indexing/cursor.ts'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { chainViews } from '../../engine/health.ts'
import { sum } from '../../support/numbers.ts'
import type { Instruments } from './instruments.ts'

type Parts = Pick<EngineParts, 'events' | 'loops' | 'store' | 'network'>

const STATUSES: readonly ChainStatus[] = ['live', 'idle', 'frozen', 'unreachable', 'standby']

const blocksIn = (spans: readonly BlockSpan[]): number => sum(spans.map(({ from, to }) => to - from + 1))

function heightGauges(define: Instruments): void {
  const perChain = (name: string, help: string, read: (cursor: Cursor, views: ChainView[]) => number): void =>
    define.chainGauge({ name, help }, ({ config, cursor }, { replicas }) => {
      const views = replicas.flatMap(({ views = [] }) => views.filter((view) => view.name === config.name))
      return cursor && read(cursor, views)
    })
  perChain('hyperlane_block_height', 'The highest block that any replica has seen.', ({ anchor }, views) =>
    Math.max(anchor.number, ...views.map(({ head = 0 }) => head)),
  )
  perChain('ferry_index_lag_blocks', 'Final blocks beyond the newest indexed one.', ({ tip }, views) =>
    Math.max(0, ...views.map(({ finalHeight = tip }) => finalHeight - tip)),
  )
  perChain('ferry_index_backfill_blocks', 'Older blocks that are still to be read.', ({ backfill }) =>
    blocksIn(backfill),
  )
  perChain('ferry_index_unreachable_blocks', 'Older blocks whose logs no endpoint has.', ({ unreachable }) =>
    blocksIn(unreachable),
  )
}

/** Whether each chain answers and moves, and how far indexing is behind it. */
export function chainMetrics(define: Instruments, parts: Parts): void {
  const { network, events } = parts
  define.gauge(
    {
      name: 'hyperlane_critical_error',
      labels: ['chain'],
      help: "1 until this replica has checked the chain's RPC, contracts and signers. It keeps trying.",
    },
    (report) => {
      for (const { name, config } of network.chains)
        report({ chain: name }, Number(network.problem(config.domainId) !== undefined))
    },
  )
  define.gauge(
    {
      name: 'ferry_chain_status',
      labels: ['chain', 'status'],
      help: '1 for what this replica sees: live, idle, frozen, unreachable, or standby while it does not index the chain.',
    },
    (report) => {
      for (const view of chainViews(parts))
        for (const status of STATUSES) report({ chain: view.name, status }, Number(view.status === status))
    },
  )
  heightGauges(define)

  const reorgs = define.counter({
    name: 'ferry_reorgs_total',
    labels: ['chain', 'side'],
    help: 'Reorgs that undid indexed logs (origin) or a delivery (destination).',
  })
  define.zeros(() => {
    for (const { name } of network.chains)
      for (const side of ['origin', 'destination']) reorgs({ chain: name, side }, 0)
  })
  events.on('reorg', (chain, side) => reorgs({ chain, side }, 1))
}
