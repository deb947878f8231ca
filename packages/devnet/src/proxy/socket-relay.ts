import { once } from 'node:events'
import { WebSocket } from 'ws'
import { type Ask, isAnswer, type Reply, type RpcCall } from './replies.ts'

/**
 * Joins a client's WebSocket to one of its own to the node, and passes the node's pushes on.
 * `answer` gets each call, and a way to put it to the node on that socket.
 */
export function relaySocket(
  client: WebSocket,
  nodeUrl: string,
  answer: (call: RpcCall, ask: Ask) => Promise<Reply>,
): void {
  const node = new WebSocket(nodeUrl)
  const opened = once(node, 'open')
  const waiting = new Map<number, (reply: Reply) => void>()
  const end = (): void => {
    for (const socket of [client, node]) socket.terminate()
  }
  const ask: Ask = async (call) => {
    await opened
    const id = waiting.size
    node.send(JSON.stringify({ jsonrpc: '2.0', id, ...call }))
    return new Promise((resolve) => waiting.set(id, resolve))
  }
  const serve = async (text: string): Promise<void> => {
    const { id, method, params = [] } = JSON.parse(text)
    const reply = await answer({ method, params }, ask)
    if (isAnswer(reply)) client.send(JSON.stringify({ ...reply, jsonrpc: '2.0', id }))
    else if (reply !== 'hang') end()
  }
  opened.catch(end)
  for (const socket of [client, node]) socket.on('error', end).on('close', end)
  client.on('message', (data) => void serve(String(data)).catch(end))
  node.on('message', (data) => {
    const message = JSON.parse(String(data))
    if (message.id === undefined) client.send(String(data))
    else waiting.get(message.id)?.(message)
  })
}
