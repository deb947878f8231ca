import { within } from '@ferry/io/timing'
import type { ChainConfig } from '../../config/types.ts'
import { type ChainIds, idsOf } from '../../core/chain-ids.ts'
import type { ComparisonTotals } from '../../core/dry-run.ts'
import type { Cursor } from '../../core/indexing/cursor.ts'
import type { Slot } from '../../core/record.ts'
import { runwaySeconds, type SpendPeriod } from '../../core/sending/runway.ts'
import type { LeaseRole, SubmitterStatus } from '../../core/stores.ts'
import type { EngineParts } from '../../engine/engine-parts.ts'
import type { StateCount } from '../../store/records/messages.ts'
import type { Replica } from '../../store/replicas/deployment.ts'
import type { Store } from '../../store/store.ts'
import { systemClock } from '../../support/clock.ts'

type Parts = Pick<EngineParts, 'config' | 'store' | 'network'>

/** Well within Prometheus's default timeout of 10 s. A Redis that hangs would hold a command for longer. */
const PATIENCE_MS = 2_000

export interface StoredChain {
  config: ChainConfig
  ids: ChainIds
  cursor: Cursor | undefined
  treeSize: number
  /** 0 on a chain with no daily limit, where it is not read. */
  spentToday: bigint
  submitter: SubmitterStatus | undefined
  runwaySeconds: number | undefined
  /** The nonces of the transactions that are not final. */
  slots: Slot[]
  holders: Record<LeaseRole, string | undefined>
}

export interface OldestWait {
  destination: number
  reason: string
  seenAt: number
}

/** What Redis held at one scrape. It is the same for every replica. */
export interface Snapshot {
  counts: StateCount[]
  oldest: OldestWait[]
  chains: StoredChain[]
  replicas: Replica[]
  /** By destination. Set in a dry run. */
  comparisons: Map<number, ComparisonTotals> | undefined
}

async function readChain(
  { store, network }: Parts,
  config: ChainConfig,
  spending: readonly SpendPeriod[] = [],
): Promise<StoredChain> {
  const { domainId } = config
  const [index, lanes] = [store.index(domainId), store.lanes(domainId)]
  const [cursor, treeSize, submitter, slots, indexing, submitting, spentToday] = await Promise.all([
    index.cursor(),
    index.tree.size(),
    lanes.status(),
    lanes.slots(),
    store.leases.holder('indexer', domainId),
    store.leases.holder('submitter', domainId),
    config.spendLimit.perDay === undefined ? 0n : store.costs.spentToday(domainId, systemClock.now()),
  ])
  return {
    config,
    ids: idsOf(network, domainId),
    cursor,
    treeSize,
    spentToday,
    submitter,
    runwaySeconds: runwaySeconds(submitter?.lanes ?? [], spending, systemClock.now()),
    slots,
    holders: { indexer: indexing, submitter: submitting },
  }
}

async function readOldest(store: Store, counts: readonly StateCount[]): Promise<OldestWait[]> {
  const waits = new Map(
    counts
      .filter(({ state }) => state === 'waiting')
      .map((wait) => [`${wait.destination} ${wait.reason}`, wait]),
  )
  const found = await Promise.all(
    [...waits.values()].map(async ({ destination, reason = '' }) => {
      const seenAt = await store.messages.oldest(destination, 'waiting', reason)
      return seenAt === undefined ? [] : [{ destination, reason, seenAt }]
    }),
  )
  return found.flat()
}

async function readSnapshot(parts: Parts): Promise<Snapshot> {
  const { store, config } = parts
  const spending = await store.costs.recentSpend(systemClock.now())
  const [counts, chains, replicas, comparisons] = await Promise.all([
    store.messages.counts(),
    Promise.all(config.chains.map((chain) => readChain(parts, chain, spending.get(chain.domainId)))),
    store.deployment.replicas(),
    config.dryRun ? store.comparisons.totals() : undefined,
  ])
  return { counts, oldest: await readOldest(store, counts), chains, replicas, comparisons }
}

/** All the gauges of a scrape, and scrapes that overlap, share one reading. It is `undefined` if Redis fails. */
export function snapshotReader(parts: Parts): () => Promise<Snapshot | undefined> {
  let reading: Promise<Snapshot | undefined> | undefined
  return () => {
    reading ??= within(readSnapshot(parts), PATIENCE_MS)
      // The heartbeat loop logs why Redis does not answer.
      .catch(() => undefined)
      .finally(() => {
        reading = undefined
      })
    return reading
  }
}
