import type { ChainDriver } from '../../../core/chain-driver.ts'
import { idsOf } from '../../../core/chain-ids.ts'
import type { ChainView } from '../../../core/health.ts'
import type { Cursor } from '../../../core/indexing/cursor.ts'
import { gapsIn } from '../../../core/indexing/sequences.ts'
import { STATES } from '../../../core/record.ts'
import { runwaySeconds } from '../../../core/sending/runway.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import type { StateCount } from '../../../store/records/messages.ts'
import type { Replica } from '../../../store/replicas/deployment.ts'
import { systemClock } from '../../../support/clock.ts'
import { groupBy } from '../../../support/collections.ts'
import { sum } from '../../../support/numbers.ts'
import type { App } from '../app.ts'
import { replies } from '../openapi.ts'
import { dryRunReport } from './dry-run.ts'
import { type ChainReport, type MessageCount, Status } from './types.ts'

type Parts = Pick<EngineParts, 'replica' | 'config' | 'loops' | 'store' | 'network'>

const MISSES_IN_STATUS = 100

function totals(counts: readonly StateCount[]): MessageCount[] {
  return [...groupBy(counts, ({ state, reason }) => `${state} ${reason}`).values()]
    .map((group) => {
      const { state, reason } = group[0] as StateCount
      return { state, reason, count: sum(group.map(({ count }) => count)) }
    })
    .sort((a, b) => STATES.indexOf(a.state) - STATES.indexOf(b.state) || b.count - a.count)
}

/** The indexer's view counts. A chain with no indexer may be one that no replica can reach. */
export function healthOf(
  name: string,
  indexer: string | undefined,
  replicas: readonly Replica[],
): Pick<ChainView, 'problem' | 'head' | 'headAt' | 'finalHeight'> & Pick<ChainReport, 'health'> {
  const viewOf = (replica: Replica | undefined): ChainView | undefined =>
    replica?.views?.find((view) => view.name === name)
  const view =
    viewOf(replicas.find(({ id }) => id === indexer)) ??
    replicas.map(viewOf).find((other) => other?.status === 'unreachable')
  if (!view || view.status === 'standby')
    return { health: 'unindexed', problem: 'No replica reports that it indexes this chain.' }
  const { status: health, problem, head, headAt, finalHeight } = view
  return { health, problem, head, headAt, finalHeight }
}

function indexingOf(
  cursor: Cursor | undefined,
  finalHeight: number | undefined,
): Pick<ChainReport, 'cursor' | 'lag' | 'backfill' | 'unreadable' | 'gaps'> {
  if (!cursor) return { backfill: [], unreadable: [], gaps: [] }
  const { from, tip, updatedAt, backfill, unreachable, runs } = cursor
  return {
    cursor: { from, tip, updatedAt },
    lag: finalHeight === undefined ? undefined : Math.max(0, finalHeight - tip),
    backfill,
    unreadable: unreachable,
    gaps: gapsIn(runs).map(({ sequence, start, end }) => ({ sequence, from: start, to: end - 1 })),
  }
}

/** Only Redis is asked, so every replica gives the same answer, and at no RPC cost. */
async function status(parts: Parts): Promise<Status> {
  const { config, store, network, replica } = parts
  const now = systemClock.now()
  const [controls, counts, replicas, refusal, spending, finals] = await Promise.all([
    store.controls.refresh(),
    store.messages.counts(),
    store.deployment.replicas(),
    store.writeProblem(),
    store.costs.recentSpend(now),
    store.costs.finalDeliveries(),
  ])
  const report = async ({
    config: { name, domainId: domain, nativeToken, spendLimit },
  }: ChainDriver): Promise<ChainReport> => {
    const [cursor, sending, indexer, submitter, spent] = await Promise.all([
      store.index(domain).cursor(),
      store.lanes(domain).status(),
      store.leases.holder('indexer', domain),
      store.leases.holder('submitter', domain),
      store.costs.spentToday(domain, now),
    ])
    const { finalHeight, ...health } = healthOf(name, indexer, replicas)
    return {
      name,
      domain,
      ...health,
      paused: controls.paused.includes(domain),
      ...indexingOf(cursor, finalHeight),
      nativeToken,
      gasPrice: sending?.gasPrice,
      lanes: (sending?.lanes ?? []).map(({ isRetired, isShort, ...lane }) => ({
        ...lane,
        signer: idsOf(network, domain).showAccount(lane.signer),
      })),
      runwaySeconds: runwaySeconds(sending?.lanes ?? [], spending.get(domain) ?? [], now),
      stall: sending?.stall,
      spend: { today: `${spent}`, reserved: sending?.reserved, perDay: spendLimit.perDay?.toString() },
      leases: { indexer, submitter },
      counts: totals(counts.filter(({ destination }) => destination === domain)),
    }
  }
  return {
    replica,
    now: systemClock.now(),
    problem: refusal && `Redis: ${refusal}`,
    chains: await Promise.all(network.chains.map(report)),
    counts: totals(counts),
    delivered: finals + sum(counts.filter(({ state }) => state === 'delivered').map(({ count }) => count)),
    dryRun: config.dryRun ? await dryRunReport(parts, MISSES_IN_STATUS) : undefined,
    replicas: replicas
      .map(({ id, roles, chains, seenAt }) => ({ id, roles, chains, seenAt }))
      .sort((a, b) => a.id.localeCompare(b.id)),
  }
}

export function statusRoutes(app: App, parts: Parts): void {
  const summary = 'Chains, message counts and replicas'
  app.get('/v1/status', { schema: { summary, tags: ['Status'], response: replies(Status) } }, () =>
    status(parts),
  )
}
