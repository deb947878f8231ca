import type { EngineParts } from '../../engine/engine-parts.ts'
import { accessRefusal } from './access.ts'
import { type App, noSuchRoute } from './app.ts'
import { auditChanges } from './audit-hook.ts'
import { notRunning } from './errors.ts'
import { openApiRoute } from './openapi.ts'
import { gasRuleRoutes } from './rust/gas-rules.ts'
import { operationRoutes } from './rust/operations.ts'
import { recordRoutes } from './rust/records.ts'
import { adminRelayRoute } from './rust/relay.ts'
import { repairRoutes } from './rust/repairs.ts'
import { Selector } from './selector.ts'
import { actionRoutes } from './v1/action-routes.ts'
import { auditRoutes } from './v1/audit.ts'
import { controlRoutes } from './v1/controls.ts'
import { costRoutes } from './v1/costs.ts'
import { dryRunRoute } from './v1/dry-run.ts'
import { messageRoutes } from './v1/messages.ts'
import { statusRoutes } from './v1/status.ts'
import { validatorRoutes } from './v1/validators.ts'

type Parts = Omit<EngineParts, 'events'>

/** Everything in this scope is guarded and audited, paths that do not exist included. */
export function adminRoutes(app: App, parts: Parts, isRunning: () => boolean): void {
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
  actionRoutes(app, parts, selector)
  controlRoutes(app, parts)
  auditRoutes(app, parts)
  costRoutes(app, parts)
  dryRunRoute(app, parts)
  validatorRoutes(app, parts)
  openApiRoute(app)

  operationRoutes(app, parts, selector)
  recordRoutes(app, parts)
  repairRoutes(app, parts)
  gasRuleRoutes(app, parts)
  adminRelayRoute(app, parts)
}
