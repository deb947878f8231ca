// A node takes several CPU-seconds to start and to compile the classes, so a test run shares a few among its files.
import { once } from 'node:events'
import { get, type IncomingMessage, type ServerResponse } from 'node:http'
import { createInterface } from 'node:readline'
import { startServer } from '../http.ts'
import { type NodeFacts, type StarknetNode, startNode } from './node.ts'

/** Holds the URL of the server that lends them, for the processes that this one starts. */
const LENDER = 'FERRY_STARKNET_NODES'

export interface HeldNode {
  readonly facts: NodeFacts
  release(): Promise<void>
}

/**
 * Lends up to `count` nodes, in the order of asking, and starts one only when none is free. A loan lasts as long
 * as its request, so a test that dies gives its node back. Gives the function that ends them all.
 */
export async function shareNodes(count: number): Promise<() => Promise<void>> {
  const started: Promise<StarknetNode>[] = []
  const free: StarknetNode[] = []
  const waiting: (() => void)[] = []
  let lent = 0

  function addNode(): Promise<StarknetNode> {
    const starting = startNode()
    started.push(starting)
    return starting
  }

  async function lend(response: ServerResponse): Promise<void> {
    const returned = once(response, 'close')
    if (lent < count) lent++
    else await new Promise<void>((resolve) => waiting.push(resolve))
    try {
      const node = free.pop() ?? (await addNode())
      response.write(`${JSON.stringify(node.facts)}\n`)
      await returned
      await node.reset()
      free.push(node)
    } catch (error) {
      response.end(`${JSON.stringify({ error: String(error) })}\n`)
    } finally {
      const next = waiting.shift()
      if (next) next()
      else lent--
    }
  }

  const server = await startServer((_, response) => void lend(response))
  process.env[LENDER] = server.url
  return async () => {
    waiting.length = 0
    await server.stop()
    await Promise.allSettled(started.map(async (node) => (await node).stop()))
  }
}

/** One of the shared nodes, or a new one where none are shared. */
export async function holdNode(): Promise<HeldNode> {
  const lender = process.env[LENDER]
  if (!lender) {
    const { facts, stop } = await startNode()
    return { facts, release: stop }
  }
  const [response] = (await once(get(lender, { agent: false }), 'response')) as [IncomingMessage]
  const lines = createInterface({ input: response })
  const facts = JSON.parse((await once(lines, 'line'))[0]) as NodeFacts | { error: string }
  lines.close()
  if ('error' in facts) throw new Error(facts.error)
  return { facts, release: async () => void response.destroy() }
}
