import type { ChainHistory, MinedTransaction } from '../../../core/chain-history.ts'
import type { IndexedEvent } from '../../../core/indexing/indexed-event.ts'
import type { EvmChain } from '../chain.ts'
import type { Log, Receipt } from '../types.ts'
import { pagesOf, timeOf } from './pages.ts'
import { readTree } from './partial-tree.ts'
import { searchLogs } from './search.ts'

const eventsIn = async ({ sources }: EvmChain, logs: readonly Log[]): Promise<IndexedEvent[]> =>
  (await sources.resolve(logs)).map(({ event }) => event)

export async function minedTransaction(
  chain: EvmChain,
  { hash, blockNumber, success, logs }: Receipt,
): Promise<MinedTransaction> {
  return { hash, block: blockNumber, success, events: await eventsIn(chain, logs) }
}

export function evmHistory(chain: EvmChain): ChainHistory {
  return {
    async transaction(hash) {
      const receipt = await chain.receipt(hash)
      return receipt && minedTransaction(chain, receipt)
    },
    timeOf: (block) => timeOf(chain, block),
    async *events(span) {
      for await (const { logs, to } of pagesOf(chain, chain.sources.filter, { ...span, end: 'oldest' }))
        yield { to, events: await eventsIn(chain, logs) }
    },
    search: (search) => searchLogs(chain, search),
    tree: (block, timeoutMs) => readTree(chain, block, timeoutMs),
  }
}
