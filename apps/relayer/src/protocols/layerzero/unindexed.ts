import { ReadCache } from '@ferry/io/read-cache'
import type { Hex } from 'viem'
import type { EvmChain } from '../../chains/evm/chain.ts'
import type { LogPage } from '../../chains/evm/log-ranges.ts'
import { systemClock } from '../../support/clock.ts'
import { DISCARDED_FACT, type Facts, RECEIVED_FACT } from './facts.ts'
import type { EndpointSource } from './source.ts'

const SEARCH_MS = 8_000

/** For commands with no index: reads a destination back from its head to the log that cleared a packet. */
export class FactSearch {
  /** Searches that start at one head share their queries. */
  readonly #pages = new ReadCache<LogPage>({ max: 20, ttl: SEARCH_MS })

  async factsOf(id: Hex, chain: EvmChain, source: EndpointSource): Promise<Facts> {
    const deadline = systemClock.uptime() + SEARCH_MS
    const head = await chain.latest.get(0)
    const facts: Facts = {}
    for (let to = head.number; to >= 0; ) {
      const page = await this.#pages.get(`${chain.name}:${head.hash}:${to}`, () =>
        chain.logs.withPriority('delivery').page(source.filter, { from: 0, to }, 'newest'),
      )
      Object.assign(facts, source.factsOf(id, page.logs))
      if (RECEIVED_FACT in facts || DISCARDED_FACT in facts || systemClock.uptime() > deadline) break
      to = page.from - 1
    }
    return facts
  }
}
