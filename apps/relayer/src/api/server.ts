import type { Registry } from 'prom-client'
import type { Context } from '../runtime/context.ts'
import { adminRoutes } from './admin.ts'
import { type App, createApp, listen, noSuchRoute } from './app.ts'
import { consoleRoutes } from './console-routes.ts'
import { describeRoutes } from './openapi.ts'
import { publicRoutes } from './public-routes.ts'
import { createRelayApp } from './rust/relay.ts'

/** Serves `metricsPort`, and `relayApiPort` if that is switched on. */
export async function startServer(
  context: Context,
  metrics: Registry,
  isRunning: () => boolean,
): Promise<{ close(): Promise<void> }> {
  const { roles, metricsPort, relayApi } = context.config
  const app = createApp(context)
  if (roles.includes('api')) {
    await describeRoutes(app)
    await consoleRoutes(app)
    await app.register(async (scope: App) => adminRoutes(scope, context, isRunning))
  } else app.setNotFoundHandler((request) => noSuchRoute(request, 'This process does not have the api role.'))
  publicRoutes(app, context, metrics, isRunning)

  const relayApp = roles.includes('api') && relayApi.enabled ? createRelayApp(context, isRunning) : undefined
  const close = async (): Promise<void> => void (await Promise.all([app.close(), relayApp?.close()]))
  try {
    if (relayApp) await listen(relayApp, 'relayApiPort', relayApi.port)
    await listen(app, 'metricsPort', metricsPort)
  } catch (error) {
    await close()
    throw error
  }
  return { close }
}
