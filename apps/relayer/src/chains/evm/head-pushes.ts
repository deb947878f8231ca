import { once } from 'node:events'
import { createAgent } from '@ferry/ism/agent'
import { sleep } from '@ferry/ism/timing'
import { WebSocket } from 'undici'

const RECONNECT_MS = 5_000
const SUBSCRIBE = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'eth_subscribe', params: ['newHeads'] })

/**
 * Calls `onPush` for each new head until `signal` aborts. Pushes only wake a poller, so their content is
 * never read, and a socket that is silent or down costs nothing but latency.
 */
export async function followHeadPushes(url: string, onPush: () => void, signal: AbortSignal): Promise<void> {
  const dispatcher = createAgent({ tunnel: true })
  while (!signal.aborted) {
    let socket: WebSocket | undefined
    try {
      socket = new WebSocket(url, { dispatcher })
      socket.addEventListener('open', () => socket?.send(SUBSCRIBE))
      socket.addEventListener('message', onPush)
      await once(socket, 'close', { signal })
    } catch {
      // The error may quote the URL, which may hold a key.
    }
    socket?.close()
    await sleep(RECONNECT_MS, signal)
  }
  await dispatcher.destroy()
}
