import { once } from 'node:events'
import { createAgent } from '@ferry/ism/agent'
import { sleep } from '@ferry/ism/timing'
import { WebSocket } from 'undici'

const RECONNECT_MS = 5_000
const REQUEST_ID = 1

function parseMessage(data: unknown): { id?: unknown; result?: unknown; params?: { result?: unknown } } {
  try {
    return Object(JSON.parse(String(data)))
  } catch {
    return {}
  }
}

/** One `eth_subscribe`, which is made again whenever its socket closes. */
export class Subscription {
  /** The node has accepted it, and the socket is open. */
  live = false
  readonly #url: string
  readonly #params: unknown[]
  #drop = new AbortController()

  constructor(url: string, params: unknown[]) {
    this.#url = url
    this.#params = params
  }

  /** Calls `onPush` with each pushed value, and with none when it becomes live, until `signal` aborts. */
  async run(onPush: (value: unknown) => void, signal: AbortSignal): Promise<void> {
    const dispatcher = createAgent({ tunnel: true })
    const stop = (): void => this.reconnect()
    signal.addEventListener('abort', stop)
    while (!signal.aborted) {
      const drop = new AbortController()
      this.#drop = drop
      let socket: WebSocket | undefined
      try {
        socket = new WebSocket(this.#url, { dispatcher })
        const request = { jsonrpc: '2.0', id: REQUEST_ID, method: 'eth_subscribe', params: this.#params }
        socket.addEventListener('open', () => socket?.send(JSON.stringify(request)))
        socket.addEventListener('message', ({ data }) => drop.signal.aborted || this.#read(data, onPush))
        await once(socket, 'close', { signal: drop.signal })
      } catch {
        // The error may quote the URL, which may hold a key.
      }
      drop.abort()
      this.live = false
      socket?.close()
      await sleep(RECONNECT_MS, signal)
    }
    signal.removeEventListener('abort', stop)
    await dispatcher.destroy()
  }

  /** For a socket that is open and has stopped pushing. */
  reconnect(): void {
    this.#drop.abort()
  }

  #read(data: unknown, onPush: (value: unknown) => void): void {
    const { id, result, params } = parseMessage(data)
    if (id === REQUEST_ID) this.live = typeof result === 'string'
    if (this.live) onPush(params?.result)
  }
}
