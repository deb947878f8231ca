import { Agent, Dispatcher, Pool, ProxyAgent } from 'undici'
import {
  type ProxySettings,
  type ProxyVariables,
  proxyFor,
  readProxySettings,
  unbracketed,
} from './proxy-settings.ts'
import { lookupPublic, resolvePublic } from './public-address.ts'

export { readProxySettings } from './proxy-settings.ts'

export interface AgentOptions {
  /** For each host. */
  connections?: number
  /** Refuses a host name that has a private address. */
  publicOnly?: boolean
  /** Asks a proxy for a tunnel even to a plain HTTP host, as a WebSocket needs. */
  tunnel?: boolean
  env?: ProxyVariables
}

/** Asks for tunnels by checked address. Given a name, the proxy would resolve it again, perhaps to a private one. */
function publicTunnels(proxy: URL, options: object): Dispatcher {
  const pool = new Pool(proxy, options)
  const open = pool.connect.bind(pool)
  const connect = async (request: Dispatcher.ConnectOptions): Promise<Dispatcher.ConnectData> => {
    const portAt = request.path.lastIndexOf(':')
    const address = await resolvePublic(unbracketed(request.path.slice(0, portAt)))
    const path = `${address.includes(':') ? `[${address}]` : address}${request.path.slice(portAt)}`
    return open({ ...request, path, headers: { ...(request.headers as Record<string, string>), host: path } })
  }
  return Object.assign(pool, { connect })
}

/** Sends each request directly or through its proxy. undici's own router knows no address ranges and no guard. */
class ProxyRouter extends Dispatcher {
  readonly #settings: ProxySettings
  /** By proxy. The direct one is under `undefined`. */
  readonly #agents: Map<string | undefined, Dispatcher>

  constructor(settings: ProxySettings, direct: Agent, { connections, publicOnly, tunnel }: AgentOptions) {
    super()
    this.#settings = settings
    this.#agents = new Map([[undefined, direct]])
    // Many proxies open tunnels to port 443 only, so plain HTTP is forwarded where that will do.
    const mode = publicOnly ? { clientFactory: publicTunnels } : { proxyTunnel: tunnel === true }
    for (const uri of new Set([settings.http, settings.https]))
      if (uri) this.#agents.set(uri, new ProxyAgent({ uri, connections, ...mode }))
  }

  override dispatch(options: Dispatcher.DispatchOptions, handler: Dispatcher.DispatchHandler): boolean {
    const proxy = proxyFor(new URL(`${options.origin}`), this.#settings)
    return (this.#agents.get(proxy) as Dispatcher).dispatch(options, handler)
  }

  override async destroy(): Promise<void> {
    await Promise.all([...this.#agents.values()].map((agent) => agent.destroy()))
  }
}

/** Connections for outgoing HTTP, by way of `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY`. End them with `destroy`. */
export function createAgent(options: AgentOptions = {}): Dispatcher {
  const { connections, publicOnly, env = process.env } = options
  const settings = readProxySettings(env)
  const direct = new Agent({ connections, connect: publicOnly ? { lookup: lookupPublic } : {} })
  return settings ? new ProxyRouter(settings, direct, options) : direct
}
