import { Agent, type Dispatcher } from 'undici'
import type { RpcEndpointConfig } from '../../config/types.ts'
import { errorText, plainText } from '../../support/text.ts'
import {
  classify,
  classifyStatus,
  type JsonRpcError,
  messageOf,
  RpcError,
  type RpcErrorKind,
  revertDataOf,
} from '../evm/error-wordings.ts'
import { secretMask, shownHost } from './secrets.ts'

const TIMEOUT_MS = 10_000
const MAX_REPLY_BYTES = 32 * 2 ** 20

export interface RpcRequest {
  method: string
  params: unknown[]
  maxBytes?: number
}

export type RequestObserver = (host: string, method: string, success: boolean, seconds: number) => void

/** One JSON-RPC server over HTTP. Everything it throws is an `RpcError` that is safe to log. */
export class Endpoint {
  /** The only part of the URL that may be shown. */
  readonly host: string
  readonly #target: Pick<Dispatcher.RequestOptions, 'origin' | 'path' | 'headers'>
  readonly #mask: (text: string) => string
  readonly #observe: RequestObserver | undefined
  readonly #agent = new Agent({ connections: 64 })

  constructor(config: RpcEndpointConfig, observe?: RequestObserver) {
    const { origin, pathname, search } = new URL(config.url)
    this.host = shownHost(config.url)
    this.#mask = secretMask(config)
    this.#observe = observe
    this.#target = {
      origin,
      path: pathname + search,
      headers: { ...config.headers, 'content-type': 'application/json' },
    }
  }

  async request(request: RpcRequest): Promise<unknown> {
    const startedAt = performance.now()
    let success = false
    try {
      const { status, text } = await this.#post(request)
      const result = this.#unwrap(request.method, status, text)
      success = true
      return result
    } finally {
      this.#observe?.(this.host, request.method, success, (performance.now() - startedAt) / 1000)
    }
  }

  close(): Promise<void> {
    return this.#agent.destroy()
  }

  /** undici's handler interface makes no stream or abort signal, which are most of an idle poll's cost. */
  #post({
    method,
    params,
    maxBytes = MAX_REPLY_BYTES,
  }: RpcRequest): Promise<{ status: number; text: string }> {
    return new Promise((resolve, reject) => {
      const parts: Buffer[] = []
      let size = 0
      let status = 0
      let exchange: Dispatcher.DispatchController | undefined
      let failure: RpcError | undefined
      const fail = (kind: RpcErrorKind, detail: string): void => {
        if (failure) return
        failure = this.#error(kind, method, detail)
        clearTimeout(timer)
        reject(failure)
        exchange?.abort(failure)
      }
      const timer = setTimeout(fail, TIMEOUT_MS, 'timeout', `no answer in ${TIMEOUT_MS / 1000} s`)
      const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
      this.#agent.dispatch(
        { ...this.#target, method: 'POST', body },
        {
          onRequestStart(controller): void {
            exchange = controller
            if (failure) controller.abort(failure)
          },
          onResponseStart(_, statusCode): void {
            status = statusCode
          },
          onResponseData(_, part): void {
            size += part.length
            if (size > maxBytes) fail('range', `the reply is over ${maxBytes} bytes`)
            else parts.push(part)
          },
          onResponseEnd(): void {
            clearTimeout(timer)
            resolve({ status, text: Buffer.concat(parts).toString() })
          },
          onResponseError: (_, error) => fail('unavailable', errorText(error)),
        },
      )
    })
  }

  #unwrap(method: string, status: number, text: string): unknown {
    const reply = parseReply(text)
    if (status === 429) throw this.#error('rate-limit', method, 'HTTP 429')
    if (reply?.error) {
      const error = typeof reply.error === 'object' ? reply.error : { message: reply.error }
      const worded = classify(method, error)
      const kind = worded === 'other' && status !== 200 ? classifyStatus(status) : worded
      throw this.#error(kind, method, messageOf(error), error)
    }
    if (status !== 200) throw this.#error(classifyStatus(status), method, `HTTP ${status}`)
    if (reply?.result === undefined) throw this.#error('unavailable', method, 'the reply is not JSON-RPC')
    return reply.result
  }

  #error(kind: RpcErrorKind, method: string, detail: string, cause: JsonRpcError = {}): RpcError {
    // Providers like to quote the key that they refuse.
    const masked = this.#mask(detail)
    if (kind === 'revert') return new RpcError(kind, plainText(masked), revertDataOf(cause))
    return new RpcError(kind, `${method} at ${this.host}: ${plainText(masked)}`)
  }
}

function parseReply(text: string): { result?: unknown; error?: JsonRpcError | string } | undefined {
  try {
    return JSON.parse(text) ?? undefined
  } catch {
    return undefined
  }
}
