import type { EngineParts } from '../../engine/engine-parts.ts'
import type { Instruments } from './instruments.ts'

type Parts = Pick<EngineParts, 'events'>

const LABELS = ['provider_node', 'connection', 'chain', 'method', 'status', 'rpc_role'] as const

export function rpcMetrics(define: Instruments, { events }: Parts): void {
  const count = define.counter({
    name: 'hyperlane_request_count',
    labels: LABELS,
    help: "RPC requests, by the endpoint's host. An error in the reply, such as a revert, is a failure.",
  })
  const duration = define.counter({
    name: 'hyperlane_request_duration_seconds',
    labels: LABELS,
    help: 'Time that those requests took.',
  })
  events.on('rpc', (chain, host, method, success, seconds) => {
    const status = success ? 'success' : 'failure'
    const labels = { provider_node: host, connection: 'rpc', chain, method, status, rpc_role: 'primary' }
    count(labels, 1)
    duration(labels, seconds)
  })
}
