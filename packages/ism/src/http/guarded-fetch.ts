import { isIP } from 'node:net'
import { Agent, type Dispatcher } from 'undici'
import { errorText } from '../text.ts'
import type { GuardedFetch, HttpRequest, HttpResult } from '../types.ts'
import { isPublicAddress, lookupPublic, PrivateAddressError } from './public-address.ts'

const DEFAULT_TIMEOUT_MS = 30_000
const DEFAULT_MAX_BYTES = 1024 * 1024
const CONNECTIONS_PER_HOST = 64

export type ClosableFetch = GuardedFetch & {
  /** Fails the requests in flight and closes every connection. */
  close(): Promise<void>
}

export function createGuardedFetch({ allowPrivate }: { allowPrivate: boolean }): ClosableFetch {
  const agent = new Agent({
    connections: CONNECTIONS_PER_HOST,
    connect: allowPrivate ? {} : { lookup: lookupPublic },
  })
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
  const host = url.hostname.replace(/^\[|\]$/g, '')
  if (!allowPrivate && isIP(host) && !isPublicAddress(host)) return new PrivateAddressError().message
  return url
}

function failure(error: unknown): HttpResult {
  return { outcome: error instanceof PrivateAddressError ? 'refused' : 'failed', detail: errorText(error) }
}

// undici's handler interface makes no stream or abort signal, which matters at several reads a message.
function send(agent: Agent, url: URL, request: HttpRequest): Promise<HttpResult> {
  const { json, timeoutMs = DEFAULT_TIMEOUT_MS, maxBytes = DEFAULT_MAX_BYTES } = request
  return new Promise((resolve, reject) => {
    const post =
      json === undefined
        ? {}
        : { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(json) }
    const chunks: Buffer[] = []
    let size = 0
    let status = 0
    let exchange: Dispatcher.DispatchController | undefined
    let expired: Error | undefined
    const timer = setTimeout(() => {
      expired = new Error(`no answer within ${timeoutMs} ms`)
      reject(expired)
      exchange?.abort(expired)
    }, timeoutMs)

    agent.dispatch(
      { origin: url.origin, path: url.pathname + url.search, method: 'GET', ...post },
      {
        onRequestStart(controller): void {
          exchange = controller
          if (expired) controller.abort(expired)
        },
        onResponseStart(_, statusCode): void {
          status = statusCode
        },
        onResponseData(controller, chunk): void {
          size += chunk.length
          if (size > maxBytes) controller.abort(new Error(`the answer is larger than ${maxBytes} bytes`))
          else chunks.push(chunk)
        },
        onResponseEnd(): void {
          clearTimeout(timer)
          resolve({ outcome: 'response', status, body: Buffer.concat(chunks).toString('utf8') })
        },
        onResponseError(_, error): void {
          clearTimeout(timer)
          reject(error)
        },
      },
    )
  })
}
