import type { Hex } from 'viem'
import type { Chain } from '../../chain/chain.ts'
import { DISCARDED_FACT, type Facts, RECEIVED_FACT } from './facts.ts'
import type { EndpointSource } from './source.ts'

const SEARCH_MS = 8_000

/** For a command with no index: reads the destination back from its head to the log that cleared the packet. */
export async function searchFacts(id: Hex, chain: Chain, source: EndpointSource): Promise<Facts> {
  const deadline = Date.now() + SEARCH_MS
  const facts: Facts = {}
  let to = (await chain.latest.get(0)).number
  while (to >= 0 && !(RECEIVED_FACT in facts || DISCARDED_FACT in facts) && Date.now() < deadline) {
    const page = await chain.logs.page(source.filter, { from: 0, to }, 'newest')
    Object.assign(facts, source.factsOf(id, page.logs))
    to = page.from - 1
  }
  return facts
}
