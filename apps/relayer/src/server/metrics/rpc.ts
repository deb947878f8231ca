import { PRIORITIES } from '../../core/request-budget.ts'
import type { EngineParts } from '../../engine/engine-parts.ts'
import type { Instruments } from './instruments.ts'

type Parts = Pick<EngineParts, 'events' | 'network'>

const LABELS = ['provider_node', 'connection', 'chain', 'method', 'status', 'rpc_role'] as const

const ENDPOINT = ['chain', 'provider_node'] as const
const QUEUE = [...ENDPOINT, 'priority'] as const

function budgetMetrics(define: Instruments, { events, network }: Parts): void {
  const endpoints = () =>
    network.chains.flatMap(({ name, budget }) =>
      budget.budgets().map((status) => ({ ...status, labels: { chain: name, provider_node: status.host } })),
    )
  define.gauge(
    {
      name: 'ferry_rpc_rate_limit',
      labels: ENDPOINT,
      help: 'Requests a second that this replica allows itself, as configured or lowered by refusals. Absent while there is no limit.',
    },
    (report) => {
      for (const { labels, perSecond } of endpoints())
        if (Number.isFinite(perSecond)) report(labels, perSecond)
    },
  )
  define.gauge(
    { name: 'ferry_rpc_queued_requests', labels: QUEUE, help: 'Requests that wait for that limit now.' },
    (report) => {
      for (const { labels, perSecond, queued } of endpoints())
        for (const priority of PRIORITIES)
          if (Number.isFinite(perSecond) || queued[priority] > 0)
            report({ ...labels, priority }, queued[priority])
    },
  )
  const waits = define.counter({
    name: 'ferry_rpc_waits_total',
    labels: QUEUE,
    help: 'Requests that were sent after such a wait.',
  })
  const waited = define.counter({
    name: 'ferry_rpc_wait_seconds_total',
    labels: QUEUE,
    help: 'Time that those requests waited.',
  })
  const refusals = define.counter({
    name: 'ferry_rpc_rate_limited_total',
    labels: ENDPOINT,
    help: 'Requests that the endpoint refused with HTTP 429 or a rate-limit error.',
  })
  events.on('rpc', (chain, host, _method, _success, _seconds, { priority, waitedSeconds, refused }) => {
    if (refused) refusals({ chain, provider_node: host }, 1)
    if (waitedSeconds === 0) return
    waits({ chain, provider_node: host, priority }, 1)
    waited({ chain, provider_node: host, priority }, waitedSeconds)
  })
}

export function rpcMetrics(define: Instruments, { events, network }: Parts): void {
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
  budgetMetrics(define, { events, network })
}
