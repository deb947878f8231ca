import { unescape as percentDecode } from 'node:querystring'
import { BadValue } from '../literals.ts'
import { MASK } from '../reading/values.ts'
import type { RpcEndpointConfig } from '../types.ts'

const HEADER_PARAMETER = 'custom_rpc_header='
const HEADER = /^([\w!#$%&'*+.^`|~-]+):([\t\x20-\x7e]*)$/

function parseUrl(text: string, plain: string, secure: string): URL | BadValue {
  if (!new RegExp(`^(${plain}|${secure})://[^/]`, 'i').test(text))
    return new BadValue(`must be a URL that starts with ${plain}:// or ${secure}://.`)
  if (/\s/.test(text.replace(/\?.*/s, '')) || /[,;]\s*(http|ws)s?:\/\//i.test(text))
    return new BadValue('must be one URL, with no spaces. Give each URL an item of its own.')
  const url = URL.canParse(text) ? new URL(text) : undefined
  return url && url.port !== '0'
    ? url
    : new BadValue('must have a valid host, and a port from 1 to 65535 if any.')
}

/** Moves credentials and `custom_rpc_header=Name:value` parameters out of the URL and into headers. */
export function parseRpcUrl(text: string): RpcEndpointConfig | BadValue {
  const url = parseUrl(text, 'http', 'https')
  if (url instanceof BadValue) return url
  const headers: Record<string, string> = {}
  if (url.username !== '' || url.password !== '') {
    const credentials = `${percentDecode(url.username)}:${percentDecode(url.password)}`
    headers.authorization = `Basic ${Buffer.from(credentials).toString('base64')}`
    url.username = ''
    url.password = ''
  }
  for (const header of url.searchParams.getAll('custom_rpc_header')) {
    const [, name, value] = HEADER.exec(header) ?? []
    if (name === undefined || value === undefined)
      return new BadValue('has a bad custom_rpc_header. Write custom_rpc_header=Name:value, in ASCII.')
    headers[name.toLowerCase()] = value.trim()
  }
  // Other parameters keep their exact bytes, which a provider may have signed.
  const parameters = url.search.slice(1).split('&')
  url.search = parameters.filter((parameter) => !parameter.startsWith(HEADER_PARAMETER)).join('&')
  return { url: url.href, headers }
}

export function parseWebSocketUrl(text: string): string | BadValue {
  const url = parseUrl(text, 'ws', 'wss')
  return url instanceof BadValue ? url : url.href
}

/** Providers put tokens in the path, the query and even a long first label of the host. */
export function maskUrl(text: string): string {
  const url = new URL(text)
  const host = url.host.replace(/[a-z0-9-]{20,}(?=\.)/g, MASK)
  return `${url.protocol}//${host}${url.pathname === '/' && url.search === '' ? '' : `/${MASK}`}`
}
