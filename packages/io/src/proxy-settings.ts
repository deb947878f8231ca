import ipaddr from 'ipaddr.js'

export type ProxyVariables = Readonly<Record<string, string | undefined>>

export interface ProxySettings {
  http: string | undefined
  https: string | undefined
  /** The entries of `NO_PROXY`, in lowercase. */
  exempt: string[]
}

/** Its message names the variable and not its value, which may hold a password. */
class ProxySettingError extends Error {
  override readonly name = 'ProxySettingError'
}

/** A proxy would take these for itself. */
const LOOPBACK = ['localhost', '127.0.0.0/8', '::1']

const variable = (env: ProxyVariables, name: string): string =>
  (env[name] || env[name.toLowerCase()] || '').trim()

function proxyUrl(env: ProxyVariables, name: string): string | undefined {
  const text = variable(env, name)
  if (text === '') return undefined
  const url = URL.parse(text.includes('://') ? text : `http://${text}`)
  if (url && /^https?:$/.test(url.protocol)) return url.href
  throw new ProxySettingError(`${name}: must be an http or https URL, such as http://proxy:3128.`)
}

/** `undefined` when no proxy is set. */
export function readProxySettings(env: ProxyVariables): ProxySettings | undefined {
  const [http, https] = [proxyUrl(env, 'HTTP_PROXY'), proxyUrl(env, 'HTTPS_PROXY')]
  const exempt = variable(env, 'NO_PROXY')
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)
  return http || https ? { http, https, exempt } : undefined
}

export const unbracketed = (host: string): string => host.replace(/^\[|\]$/g, '')

function covers(entry: string, host: string, port: string): boolean {
  if (entry === '*') return true
  const [, written = entry, onlyPort = port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? []
  if (onlyPort !== port) return false
  const name = unbracketed(written).replace(/^\*?\./, '')
  if (!ipaddr.isValid(host)) return host === name || host.endsWith(`.${name}`)
  const address = ipaddr.parse(host)
  const range = name.includes('/') ? name : `${name}/${address.kind() === 'ipv4' ? 32 : 128}`
  if (!ipaddr.isValidCIDR(range)) return false
  const [network, bits] = ipaddr.parseCIDR(range)
  return network.kind() === address.kind() && address.match(network, bits)
}

/** The proxy that serves `url`; `undefined` for a direct connection. */
export function proxyFor(url: URL, { http, https, exempt }: ProxySettings): string | undefined {
  const isSecure = url.protocol === 'https:' || url.protocol === 'wss:'
  const [host, port] = [unbracketed(url.hostname), url.port || (isSecure ? '443' : '80')]
  if ([...LOOPBACK, ...exempt].some((entry) => covers(entry, host, port))) return undefined
  return isSecure ? https : http
}
