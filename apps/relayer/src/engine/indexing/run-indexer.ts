import { WakeableSleep } from '@ferry/ism/timing'
import type { ChainDriver } from '../../core/chain-driver.ts'
import { firstCursor, resumedCursor } from '../../core/indexing/cursors.ts'
import type { Lease } from '../../store/leases.ts'
import { fingerprint } from '../../support/fingerprint.ts'
import type { EngineParts } from '../engine-parts.ts'
import type { WriterParts } from './index-writer.ts'
import { IndexWriter } from './index-writer.ts'
import { chainWatches, protocolWatches, WatchPoller } from './watches.ts'

type IndexerParts = WriterParts & Pick<EngineParts, 'log' | 'loops' | 'protocols'>

async function openIndex(chain: ChainDriver, lease: Lease, parts: WriterParts): Promise<IndexWriter> {
  const { domainId, index } = chain.config
  const reaches = Object.values(parts.config.protocols).map((protocol) =>
    protocol?.chains.map((member) => member.domainId).toSorted(),
  )
  // The stored cursor holds this hash. A change to the shape of what is hashed would reindex every chain on upgrade.
  const scope = fingerprint([chain.indexScope(), index.from, parts.network.domains.toSorted(), reaches])
  const stored = await parts.store.index(domainId).cursor()
  if (stored) return new IndexWriter(resumedCursor(stored, scope, index.from), chain, lease, parts)
  const { height, head } = await chain.finality(0)
  const cursor = firstCursor(scope, index.from, height, head)
  const writer = new IndexWriter(cursor, chain, lease, parts)
  await writer.update(() => cursor)
  return writer
}

/** Runs a chain's indexer, and polls its protocols' watches, until `signal` aborts. It must when the lease ends. */
export async function runIndexer(
  chain: ChainDriver,
  lease: Lease,
  parts: IndexerParts,
  signal: AbortSignal,
): Promise<void> {
  const { log, events, loops, store } = parts
  const { domainId } = chain.config
  const index = await openIndex(chain, lease, parts)
  const watching = [chainWatches(chain), protocolWatches(domainId, parts)].map((list) => {
    const poller = new WatchPoller(domainId, list, parts)
    const pause = new WakeableSleep()
    store.notifications.onWatch(domainId, list.kind, pause.wake)
    const name = list.kind === 'chain' ? 'state watcher' : 'watcher'
    return loops.run({ name, chain: chain.name, signal, pause, step: () => poller.step() })
  })
  await Promise.all([
    chain.runIndexer({ index, log, events, loops, messages: store.messages, signals: store.signals }, signal),
    ...watching,
  ])
}
