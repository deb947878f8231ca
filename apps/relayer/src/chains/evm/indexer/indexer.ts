import { firstCursor, resumedCursor } from '../../../core/indexing/cursors.ts'
import { gapsIn } from '../../../core/indexing/sequences.ts'
import type { Context } from '../../../engine/context.ts'
import { Ledger } from '../../../engine/indexing/index-writer.ts'
import { ProtocolWatches } from '../../../engine/indexing/protocol-watches.ts'
import type { Lease } from '../../../store/leases.ts'
import { Alarm } from '../../../support/alarm.ts'
import { fingerprint } from '../../../support/fingerprint.ts'
import type { Chain } from '../chain.ts'
import { followHeadPushes } from '../head-pushes.ts'
import { Sources } from '../log-sources.ts'
import { HistoryReader } from './history.ts'
import { TipFollower } from './tip.ts'

/** Pushes from a chain with very short blocks must not multiply its polls. */
const MIN_PUSH_INTERVAL_MS = 200

/** Chains with one interval poll together, which wakes the process less often. A timer may fire a little early. */
const nextPollAt = (startedAt: number, intervalMs: number): number =>
  (Math.floor((startedAt + Math.min(5, intervalMs / 2)) / intervalMs) + 1) * intervalMs

async function openLedger(chain: Chain, sources: Sources, lease: Lease, context: Context): Promise<Ledger> {
  const { domainId, index } = chain.config
  const reaches = Object.values(context.config.protocols).map((protocol) =>
    protocol?.chains.map((member) => member.domainId).toSorted(),
  )
  const scope = fingerprint([sources.filter, index.from, context.network.domains.toSorted(), reaches])
  const stored = await context.store.index(domainId).cursor()
  if (stored) return new Ledger(resumedCursor(stored, scope, index.from), chain, sources, lease, context)
  const head = await chain.settled.get(0)
  const cursor = firstCursor(scope, index.from, chain.finalHeightAt(head), head)
  const ledger = new Ledger(cursor, chain, sources, lease, context)
  await ledger.update(() => cursor)
  return ledger
}

function wakeOnPushes({ config }: Chain, alarm: Alarm, signal: AbortSignal): Promise<void> | undefined {
  let rungAt = 0
  let owed = false
  const ring = (): void => {
    owed = false
    rungAt = Date.now()
    alarm.ring()
  }
  // A push that comes too soon is put off, not dropped: it may be the last for a while.
  const onPush = (): void => {
    if (!owed) setTimeout(ring, Math.max(0, rungAt + MIN_PUSH_INTERVAL_MS - Date.now())).unref()
    owed = true
  }
  return config.webSocketUrl ? followHeadPushes(config.webSocketUrl, onPush, signal) : undefined
}

/** Indexes one chain until `signal` aborts, which it must when the lease ends. */
export async function runIndexer(
  chain: Chain,
  lease: Lease,
  context: Context,
  signal: AbortSignal,
): Promise<void> {
  const { loops, store, protocols } = context
  const { domainId } = chain.config
  const sources = new Sources(protocols.sources(chain))
  const ledger = await openLedger(chain, sources, lease, context)
  const tip = new TipFollower(chain, sources, ledger, context)
  const history = new HistoryReader(chain, sources, ledger, context)
  const watches = new ProtocolWatches(domainId, context)
  const alarms = { tip: new Alarm(), history: new Alarm(), watches: new Alarm() }
  store.nudges.onProtocolWatch(domainId, alarms.watches.ring)

  const followTip = async (): Promise<number> => {
    const startedAt = Date.now()
    const behind = await tip.step()
    if (ledger.cursor.backfill.length > 0 || gapsIn(ledger.cursor.runs).length > 0) alarms.history.ring()
    return behind ? 0 : Math.max(0, nextPollAt(startedAt, chain.pollIntervalMs) - Date.now())
  }
  const common = { chain: chain.name, signal }
  await Promise.all([
    loops.run({ ...common, name: 'indexer', alarm: alarms.tip, step: followTip }),
    loops.run({ ...common, name: 'backfill', alarm: alarms.history, step: () => history.step() }),
    loops.run({ ...common, name: 'watcher', alarm: alarms.watches, step: () => watches.step() }),
    wakeOnPushes(chain, alarms.tip, signal),
  ])
}
