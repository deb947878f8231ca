import type { Registry } from 'prom-client'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { health, withoutErrorText, workerProblem } from '../../engine/health.ts'

type Parts = Pick<EngineParts, 'loops' | 'store' | 'network'>

/** Every reply of the server has these. */
export const COMMON_HEADERS = { 'x-content-type-options': 'nosniff', 'cache-control': 'no-store' }

export interface PublicReply {
  status: number
  type: string
  body: string
}

export interface PublicRoute {
  path: string
  summary: string
  answer(): Promise<PublicReply>
}

export const verdict = (isWell: boolean, report: object): PublicReply => ({
  status: isWell ? 200 : 503,
  type: 'application/json; charset=utf-8',
  body: JSON.stringify(report),
})

/** Routes that need no token, and that every role serves. */
export function publicRoutes(parts: Parts, metrics: Registry, isRunning: () => boolean): PublicRoute[] {
  return [
    {
      path: '/metrics',
      summary: 'Prometheus metrics',
      answer: async () => ({ status: 200, type: metrics.contentType, body: await metrics.metrics() }),
    },
    {
      path: '/readyz',
      summary: '200 when Redis answers, the loops run and the workers work, else 503',
      async answer() {
        const problem =
          (await parts.store.problem()) ??
          (isRunning() ? workerProblem(parts.loops.statuses()) : 'the loops are not running')
        return verdict(!problem, { ready: !problem, problem })
      },
    },
    {
      path: '/healthz',
      summary: '503 when a loop has stalled or a chain is frozen',
      async answer() {
        const report = withoutErrorText(await health(parts))
        return verdict(report.healthy, report)
      },
    },
  ]
}
