import { randomUUID } from 'node:crypto'
import Fastify, { type FastifyInstance } from 'fastify'
import type { Registry } from 'prom-client'
import type { Hex } from 'viem'
import { matchesAny, parseMatchingList } from '../config/matching-list.ts'
import { explainRecord } from '../explain/explain.ts'
import { summarize } from '../explain/summary.ts'
import { subjectOf } from '../policy/gate.ts'
import type { Context } from '../runtime/context.ts'
import { health } from '../runtime/health.ts'
import { bodyOf } from '../store/record.ts'
import { StartError } from '../support/start-error.ts'
import { errorText } from '../support/text.ts'

function adminRoutes(app: FastifyInstance, context: Context): void {
  const { store, network, config } = context
  app.addHook('onRequest', async (request, reply) => {
    const allowed = config.adminToken
      ? request.headers.authorization === `Bearer ${config.adminToken}`
      : request.ip === '127.0.0.1'
    if (!allowed) await reply.code(401).send({ message: 'This route needs the admin token, or loopback.' })
  })
  app.post('/message_retry', async (request, reply) => {
    const parsed = parseMatchingList(request.body)
    if (!parsed.ok) return reply.code(400).send({ message: parsed.problems.join(' ') })
    const result = { uuid: randomUUID(), evaluated: 0, matched: 0 }
    for await (const records of store.messages.scan(network.domains, ['pending', 'waiting', 'ready'])) {
      const ids = records
        .filter(({ message }) => matchesAny(parsed.list, subjectOf(message)))
        .map(({ message }) => message.id)
      result.evaluated += records.length
      result.matched += await store.messages.wake(ids, 'operator')
    }
    return result
  })
  app.get<{ Params: { id: Hex }; Querystring: { live?: string } }>(
    '/v1/messages/:id',
    async (request, reply) => {
      const record = await store.messages.get(request.params.id)
      if (!record) return reply.code(404).send({ message: 'No such message.' })
      if (request.query.live !== 'false') return explainRecord(record, context)
      return {
        ...summarize(record, network),
        timeline: record.progress.timeline,
        body: bodyOf(record.message),
      }
    },
  )
}

export async function startServer(
  context: Context,
  metrics: Registry,
  isRunning: () => boolean,
): Promise<{ close(): Promise<void> }> {
  const { config, store } = context
  const app = Fastify({ forceCloseConnections: true })
  app.get('/metrics', async (_, reply) => reply.type(metrics.contentType).send(await metrics.metrics()))
  app.get('/readyz', async (_, reply) => {
    const problem = (await store.problem()) ?? (isRunning() ? undefined : 'the loops are not running')
    return reply.code(problem ? 503 : 200).send({ ready: !problem, problem })
  })
  app.get('/healthz', async (_, reply) => {
    const report = await health(context)
    return reply.code(report.healthy ? 200 : 503).send(report)
  })
  if (config.roles.includes('api')) await app.register(async (scope) => adminRoutes(scope, context))
  await app.listen({ host: '0.0.0.0', port: config.metricsPort }).catch((error: unknown) => {
    throw new StartError([
      `metricsPort: cannot listen on ${config.metricsPort} (${errorText(error)}). Choose a free port.`,
    ])
  })
  return app
}
