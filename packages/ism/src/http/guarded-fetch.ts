import { isIP } from 'node:net'
import { createAgent } from '@ferry/io/agent'
import { boundedRequest } from '@ferry/io/bounded-request'
import { unbracketed } from '@ferry/io/proxy-settings'
import { isPublicAddress, PrivateAddressError } from '@ferry/io/public-address'
import type { Dispatcher } from 'undici'
import { errorText } from '../text.ts'
import type { GuardedFetch, HttpRequest, HttpResult } from '../types/http.ts'

const DEFAULT_TIMEOUT_MS = 30_000
const DEFAULT_MAX_BYTES = 1024 * 1024
const CONNECTIONS_PER_HOST = 64

export type ClosableFetch = GuardedFetch & {
  /** Fails the requests in flight and closes every connection. */
  close(): Promise<void>
}

export function createGuardedFetch({ allowPrivate }: { allowPrivate: boolean }): ClosableFetch {
  const agent = createAgent({ connections: CONNECTIONS_PER_HOST, publicOnly: !allowPrivate })
  const fetch: GuardedFetch = async (request) => {
    const url = checkUrl(request.url, allowPrivate)
    if (typeof url === 'string') return { outcome: 'refused', detail: url }
    return send(agent, url, request).catch(failure)
  }
  return Object.assign(fetch, { close: (): Promise<void> => agent.destroy() })
}

/** The parsed URL, or why it is refused. Host names are checked later, as they resolve. */
export function checkUrl(text: string, allowPrivate: boolean): URL | string {
  const url = URL.parse(text)
  if (!url) return 'the URL is malformed'
  if (url.protocol !== 'https:' && url.protocol !== 'http:') return 'only http and https URLs are fetched'
  if (url.username || url.password) return 'the URL holds credentials'
  const host = unbracketed(url.hostname)
  if (!allowPrivate && isIP(host) && !isPublicAddress(host)) return new PrivateAddressError().message
  return url
}

function failure(error: unknown): HttpResult {
  return { outcome: error instanceof PrivateAddressError ? 'refused' : 'failed', detail: errorText(error) }
}

async function send(agent: Dispatcher, url: URL, request: HttpRequest): Promise<HttpResult> {
  const { json, timeoutMs = DEFAULT_TIMEOUT_MS, maxBytes = DEFAULT_MAX_BYTES } = request
  const post =
    json === undefined
      ? {}
      : { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(json) }
  const options = { origin: url.origin, path: url.pathname + url.search, method: 'GET', ...post }
  const result = await boundedRequest(agent, options, { timeoutMs, maxBytes })
  switch (result.outcome) {
    case 'response':
      return { outcome: 'response', status: result.status, body: result.body }
    case 'timeout':
      return { outcome: 'failed', detail: `no answer within ${timeoutMs} ms` }
    case 'too-large':
      return { outcome: 'failed', detail: `the answer is larger than ${maxBytes} bytes` }
    case 'error':
      return failure(result.error)
  }
}
