import { setTimeout as sleep } from 'node:timers/promises'
import type { Chain } from '@ferry/devnet'
import { type Hex, toEventSelector } from 'viem'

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

/** Counts deliveries from now on, straight from the chain, which must carry nothing else. */
export async function timeDeliveries(chain: Chain, count: number, capSeconds: number): Promise<Deliveries> {
  const startedAt = performance.now()
  const result = { delivered: 0, seconds: 0, gas: 0 }
  let height = await chain.blockNumber()
  while (result.delivered < count && result.seconds < capSeconds) {
    await sleep(POLL_MS)
    const head = await chain.blockNumber()
    result.seconds = (performance.now() - startedAt) / 1_000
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
  }
  return result
}
