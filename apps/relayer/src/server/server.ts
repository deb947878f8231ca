import { once } from 'node:events'
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { Duplex } from 'node:stream'
import { sleep } from '@ferry/io/timing'
import type { Registry } from 'prom-client'
import { RELOAD_PATH, type ReloadReport, type Requester } from '../core/reload.ts'
import type { EngineParts } from '../engine/engine-parts.ts'
import { StartError } from '../support/exit.ts'
import { errorText } from '../support/text.ts'
import type { App } from './api/app.ts'
import { LIMITS } from './api/limits.ts'
import { COMMON_HEADERS, type PublicRoute, publicRoutes } from './api/public-routes.ts'

type Parts = Omit<EngineParts, 'events'>

/** The engine that requests are about. */
export interface Served {
  parts: Parts
  metrics: Registry
  isRunning(): boolean
  reload(requester: Requester): Promise<ReloadReport>
}

export interface RelayerServer {
  /** Where `metricsPort` listens. */
  port: number
  /** Makes new requests wait for `resume`, and resolves once the others are answered. A reload waits its own turn. */
  hold(): Promise<void>
  resume(): void
  /** Their schemas and limits come from the config. */
  rebuildRoutes(): void
  close(): void
}

interface Responder {
  answer(request: IncomingMessage, response: ServerResponse): Promise<void>
  refuse(error: Error, socket: Duplex): void
}

/** Longer than a load balancer's usual minute, so that it is never this side that closes a connection in use. */
const KEEP_ALIVE_MS = 72_000

/** Long enough for a lease's renewal that is due to be sent. */
const BETWEEN_LOADS_MS = 5

/** Loading blocks the process. In one stretch, that could outlast the leases of a process that gets little CPU. */
async function loadInParts<T>(routes: () => Promise<T>): Promise<T> {
  for (const library of [() => import('zod'), () => import('fastify')]) {
    await library()
    await sleep(BETWEEN_LOADS_MS)
  }
  const loaded = await routes()
  await sleep(BETWEEN_LOADS_MS)
  return loaded
}

/**
 * Answers probes and scrapes itself, and builds the app when another request comes. Fastify and the routes' schemas
 * would slow every start, and take memory in a relayer that is only monitored.
 */
function responder(routes: readonly PublicRoute[], build: () => Promise<App>, { log }: Parts): Responder {
  let built: Promise<App> | undefined
  const withApp = (use: (app: App) => void, connection: { destroy(): void }): void => {
    built ??= build().then((app) => app.ready().then(() => app))
    built.then(use, (error: unknown) => {
      log.error({ error: errorText(error) }, 'The admin API could not be loaded')
      built = undefined
      connection.destroy()
    })
  }
  const answer = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const path = request.url?.split('?')[0]
    const route = request.method === 'GET' ? routes.find((route) => route.path === path) : undefined
    // The app has these routes too, and words their failures.
    const reply = await route?.answer().catch(() => undefined)
    if (!reply) return withApp((app) => app.routing(request, response), response)
    response.statusCode = reply.status
    response.setHeaders(new Map(Object.entries({ ...COMMON_HEADERS, 'content-type': reply.type })))
    response.end(reply.body)
  }
  const refuse = (error: Error, socket: Duplex): void => {
    if (socket.writable) withApp((app) => app.server.emit('clientError', error, socket), socket)
    else socket.destroy()
  }
  return { answer, refuse }
}

function respondersOf(served: Served): Record<'main' | 'relay', Responder> {
  const { parts, metrics, isRunning } = served
  const routes = publicRoutes(parts, metrics, isRunning)
  const adminApp = async (): Promise<App> =>
    (await loadInParts(() => import('./api/admin.ts'))).createAdminApp(parts, routes, served)
  const relayApp = async (): Promise<App> =>
    (await loadInParts(() => import('./api/rust/relay.ts'))).createRelayApp(parts, isRunning)
  return { main: responder(routes, adminApp, parts), relay: responder([], relayApp, parts) }
}

/** `key` is the setting that named the port. */
export async function listen(server: Server, key: string, port: number, host: string): Promise<void> {
  await once(server.listen(port, host), 'listening').catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'EADDRNOTAVAIL' || error.code === 'EAFNOSUPPORT')
      throw new StartError([`listenAddress: this host has no address ${host}. Choose one that it has.`])
    throw new StartError([`${key}: cannot listen on ${port} (${errorText(error)}). Choose a free port.`])
  })
}

/** Serves `metricsPort`, and `relayApiPort` if that is switched on. */
export async function startServer(served: Served): Promise<RelayerServer> {
  const { roles, listenAddress, metricsPort, relayApi } = served.parts.config
  let responders = respondersOf(served)
  let held: (() => void)[] | undefined
  const unanswered = new Set<ServerResponse>()

  const serve = (name: keyof typeof responders): Server => {
    const answer = (request: IncomingMessage, response: ServerResponse): void => {
      if (held) return void held.push(() => response.closed || answer(request, response))
      if (request.url?.split('?')[0] !== RELOAD_PATH)
        unanswered.add(response.once('close', () => unanswered.delete(response)))
      void responders[name].answer(request, response)
    }
    const limits = { requestTimeout: LIMITS.requestMs, keepAliveTimeout: KEEP_ALIVE_MS }
    return createServer(limits, answer).on('clientError', (error, socket) =>
      responders[name].refuse(error, socket),
    )
  }
  const hold = async (): Promise<void> => {
    held ??= []
    await Promise.allSettled([...unanswered].map((response) => once(response, 'close')))
  }
  const resume = (): void => {
    const waiting = held ?? []
    held = undefined
    for (const answer of waiting) answer()
  }
  const rebuildRoutes = (): void => {
    responders = respondersOf(served)
  }

  const main = serve('main')
  const relay = roles.includes('api') && relayApi.enabled ? serve('relay') : undefined
  const close = (): void => {
    for (const server of [main, relay]) server?.close().closeAllConnections()
  }
  try {
    if (relay) await listen(relay, 'relayApiPort', relayApi.port, listenAddress)
    await listen(main, 'metricsPort', metricsPort, listenAddress)
  } catch (error) {
    close()
    throw error
  }
  return { port: (main.address() as AddressInfo).port, hold, resume, rebuildRoutes, close }
}
