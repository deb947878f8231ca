import type { EngineParts } from '../../engine/engine-parts.ts'
import { accessRefusal } from './access.ts'
import { type App, createApp, noSuchRoute } from './app.ts'
import { consoleRoutes } from './console-routes.ts'
import { notRunning } from './errors.ts'
import { describeRoutes, openApiRoute } from './openapi.ts'
import type { PublicRoute } from './public-routes.ts'
import { gasRuleRoutes } from './rust/gas-rules.ts'
import { operationRoutes } from './rust/operations.ts'
import { recordRoutes } from './rust/records.ts'
import { adminRelayRoute } from './rust/relay.ts'
import { repairRoutes } from './rust/repairs.ts'
import { Selector } from './selector.ts'
import { actionRoutes } from './v1/actions.ts'
import { auditChanges, auditRoutes } from './v1/audit.ts'
import { controlRoutes } from './v1/controls.ts'
import { costRoutes } from './v1/costs.ts'
import { dryRunRoute } from './v1/dry-run.ts'
import { messageRoutes } from './v1/messages.ts'
import { type Reload, reloadRoute } from './v1/reload.ts'
import { warpRouteRoutes } from './v1/routes.ts'
import { searchRoute } from './v1/search.ts'
import { statusRoutes } from './v1/status.ts'
import { validatorRoutes } from './v1/validators.ts'

type Parts = Omit<EngineParts, 'events'>

interface Lifecycle {
  isRunning(): boolean
  reload: Reload
}

/** Everything in this scope is guarded and audited, paths that do not exist included. */
function adminRoutes(app: App, parts: Parts, { isRunning, reload }: Lifecycle): void {
  app.addHook('onRequest', async ({ socket, headers, method }) => {
    const refusal = accessRefusal(parts.config.adminToken, socket.remoteAddress, headers)
    if (refusal) throw refusal
    // Until Ferry runs, it does not know that the data in Redis is its own.
    if (method !== 'GET' && method !== 'HEAD' && !isRunning()) throw notRunning()
  })
  auditChanges(app, parts)
  app.setNotFoundHandler((request) => noSuchRoute(request, 'GET /v1/openapi.json lists the routes.'))

  const selector = new Selector(parts)
  statusRoutes(app, parts)
  messageRoutes(app, parts)
  searchRoute(app, parts)
  actionRoutes(app, parts, selector)
  controlRoutes(app, parts)
  reloadRoute(app, reload)
  auditRoutes(app, parts)
  costRoutes(app, parts)
  dryRunRoute(app, parts)
  validatorRoutes(app, parts)
  warpRouteRoutes(app, parts)
  openApiRoute(app)

  operationRoutes(app, parts, selector)
  recordRoutes(app, parts)
  repairRoutes(app, parts)
  gasRuleRoutes(app, parts)
  adminRelayRoute(app, parts)
}

/** All that `metricsPort` serves. */
export async function createAdminApp(
  parts: Parts,
  publicRoutes: readonly PublicRoute[],
  lifecycle: Lifecycle,
): Promise<App> {
  const app = createApp(parts)
  if (parts.config.roles.includes('api')) {
    await describeRoutes(app)
    await consoleRoutes(app)
    await app.register(async (scope: App) => adminRoutes(scope, parts, lifecycle))
  } else app.setNotFoundHandler((request) => noSuchRoute(request, 'This process does not have the api role.'))
  for (const { path, summary, answer } of publicRoutes)
    app.get(path, { schema: { summary, tags: ['Health'], security: [] } }, async (_, reply) => {
      const { status, type, body } = await answer()
      return reply.code(status).type(type).send(body)
    })
  return app
}
