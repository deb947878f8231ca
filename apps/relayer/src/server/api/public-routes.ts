import type { Registry } from 'prom-client'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { health, withoutErrorText, workerProblem } from '../../engine/health.ts'
import type { App } from './app.ts'

type Parts = Pick<EngineParts, 'loops' | 'store' | 'network'>

/** Routes that need no token, and that every role serves. */
export function publicRoutes(app: App, parts: Parts, metrics: Registry, isRunning: () => boolean): void {
  const described = (summary: string): object => ({ schema: { summary, tags: ['Health'], security: [] } })

  app.get('/metrics', described('Prometheus metrics'), async (_, reply) =>
    reply.type(metrics.contentType).send(await metrics.metrics()),
  )
  app.get(
    '/readyz',
    described('200 when Redis answers, the loops run and the workers work, else 503'),
    async (_, reply) => {
      const problem =
        (await parts.store.problem()) ??
        (isRunning() ? workerProblem(parts.loops.statuses()) : 'the loops are not running')
      return reply.code(problem ? 503 : 200).send({ ready: !problem, problem })
    },
  )
  app.get('/healthz', described('503 when a loop has stalled or a chain is frozen'), async (_, reply) => {
    const report = withoutErrorText(await health(parts))
    return reply.code(report.healthy ? 200 : 503).send(report)
  })
}
