import { once } from 'node:events'
import { createAgent } from '@ferry/io/agent'
import { sleep } from '@ferry/io/timing'
import { type Dispatcher, WebSocket } from 'undici'
import type { Subscription } from '../../core/indexing/event-source.ts'
import { backoffMs, type PauseRange } from '../../support/clock.ts'
import { FaultLog, type Logger } from '../../support/log.ts'

const ANSWER_TIMEOUT_MS = 10_000
const REST: PauseRange = { minMs: 5_000, maxMs: 120_000 }
const REQUEST_ID = 1
/** A node's own words may quote the URL, which may hold a key, so the log has only these. */
const FAILURES = {
  closed: 'the socket could not be opened, or was closed',
  refused: 'the node refused eth_subscribe',
  silent: `the node gave no answer in ${ANSWER_TIMEOUT_MS / 1_000} s`,
}
type Failure = keyof typeof FAILURES
type OnPush = Parameters<Subscription['run']>[0]

function parseMessage(data: unknown): { id?: unknown; result?: unknown; params?: { result?: unknown } } {
  try {
    return Object(JSON.parse(String(data)))
  } catch {
    return {}
  }
}

export function blockOf(pushed: unknown): number | undefined {
  const block = Number(Object(pushed).blockNumber)
  return Number.isSafeInteger(block) ? block : undefined
}

/** One `eth_subscribe`, which is made again whenever it fails or its socket closes. */
export class WebSocketSubscription implements Subscription {
  /** The node has accepted it, and the socket is open. */
  live = false
  readonly #url: string
  readonly #params: unknown[]
  readonly #faults: FaultLog
  #drop = new AbortController()

  constructor(url: string, params: unknown[], log: Logger) {
    this.#url = url
    this.#params = params
    this.#faults = new FaultLog(log, 'The WebSocket subscription')
  }

  /** Calls `onPush` when it becomes live too, since an event may have come just before. */
  async run(onPush: OnPush, signal: AbortSignal): Promise<void> {
    const dispatcher = createAgent({ tunnel: true })
    const stop = (): void => this.reconnect()
    signal.addEventListener('abort', stop)
    let failures = 0
    while (!signal.aborted) {
      const failure = await this.#subscribe(dispatcher, onPush)
      if (failure && !signal.aborted)
        this.#faults.fail(`${FAILURES[failure]}. Ferry polls instead, and tries again.`)
      failures = failure ? failures + 1 : 0
      await sleep(backoffMs(Math.max(0, failures - 1), REST), signal)
    }
    signal.removeEventListener('abort', stop)
    await dispatcher.destroy()
  }

  reconnect(): void {
    this.#drop.abort()
  }

  /** Lasts as long as one socket. Returns why it never became live, if it did not. */
  async #subscribe(dispatcher: Dispatcher, onPush: OnPush): Promise<Failure | undefined> {
    const drop = new AbortController()
    this.#drop = drop
    let failure: Failure | undefined = 'closed'
    const giveUp = (why: Failure): void => {
      failure = why
      drop.abort()
    }
    const deadline = setTimeout(giveUp, ANSWER_TIMEOUT_MS, 'silent')
    const read = ({ data }: { data: unknown }): void => {
      const { id, result, params } = parseMessage(data)
      if (id === REQUEST_ID && typeof result === 'string') {
        clearTimeout(deadline)
        failure = undefined
        this.live = true
        this.#faults.recover()
      } else if (id === REQUEST_ID) giveUp('refused')
      if (this.live) onPush(blockOf(params?.result))
    }
    let socket: WebSocket | undefined
    try {
      socket = new WebSocket(this.#url, { dispatcher })
      const request = { jsonrpc: '2.0', id: REQUEST_ID, method: 'eth_subscribe', params: this.#params }
      socket.addEventListener('open', () => socket?.send(JSON.stringify(request)))
      socket.addEventListener('message', (message) => drop.signal.aborted || read(message))
      await once(socket, 'close', { signal: drop.signal })
    } catch {
      // Either the socket was dropped on purpose, or `failure` already says that it did not open.
    }
    clearTimeout(deadline)
    drop.abort()
    this.live = false
    socket?.close()
    return failure
  }
}
