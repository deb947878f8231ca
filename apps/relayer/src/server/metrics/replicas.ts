import type { Role } from '../../config/types.ts'
import type { LeaseRole } from '../../core/stores.ts'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { type Instruments, VERSION } from './instruments.ts'

type Parts = Pick<EngineParts, 'replica' | 'config' | 'events' | 'loops'>

const ROLES: readonly Role[] = ['indexer', 'worker', 'submitter', 'api']
const LEASE_ROLES: readonly LeaseRole[] = ['indexer', 'submitter']

function leaseMetrics(define: Instruments, { events, config, replica }: Parts): void {
  const perLease = (name: string, help: string, holds: (holder: string | undefined) => boolean): void =>
    define.storedGauge({ name, labels: ['chain', 'role'], help }, (report, { chains }) => {
      for (const { config: chain, holders } of chains)
        for (const role of LEASE_ROLES) report({ chain: chain.name, role }, Number(holds(holders[role])))
    })
  perLease('ferry_lease_taken', '1 while any replica holds the lease.', (holder) => holder !== undefined)
  perLease('ferry_lease_held', '1 while this replica holds the lease.', (holder) => holder === replica)

  const acquisitions = define.counter({
    name: 'ferry_lease_acquisitions_total',
    labels: ['chain', 'role'],
    help: 'Times that this replica took the lease.',
  })
  define.zeros(() => {
    for (const { name } of config.chains)
      for (const role of LEASE_ROLES) acquisitions({ chain: name, role }, 0)
  })
  events.on('lease', (chain, role, held) => acquisitions({ chain, role }, Number(held)))
}

/** Who runs, and who does what. */
export function replicaMetrics(define: Instruments, parts: Parts): void {
  define.gauge({ name: 'ferry_build_info', labels: ['version'], help: 'Always 1.' }, (report) =>
    report({ version: VERSION }, 1),
  )
  define.gauge(
    { name: 'ferry_redis_up', labels: [], help: '1 if Redis answered this scrape in time.' },
    (report, snapshot) => report({}, Number(snapshot !== undefined)),
  )
  define.gauge(
    {
      name: 'ferry_loops_stalled',
      labels: ['loop'],
      help: "This replica's loops that have stopped making progress.",
    },
    (report) => {
      for (const { name, stalled } of parts.loops.statuses()) report({ loop: name }, Number(stalled))
    },
  )
  define.storedGauge(
    { name: 'ferry_replicas', labels: ['role'], help: 'Live replicas that have this role.' },
    (report, { replicas }) => {
      for (const role of ROLES) report({ role }, replicas.filter(({ roles }) => roles.includes(role)).length)
    },
  )
  define.storedGauge(
    {
      name: 'ferry_replica_configs',
      labels: [],
      help: 'Different sets of chains, filters and gas rules among the live replicas.',
    },
    (report, { replicas }) => report({}, new Set(replicas.map(({ settings }) => settings)).size),
  )
  leaseMetrics(define, parts)
}
