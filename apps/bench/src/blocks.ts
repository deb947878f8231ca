import { EventEmitter, on } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Chain } from '@ferry/devnet'
import { type Hex, toEventSelector } from 'viem'
import { getWebSocketRpcClient } from 'viem/utils'

const POLL_MS = 15
const PROCESS_ID = toEventSelector('ProcessId(bytes32)')

export interface Deliveries {
  delivered: number
  /** From the start to the block that held the last of them; the whole wait, if some never came. */
  seconds: number
  gas: number
}

/** Waits until `phase` of a second has passed since the chain's next block. */
export async function atPhase(chain: Chain, phase: number): Promise<void> {
  const height = await chain.blockNumber()
  while ((await chain.blockNumber()) === height) await sleep(POLL_MS)
  await sleep(phase * 1_000)
}

/** Emits `block` for each new block, until the returned function is called. */
async function followBlocks(chain: Chain, blocks: EventEmitter): Promise<() => void> {
  const socket = await getWebSocketRpcClient(chain.url.replace('http', 'ws'), {
    keepAlive: false,
    reconnect: false,
  })
  await new Promise((subscribed) =>
    socket.request({
      body: { method: 'eth_subscribe', params: ['newHeads'] },
      onResponse(reply) {
        const { params } = reply as { params?: { result: { number: Hex } } }
        if (params) blocks.emit('block', Number(params.result.number), performance.now())
        else subscribed(undefined)
      },
    }),
  )
  return () => socket.close()
}

/**
 * Counts deliveries from now on, straight from the chain, which must carry nothing else. Blocks are pushed, since
 * polling often enough to time them would take CPU from what is measured.
 */
export async function timeDeliveries(chain: Chain, count: number, capSeconds: number): Promise<Deliveries> {
  const startedAt = performance.now()
  const result = { delivered: 0, seconds: capSeconds, gas: 0 }
  const blocks = new EventEmitter()
  const heads = on(blocks, 'block', { close: ['timeout'] })
  const timer = setTimeout(() => blocks.emit('timeout'), capSeconds * 1_000)
  let [height, stop] = await Promise.all([chain.blockNumber(), followBlocks(chain, blocks)])
  // A block may have come before the subscription did.
  blocks.emit('block', await chain.blockNumber(), performance.now())
  try {
    for await (const [head, at] of heads) {
      while (height < head) {
        const block = BigInt(++height)
        const filter = {
          address: chain.mailbox.address,
          topics: [PROCESS_ID],
          fromBlock: block,
          toBlock: block,
        }
        result.delivered += (await chain.rpc<unknown[]>('eth_getLogs', [filter])).length
        result.gas += Number(
          (await chain.rpc<{ gasUsed: Hex }>('eth_getBlockByNumber', [block, false])).gasUsed,
        )
      }
      if (result.delivered >= count) return { ...result, seconds: (at - startedAt) / 1_000 }
    }
    return result
  } finally {
    clearTimeout(timer)
    stop()
  }
}
