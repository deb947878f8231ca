// The figures of one direction of a warp route, from its records and from what the chains said of it. No I/O.
import type { RouteLeg, RoutePath } from '../../../config/network/known-routes.ts'
import { idsOf, showWallet } from '../../../core/chain-ids.ts'
import type { Diagnosis } from '../../../core/diagnosis.ts'
import type { Network } from '../../../core/network.ts'
import type { MessageRecord, State } from '../../../core/record.ts'
import { quantityOf, type TokenTransfer } from '../../../core/transfers.ts'
import { groupBy } from '../../../support/collections.ts'
import { bigSum } from '../../../support/numbers.ts'
import type { LegReport } from './route-types.ts'

export const OPEN_STATES: readonly State[] = ['pending', 'waiting', 'ready', 'submitted', 'parked']
/** Every transfer waits for these for a moment, so they block a leg only once one has waited this long. */
const PASSING_REASONS = [
  'awaiting-leaf',
  'awaiting-tree',
  'awaiting-signatures',
  'awaiting-modules',
  'timelocked',
  'standing-by',
]
const PASSING_MS = 120_000

type Blocker = LegReport['blockers'][number]

export interface StoredTransfer extends TokenTransfer {
  record: MessageRecord
}

export interface LegFacts {
  transfers: readonly StoredTransfer[]
  /** Unset when the chains were not asked, or did not answer in time. */
  checked?: { at: number; diagnoses: readonly Diagnosis[] }
  /** The domains that an operator has paused. */
  paused: readonly number[]
  now: number
}

function median(values: readonly number[]): number | undefined {
  const sorted = values.toSorted((a, b) => a - b)
  const [low, high] = [sorted[(sorted.length - 1) >> 1], sorted[sorted.length >> 1]]
  return low === undefined || high === undefined ? undefined : (low + high) / 2
}

/** Unknown for one that had been delivered by the time Ferry first looked at it. */
function secondsToDeliver({ seenAt, progress: { timeline, delivery } }: MessageRecord): number[] {
  const at = timeline.findLastIndex(({ state }) => state === 'delivered')
  const entry = timeline[at]
  const wasWatched =
    delivery?.by === 'ferry' || timeline.slice(0, at).some(({ state }) => state !== 'pending')
  return entry && wasWatched ? [Math.max(0, entry.at - seenAt) / 1_000] : []
}

const oldestOf = (records: readonly MessageRecord[]): MessageRecord | undefined =>
  records.reduce<MessageRecord | undefined>((a, b) => (a && a.seenAt <= b.seenAt ? a : b), undefined)

/** One for each reason that holds transfers, in the words of the oldest. */
function heldBy(records: readonly MessageRecord[], now: number): Blocker[] {
  const held = records.filter(
    ({ state, reason, seenAt }) =>
      reason && !(state === 'waiting' && PASSING_REASONS.includes(reason) && now - seenAt < PASSING_MS),
  )
  return [...groupBy(held, ({ reason = '' }) => reason)]
    .map(([reason, same]) => {
      const { detail = '', remedy } = oldestOf(same)?.progress ?? {}
      return { reason, detail, remedy, transfers: same.length }
    })
    .sort((a, b) => b.transfers - a.transfers)
}

/** What would hold the next transfer. */
function inTheWay({ from, to }: RoutePath, { checked, paused }: LegFacts, network: Network): Blocker[] {
  const chains = [from.domain, to.domain].flatMap((domain) => {
    const [name, outage] = [network.nameOf(domain), network.problem(domain)]
    if (paused.includes(domain))
      return [
        {
          reason: 'chain-paused',
          detail: `An operator paused ${name}.`,
          remedy: `Run ferry resume ${name}.`,
        },
      ]
    const detail = `${name} has not joined: ${outage}`
    return outage ? [{ reason: 'rpc-unavailable', detail, remedy: 'Run ferry doctor.' }] : []
  })
  const problems = (checked?.diagnoses ?? [])
    .filter(({ status }) => status === 'problem')
    .map(({ check, detail, fix }) => ({ reason: check, detail, remedy: fix }))
  return [...chains, ...problems].map((blocker) => ({ ...blocker, transfers: 0 }))
}

export function legReport(path: RoutePath, facts: LegFacts, network: Network): LegReport {
  const { from, to } = path
  const end = ({ domain, router, symbol }: RouteLeg): LegReport['from'] => ({
    chain: network.nameOf(domain),
    router: showWallet(router, idsOf(network, domain)),
    symbol,
  })
  const transfers = facts.transfers.filter(({ record }) => !record.orphaned)
  const records = transfers.map(({ record }) => record)
  const open = transfers.filter(({ record }) => OPEN_STATES.includes(record.state))
  const delivered = records.filter(({ state }) => state === 'delivered' || state === 'final')
  const oldest = oldestOf(open.map(({ record }) => record))
  const held = heldBy(records, facts.now)
  const units = bigSum(open.map((transfer) => transfer.units))
  return {
    from: end(from),
    to: end(to),
    waiting: {
      transfers: open.length,
      amount: open[0] ? quantityOf({ ...open[0], units }).amount : '0',
      oldest: oldest && { id: oldest.message.id, since: oldest.seenAt },
    },
    delivered: { transfers: delivered.length, medianSeconds: median(delivered.flatMap(secondsToDeliver)) },
    spent: {
      wei: `${bigSum(records.map(({ progress }) => BigInt(progress.spent.wei)))}`,
      ...(network.find(to.domain)?.config.nativeToken ?? { symbol: '', decimals: 0 }),
    },
    blockers: [
      ...held,
      ...inTheWay(path, facts, network).filter(({ reason }) =>
        held.every((other) => other.reason !== reason),
      ),
    ],
    checkedAt: facts.checked?.at,
  }
}
