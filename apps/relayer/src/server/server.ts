import type { Registry } from 'prom-client'
import type { EngineParts } from '../engine/engine-parts.ts'
import { adminRoutes } from './api/admin.ts'
import { type App, createApp, listen, noSuchRoute } from './api/app.ts'
import { consoleRoutes } from './api/console-routes.ts'
import { describeRoutes } from './api/openapi.ts'
import { publicRoutes } from './api/public-routes.ts'
import { createRelayApp } from './api/rust/relay.ts'

type Parts = Omit<EngineParts, 'events'>

/** Serves `metricsPort`, and `relayApiPort` if that is switched on. */
export async function startServer(
  parts: Parts,
  metrics: Registry,
  isRunning: () => boolean,
): Promise<{ close(): Promise<void> }> {
  const { roles, listenAddress, metricsPort, relayApi } = parts.config
  const app = createApp(parts)
  if (roles.includes('api')) {
    await describeRoutes(app)
    await consoleRoutes(app)
    await app.register(async (scope: App) => adminRoutes(scope, parts, isRunning))
  } else app.setNotFoundHandler((request) => noSuchRoute(request, 'This process does not have the api role.'))
  publicRoutes(app, parts, metrics, isRunning)

  const relayApp = roles.includes('api') && relayApi.enabled ? createRelayApp(parts, isRunning) : undefined
  const close = async (): Promise<void> => void (await Promise.all([app.close(), relayApp?.close()]))
  try {
    if (relayApp) await listen(relayApp, 'relayApiPort', relayApi.port, listenAddress)
    await listen(app, 'metricsPort', metricsPort, listenAddress)
  } catch (error) {
    await close()
    throw error
  }
  return { close }
}
