import { createAgent } from '@ferry/io/agent'
import { boundedRequest, type ResponseHeaders } from '@ferry/io/bounded-request'
import type { Dispatcher } from 'undici'
import type { RpcEndpointConfig } from '../../config/types.ts'
import type { Throttling } from '../../core/request-budget.ts'
import { isRpcError, RpcError, type RpcErrorKind } from '../../core/rpc-error.ts'
import { systemClock } from '../../support/clock.ts'
import type { Logger } from '../../support/log.ts'
import { clamp } from '../../support/numbers.ts'
import { errorText, plainText } from '../../support/text.ts'
import { type Dialect, type JsonRpcError, messageOf, type RpcRequest } from './dialect.ts'
import { rateLimitsOf } from './published-limits.ts'
import { secretMask, shownHost } from './secrets.ts'
import { MAX_RETRY_AFTER_MS, Throttle } from './throttle.ts'

const TIMEOUT_MS = 10_000
const CONNECTIONS = 64
const MAX_REPLY_BYTES = 32 * 2 ** 20

export type RequestObserver = (
  host: string,
  method: string,
  success: boolean,
  seconds: number,
  throttling: Throttling,
) => void

export type Transport = typeof boundedRequest

interface Reply {
  status: number
  headers: ResponseHeaders
  body: string
}

/** An HTTP status from 401 to 499. The endpoint is of no use for the request, and it has said so itself. */
export class DeniedError extends RpcError {}

/** One JSON-RPC server over HTTP. Everything it throws is an `RpcError` that is safe to log. */
export class Endpoint {
  /** The only part of the URL that may be shown. */
  readonly host: string
  readonly throttle: Throttle
  readonly #target: Pick<Dispatcher.RequestOptions, 'origin' | 'path' | 'headers'>
  readonly #dialect: Dialect
  readonly #transport: Transport
  readonly #mask: (text: string) => string
  readonly #observe: RequestObserver | undefined
  readonly #agent = createAgent({ connections: CONNECTIONS })
  /** Once every connection is busy, each method queues apart, so that one that hangs holds up no other. */
  readonly #overflow = new Map<string, Dispatcher>()
  #sharing = 0

  constructor(
    config: RpcEndpointConfig,
    dialect: Dialect,
    observe?: RequestObserver,
    log?: Logger,
    transport: Transport = boundedRequest,
  ) {
    this.#transport = transport
    this.#dialect = dialect
    const { origin, pathname, search } = new URL(config.url)
    this.host = shownHost(config.url)
    this.throttle = new Throttle(this.host, rateLimitsOf(config), log)
    this.#mask = secretMask(config)
    this.#observe = observe
    this.#target = {
      origin,
      path: pathname + search,
      headers: { ...config.headers, 'content-type': 'application/json' },
    }
  }

  /** The timeout starts when the request is sent. If it must first wait for the rate limit, `onTurn` is called then. */
  request(request: RpcRequest, onTurn?: () => void): Promise<unknown> {
    return this.throttle.run(request, (waitedMs) => this.#send(request, waitedMs), onTurn)
  }

  async #send(request: RpcRequest, waitedMs: number): Promise<unknown> {
    const { method, priority = 'delivery' } = request
    const sentAt = systemClock.uptime()
    const throttling = { priority, waitedSeconds: waitedMs / 1000, refused: false }
    let success = false
    let reply: Reply | undefined
    try {
      reply = await this.#post(request)
      const { status, headers, body } = reply
      if (status >= 300 && status < 400) throw this.#redirected(method, status, headers)
      const result = this.#unwrap(method, status, body)
      success = true
      this.throttle.accepted(priority, sentAt)
      return result
    } catch (error) {
      const pauseMs = reply && retryAfterMs(reply.headers, systemClock.now())
      throttling.refused = isRpcError(error, 'rate-limit')
      if (throttling.refused) this.throttle.refused(priority, sentAt, pauseMs)
      else if (reply?.status === 503 && pauseMs) this.throttle.bucket.pause(pauseMs)
      else if (!isRpcError(error, 'unavailable', 'timeout')) this.throttle.accepted(priority, sentAt)
      throw error
    } finally {
      this.#observe?.(this.host, method, success, (systemClock.uptime() - sentAt) / 1000, throttling)
    }
  }

  async close(): Promise<void> {
    this.throttle.dropQueued('Ferry is stopping')
    await Promise.all([this.#agent, ...this.#overflow.values()].map((agent) => agent.destroy()))
  }

  #agentFor(method: string): Dispatcher {
    if (this.#sharing < CONNECTIONS) return this.#agent
    const agent = this.#overflow.get(method) ?? createAgent({ connections: CONNECTIONS })
    this.#overflow.set(method, agent)
    return agent
  }

  /** Following it would hand the URL's key and headers to another host. The new path may hold a key too. */
  #redirected(method: string, status: number, { location }: ResponseHeaders): RpcError {
    const target = typeof location === 'string' ? URL.parse(location, `${this.#target.origin}`) : null
    const place = target?.host ? `to ${target.protocol}//${shownHost(target.href)}` : 'with no address'
    const fix = 'Ferry follows no redirect, so put the new URL in rpcUrls'
    return this.#error('unavailable', method, `HTTP ${status}, a redirect ${place}. ${fix}`)
  }

  async #post({ method, params, maxBytes = MAX_REPLY_BYTES }: RpcRequest): Promise<Reply> {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
    const agent = this.#agentFor(method)
    if (agent === this.#agent) this.#sharing++
    const reply = await this.#transport(
      agent,
      { ...this.#target, method: 'POST', body },
      { timeoutMs: TIMEOUT_MS, maxBytes },
    )
    if (agent === this.#agent) this.#sharing--
    switch (reply.outcome) {
      case 'response':
        return reply
      case 'timeout':
        throw this.#error('timeout', method, `no answer in ${TIMEOUT_MS / 1000} s`)
      case 'too-large':
        throw this.#error('range', method, `the reply is over ${maxBytes} bytes`)
      case 'error':
        throw this.#error('unavailable', method, errorText(reply.error))
    }
  }

  #unwrap(method: string, status: number, text: string): unknown {
    const reply = parseReply(text)
    if (status === 429) throw this.#error('rate-limit', method, 'HTTP 429')
    if (reply?.error) {
      const error = typeof reply.error === 'object' ? reply.error : { message: reply.error }
      const worded = this.#dialect.classify(method, error)
      // HTTP 413 is about size, though a plan's limit is often worded like one on the rate.
      const kind = status === 413 || (worded === 'other' && status !== 200) ? classifyStatus(status) : worded
      throw this.#error(kind, method, messageOf(error), { status, cause: error })
    }
    if (status !== 200) throw this.#error(classifyStatus(status), method, `HTTP ${status}`, { status })
    if (reply?.result === undefined) throw this.#error('unavailable', method, 'the reply is not JSON-RPC')
    return reply.result
  }

  #error(
    kind: RpcErrorKind,
    method: string,
    detail: string,
    { status = 200, cause = {} }: { status?: number; cause?: JsonRpcError } = {},
  ): RpcError {
    // Providers like to quote the key that they refuse.
    const masked = this.#mask(detail)
    if (kind === 'revert') return new RpcError(kind, plainText(masked), this.#dialect.revertData(cause))
    const Failure = kind === 'unavailable' && status > 400 && status < 500 ? DeniedError : RpcError
    return new Failure(kind, `${method} at ${this.host}: ${plainText(masked)}`)
  }
}

function parseReply(text: string): { result?: unknown; error?: JsonRpcError | string } | undefined {
  try {
    return JSON.parse(text) ?? undefined
  } catch {
    return undefined
  }
}

/** For a failure whose body says nothing that is known. Only 400 and 413 are about the request. */
export function classifyStatus(status: number): RpcErrorKind {
  if (status === 400) return 'other'
  return status === 413 ? 'range' : 'unavailable'
}

const first = (header: ResponseHeaders[string]): string => [header].flat()[0]?.trim() ?? ''

/** Each of HTTP's three date formats is in GMT, though the oldest does not say so. */
const parseHttpDate = (text: string): number =>
  /^[a-z]{3}.* \d\d:\d\d:\d\d/i.test(text) ? Date.parse(`${text.replace(/ GMT$/, '')} GMT`) : Number.NaN

/** RFC 9110, section 10.2.3. A date counts from the reply's own `Date`, as clocks differ, or else from `now`. */
export function retryAfterMs(
  headers: ResponseHeaders,
  now: number,
  maxMs = MAX_RETRY_AFTER_MS,
): number | undefined {
  const text = first(headers['retry-after'])
  const ms = /^\d+(\.\d+)?$/.test(text)
    ? Number(text) * 1_000
    : parseHttpDate(text) - (parseHttpDate(first(headers.date)) || now)
  return Number.isNaN(ms) ? undefined : clamp(ms, 0, maxMs)
}
