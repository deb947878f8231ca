import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { WebSocketServer } from 'ws'
import { LoopbackServer, postJson, readBody } from '../http.ts'
import { reservePort } from '../process/ports.ts'
import { type Ask, isAnswer, type Reply, type RpcCall, type TransportFault } from './replies.ts'
import { relaySocket } from './socket-relay.ts'

/** Answers a call itself, or asks `next`: the later rules, and then the chain. */
export type Fault = (call: RpcCall, next: Ask) => Reply | Promise<Reply>

export interface Match {
  method?: string | readonly string[]
  when?: (call: RpcCall) => boolean
  /** Lets this many matching calls pass first. */
  after?: number
  /** Applies this many times. Default: until removed. */
  times?: number
}

export interface Rule {
  /** How many calls it has been applied to. */
  readonly hits: number
  remove(): void
}

interface ActiveRule extends Rule {
  hits: number
  seen: number
  fault: Fault
  match: Match
}

interface Envelope {
  id: unknown
  method: string
  params?: unknown[]
}

/** Whether the rule applies to this call. Also advances the rule's `after` and `times` counters. */
function applies(rule: ActiveRule, call: RpcCall): boolean {
  const { method, when, after = 0, times = Number.POSITIVE_INFINITY } = rule.match
  if (method !== undefined && ![method].flat().includes(call.method)) return false
  if (when?.(call) === false || rule.seen++ < after || rule.hits >= times) return false
  rule.hits++
  return true
}

const webSocketOf = (url: string): string => url.replace('http', 'ws')

function sendJson(response: ServerResponse, body: string): void {
  response.setHeader('content-type', 'application/json').end(body)
}

function failTransport(response: ServerResponse, fault: TransportFault): void {
  if (fault === 'reset') response.destroy()
  else if (fault !== 'hang') response.writeHead(fault.http.status, fault.http.headers).end(fault.http.body)
}

/**
 * A JSON-RPC endpoint in front of a chain, over HTTP and WebSocket, which counts calls and injects faults.
 * `stop` refuses connections.
 */
export class FaultProxy extends LoopbackServer {
  /** Added to each HTTP request. */
  latencyMs = 0
  /** Calls by method. Each call in a batch counts. */
  counts: Record<string, number> = {}
  httpRequests = 0
  lastRequest: { url: string; headers: IncomingHttpHeaders } | undefined
  /** Sees each call as it arrives. */
  onCall: ((call: RpcCall) => void) | undefined
  private rules: ActiveRule[] = []
  private readonly sockets = new WebSocketServer({ noServer: true })

  constructor(
    port: number,
    private readonly upstream: string,
  ) {
    super(port, (request, response) => void this.serve(request, response).catch(() => response.destroy()))
    this.server.on('upgrade', (request, socket, head) =>
      this.sockets.handleUpgrade(request, socket, head, (client) =>
        relaySocket(client, webSocketOf(upstream), (call, ask) => {
          this.note(call)
          return this.answer(call, this.rules, ask)
        }),
      ),
    )
  }

  get webSocketUrl(): string {
    return webSocketOf(this.url)
  }

  override stop(): Promise<void> {
    for (const client of this.sockets.clients) client.terminate()
    return super.stop()
  }

  /** Calls of one method, or of all. */
  count(method?: string): number {
    if (method !== undefined) return this.counts[method] ?? 0
    return Object.values(this.counts).reduce((total, count) => total + count, 0)
  }

  resetCounts(): void {
    this.counts = {}
    this.httpRequests = 0
  }

  /** Applies a fault to the calls that match. Rules apply in the order they were added. */
  add(fault: Fault, match: Match = {}): Rule {
    const remove = (): void => {
      this.rules = this.rules.filter((other) => other !== rule)
    }
    const rule: ActiveRule = { fault, match, hits: 0, seen: 0, remove }
    this.rules = [...this.rules, rule]
    return rule
  }

  /** Removes every rule. */
  clear(): void {
    this.rules = []
  }

  private note(call: RpcCall): void {
    this.counts[call.method] = this.count(call.method) + 1
    this.onCall?.(call)
  }

  private async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const body = await readBody(request)
    const payload = JSON.parse(body) as Envelope | Envelope[]
    const envelopes = [payload].flat()
    const calls = envelopes.map(({ method, params = [] }) => ({ method, params }))
    this.httpRequests++
    this.lastRequest = { url: request.url ?? '', headers: request.headers }
    for (const call of calls) this.note(call)
    if (this.latencyMs > 0) await sleep(this.latencyMs)
    if (this.rules.length === 0) return sendJson(response, await postJson(this.upstream, body))

    const { rules } = this
    const ask: Ask = async (call) =>
      JSON.parse(await postJson(this.upstream, JSON.stringify({ jsonrpc: '2.0', id: 1, ...call })))
    const answers: object[] = []
    // One by one, so that a batch of transactions reaches the pool in its own order.
    for (const [position, call] of calls.entries()) {
      const reply = await this.answer(call, rules, ask)
      if (!isAnswer(reply)) return failTransport(response, reply)
      answers.push({ ...reply, jsonrpc: '2.0', id: envelopes[position]?.id })
    }
    sendJson(response, JSON.stringify(Array.isArray(payload) ? answers : answers[0]))
  }

  private async answer(call: RpcCall, rules: readonly ActiveRule[], ask: Ask): Promise<Reply> {
    const position = rules.findIndex((rule) => applies(rule, call))
    const rule = rules[position]
    return rule
      ? rule.fault(call, (passed) => this.answer(passed, rules.slice(position + 1), ask))
      : ask(call)
  }
}

export async function startProxy(upstream: string): Promise<FaultProxy> {
  const proxy = new FaultProxy(await reservePort(), upstream)
  await proxy.start()
  return proxy
}
