import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http'
import { readBody } from '../../http.ts'

export type Method<Context> = (context: Context, params: unknown[]) => unknown
export type Methods<Context> = Record<string, Method<Context>>

export class JsonRpcError extends Error {
  override readonly name = 'JsonRpcError'
  constructor(
    readonly code: number,
    message: string,
    readonly data?: unknown,
  ) {
    super(message)
  }
}

/** A validator's limit. */
const MAX_REQUEST_SIZE = 50 * 1_024

/** Solana writes 64-bit integers as bare JSON numbers, whatever their size. */
function stringify(value: unknown): string {
  const marked = JSON.stringify(value, (_key, item) => (typeof item === 'bigint' ? `\0${item}` : item))
  return marked.replace(/"\\u0000(\d+)"/g, '$1')
}

function failure(id: unknown, { code, message, data }: JsonRpcError): object {
  return { jsonrpc: '2.0', error: { code, message, data }, id }
}

function answer<Context>(context: Context, methods: Methods<Context>, call: unknown): object {
  const { jsonrpc, id = null, method, params } = (call ?? {}) as Record<string, unknown>
  if (jsonrpc === undefined && typeof method === 'string')
    return { error: { code: -32600, message: 'Unsupported JSON-RPC protocol version' }, id }
  const list = params ?? []
  try {
    if (jsonrpc !== '2.0' || typeof method !== 'string') throw new JsonRpcError(-32600, 'Invalid request')
    if (!Object.hasOwn(methods, method)) throw new JsonRpcError(-32601, 'Method not found')
    if (!Array.isArray(list)) throw new JsonRpcError(-32602, '`params` should be an array')
    return { jsonrpc, result: methods[method]?.(context, list) ?? null, id }
  } catch (error) {
    if (!(error instanceof JsonRpcError)) return failure(id, new JsonRpcError(-32603, String(error)))
    const lacksParams = error.code === -32602 && Array.isArray(list) && list.length === 0
    return failure(
      id,
      lacksParams ? new JsonRpcError(-32602, '`params` should have at least 1 argument(s)') : error,
    )
  }
}

function answerAll<Context>(context: Context, methods: Methods<Context>, body: string): object {
  let payload: unknown
  try {
    payload = JSON.parse(body)
  } catch {
    return failure(null, new JsonRpcError(-32700, 'Parse error'))
  }
  return Array.isArray(payload)
    ? payload.map((call) => answer(context, methods, call))
    : answer(context, methods, payload)
}

export function sendJson(response: ServerResponse, status: number, value: unknown): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(stringify(value))
}

/** JSON-RPC 2.0 over HTTP. `admit` may answer the request itself, and then returns `undefined`. */
export function jsonRpcListener<Context>(
  methods: Methods<Context>,
  admit: (request: IncomingMessage, response: ServerResponse) => Context | undefined,
): RequestListener {
  const serve = async (request: IncomingMessage, response: ServerResponse): Promise<unknown> => {
    const body = await readBody(request)
    if (request.method !== 'POST') return response.writeHead(405).end()
    if (!request.headers['content-type']?.startsWith('application/json')) return response.writeHead(415).end()
    if (body.length > MAX_REQUEST_SIZE) return response.writeHead(413).end()
    const context = admit(request, response)
    if (context === undefined) return undefined
    const reply = answerAll(context, methods, body)
    return Array.isArray(reply) && reply.length === 0 ? response.end() : sendJson(response, 200, reply)
  }
  return (request, response) => void serve(request, response).catch(() => response.destroy())
}
