import { setMaxListeners } from 'node:events'
import { WakeableSleep } from '@ferry/io/timing'
import { indexFrom } from '../../chains/history.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import { firstCursor, resumedCursor } from '../../core/indexing/cursors.ts'
import { gapsIn } from '../../core/indexing/sequences.ts'
import type { Lease } from '../../store/leases.ts'
import { fingerprint } from '../../support/json.ts'
import type { EngineParts } from '../engine-parts.ts'
import { IncomeCounter } from '../income/counter.ts'
import type { Term } from '../leadership.ts'
import { Backfill } from './backfill.ts'
import { type Indexing, runInBackground } from './background.ts'
import { CountCheck } from './count-check.ts'
import { Follower } from './follower.ts'
import { ForkWatch } from './forks.ts'
import { FromReader } from './from-reader.ts'
import { GapFiller } from './gaps.ts'
import { IdleWatch, needsLaterBlocks } from './idle-chain.ts'
import { IndexWriter, type WriterParts } from './index-writer.ts'
import { BlockRereader, TransactionSampler } from './second-reads.ts'
import { TipReader } from './tip.ts'
import { TreeBase } from './tree-base.ts'
import { chainWatches, protocolWatches, WatchPoller } from './watches.ts'

type IndexerParts = WriterParts & Pick<EngineParts, 'log' | 'loops' | 'protocols' | 'controls'>

/** A check sleeps until a poll wakes it. */
const UNTIL_WOKEN_MS = 600_000

async function openIndex(chain: ChainDriver, lease: Lease, parts: WriterParts): Promise<IndexWriter> {
  const { domainId, index } = chain.config
  const reaches = Object.values(parts.config.protocols).map((protocol) =>
    protocol?.chains.map((member) => member.domainId).toSorted(),
  )
  // The stored cursor holds this hash. A change to the shape of what is hashed would reindex every chain on upgrade.
  const scope = fingerprint([chain.source.scope, index.from, parts.network.domains.toSorted(), reaches])
  const stored = await parts.store.index(domainId).cursor()
  if (stored) {
    const from = stored.scope === scope ? index.from : await indexFrom(chain.source, index, stored.tip)
    return new IndexWriter(resumedCursor(stored, scope, from), chain, lease, parts)
  }
  const { height, head } = await chain.finality(0)
  const cursor = firstCursor(scope, await indexFrom(chain.source, index, height), height, head)
  const writer = new IndexWriter(cursor, chain, lease, parts)
  await writer.update(() => cursor)
  return writer
}

/** Returns a function that starts the check if it is due, and says whether it did. It is then repeated until it passes. */
function runCheck(
  indexing: Indexing,
  names: { name: string; subject: string },
  check: { isDue: boolean; run(): Promise<unknown> },
): () => boolean {
  const pause = new WakeableSleep()
  let isRunning = false
  const step = async (): Promise<number> => {
    isRunning &&= (await check.run()) === true
    return isRunning ? 0 : UNTIL_WOKEN_MS
  }
  runInBackground(indexing, { ...names, pause, step })
  return () => {
    if (isRunning || !check.isDue) return false
    isRunning = true
    pause.wake()
    return true
  }
}

/** Starts what looks for events that a node has left out. Returns a function for the tip to call after each poll. */
function runChecks(indexing: Indexing, forks: ForkWatch): (which: 'all' | 'one') => void {
  const counts = { name: 'counts', subject: 'The check for missing logs' }
  const starters = [runCheck(indexing, counts, new CountCheck(indexing, forks))]
  if (indexing.source.hasUnsequenced) {
    const reread = { name: 'second read', subject: 'The second read of logs' }
    starters.push(runCheck(indexing, reread, new BlockRereader(indexing)))
    const sampler = new TransactionSampler(indexing)
    const subject = 'The search for payments in receipts'
    runInBackground(indexing, { name: 'receipts', subject, step: () => sampler.step() })
  }
  return (which) => {
    if (which === 'all') for (const start of starters) start()
    // The one that starts goes to the back.
    else starters.push(...starters.splice(0, starters.findIndex((start) => start()) + 1))
  }
}

/** Starts what reads behind the tip. Returns a function that ends their pauses. */
function runHistory(indexing: Indexing): () => void {
  const readers = [
    { name: 'backfill', subject: 'The read of history', reader: new Backfill(indexing) },
    { name: 'gap filler', subject: 'The search for missing logs', reader: new GapFiller(indexing) },
    { name: 'tree base', subject: 'The read of leaves before index.from', reader: new TreeBase(indexing) },
  ].map(({ reader, ...names }) => ({ ...names, pause: new WakeableSleep(), step: () => reader.step() }))
  for (const reader of readers) runInBackground(indexing, reader)
  return () => {
    for (const { pause } of readers) pause.wake()
  }
}

function runIdleWatch(indexing: Indexing, chain: ChainDriver, parts: IndexerParts): void {
  const { idleWaits } = parts.network
  const { domainId } = chain.config
  idleWaits.delete(domainId)
  const watch = new IdleWatch(chain, parts, indexing.log, (wait) => idleWaits.set(domainId, wait))
  const subject = 'The read of blocks that are not final'
  runInBackground(indexing, { name: 'idle watch', subject, step: () => watch.step() })
}

function runFromReader(indexing: Indexing, reader: FromReader): void {
  const pause = new WakeableSleep()
  indexing.index.onRecorded((events) => events.some(({ kind }) => kind === 'message') && pause.wake())
  const subject = 'The search for who sent transfers'
  runInBackground(indexing, { name: 'transfers', subject, pause, step: () => reader.step() })
}

function runIncomeCounter(indexing: Indexing, chain: ChainDriver, parts: IndexerParts): void {
  const paymasters = parts.config.igpIndexingEnabled && parts.protocols.paymasters(chain)
  if (!paymasters) return
  const counter = new IncomeCounter(indexing, chain, parts.store.income, paymasters.accounts)
  indexing.index.readListener = counter
  const names = { name: 'income', subject: 'The count of income' }
  runInBackground(indexing, { ...names, pause: counter.pause, step: () => counter.step() })
}

function runWatches(chain: ChainDriver, parts: IndexerParts, signal: AbortSignal): Promise<void>[] {
  const { domainId } = chain.config
  return [chainWatches(chain), protocolWatches(domainId, parts)].map((list) => {
    const poller = new WatchPoller(domainId, list, parts)
    const pause = new WakeableSleep()
    parts.store.notifications.onWatch(domainId, list.kind, pause.wake)
    const name = list.kind === 'chain' ? 'state watcher' : 'watcher'
    return parts.loops.run({ name, chain: chain.name, signal, pause, step: () => poller.step() })
  })
}

/** Indexes a chain and polls its watches until `signal` aborts. */
async function runLoops(
  chain: ChainDriver,
  index: IndexWriter,
  parts: IndexerParts,
  signal: AbortSignal,
): Promise<void> {
  const { events, loops, store } = parts
  const log = parts.log.child({ chain: chain.name })
  const indexing: Indexing = {
    chain,
    source: chain.source,
    index,
    messages: store.messages,
    log,
    events,
    loops,
    clock: loops.clock,
    signal,
    answeredAt: 0,
  }
  runIncomeCounter(indexing, chain, parts)
  const forks = new ForkWatch(indexing)
  const startChecks = runChecks(indexing, forks)
  const wakeHistory = runHistory(indexing)
  if (needsLaterBlocks(chain)) runIdleWatch(indexing, chain, parts)
  runFromReader(indexing, new FromReader(chain, parts))
  const follower = new Follower(indexing, new TipReader(indexing, forks), (checks) => {
    if (checks !== 'none') startChecks(checks)
    if (index.cursor.backfill.length > 0 || gapsIn(index.cursor.runs).length > 0) wakeHistory()
  })
  await Promise.all([follower.run(), ...runWatches(chain, parts, signal)])
}

/**
 * Indexes a chain until the term ends. What the index keeps depends on which chains are relayed, so a reload that
 * adds or removes one has it opened again as at a start, under the same lease.
 */
export async function runIndexer(chain: ChainDriver, term: Term, parts: IndexerParts): Promise<void> {
  while (!term.signal.aborted) {
    const signal = AbortSignal.any([term.signal, parts.network.membership])
    setMaxListeners(0, signal)
    term.loopSignal = signal
    const aborted = new Promise((resolve) => signal.addEventListener('abort', resolve, { once: true }))
    const index = await openIndex(chain, term.lease, parts)
    const running = runLoops(chain, index, parts, signal)
    await Promise.race([running, aborted])
    if (term.signal.aborted) return running
    // The new loops do not wait for the old, whose step may hang on a request.
    await index.close()
  }
}
