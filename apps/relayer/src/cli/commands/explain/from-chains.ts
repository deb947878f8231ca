import pLimit from 'p-limit'
import type { Hex } from 'viem'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import { idsOf } from '../../../core/chain-ids.ts'
import type { Diagnosis } from '../../../core/diagnosis.ts'
import { appContext, type Exclusion } from '../../../core/policy/filters.ts'
import type { Completion, Envelope, MessageRecord, State, TimelineEntry } from '../../../core/record.ts'
import type { Assessment } from '../../../engine/explain/assess.ts'
import { compose } from '../../../engine/explain/compose.ts'
import { SURVEY_MS, survey } from '../../../engine/explain/explain.ts'
import type { Explanation } from '../../../engine/explain/explanation.ts'
import { lackOfFunds, withoutAdviceIfDelivered } from '../../../engine/explain/outlook.ts'
import { groupBy } from '../../../support/collections.ts'
import { withLaterFacts } from '../../standalone/locate.ts'
import { screenWithoutIndex } from '../../standalone/screen.ts'
import { findDeliveries } from '../../standalone/search.ts'
import type { Session } from '../../standalone/session.ts'
import { withSenders } from '../../standalone/transfers.ts'

const SURVEYS_AT_ONCE = 8

interface StateNow {
  state: State
  reason?: string
  detail?: string
  remedy?: string
}

/** `completion` is unset when the transaction was not found. */
interface Delivered {
  completion?: Completion
  at?: number
  isFinal: boolean
  gaps: string[]
}

async function deliveriesOn(
  chain: ChainDriver,
  records: MessageRecord[],
  sentAt: number | undefined,
  session: Session,
): Promise<[Hex, Delivered][]> {
  await session.use(chain)
  const done = await Promise.all(
    records.map((record) => session.protocols.of(record).isDone(record, 'latest')),
  )
  const delivered = records.filter((_, at) => done[at])
  if (delivered.length === 0) return []
  const [{ found, gaps }, { height: finalHeight }] = await Promise.all([
    findDeliveries(delivered, chain, sentAt, session),
    chain.finality(0),
  ])
  return pLimit(SURVEYS_AT_ONCE).map(delivered, async ({ message: { id } }): Promise<[Hex, Delivered]> => {
    const completion = found.get(id)
    if (!completion) return [id, { isFinal: false, gaps }]
    return [
      id,
      {
        completion,
        at: await chain.history.timeOf(completion.block),
        isFinal: completion.block <= finalHeight,
        gaps: [],
      },
    ]
  })
}

/** The messages that are delivered. A destination that fails shows later, in each message's survey. */
async function deliveriesOf(
  records: readonly MessageRecord[],
  sentAt: number | undefined,
  session: Session,
): Promise<Map<Hex, Delivered>> {
  const groups = [...groupBy(records, ({ message }) => session.network.find(message.destinationDomain))]
  const arrivals = await Promise.all(
    groups.map(([chain, group]) =>
      chain ? deliveriesOn(chain, group, sentAt, session).catch(() => []) : [],
    ),
  )
  return new Map(arrivals.flat())
}

async function stateOf(
  message: Envelope,
  assessment: Assessment | undefined,
  session: Session,
): Promise<StateNow> {
  if (!assessment) {
    const remedy = 'Run ferry doctor to see which RPC fails.'
    return {
      state: 'waiting',
      reason: 'rpc-unavailable',
      detail: 'Its state is unknown, because an RPC request failed.',
      remedy,
    }
  }
  if (assessment.status === 'done') return { state: 'delivered' }
  if (assessment.status === 'skipped') return { state: 'skipped', ...assessment.obstacle }
  if (assessment.status === 'waiting') return { state: 'waiting', ...assessment.wait }
  const chain = session.network.chain(message.destinationDomain)
  const unfunded = await lackOfFunds(
    assessment,
    chain,
    chain.signers.map(({ address }) => address),
  )
  if (unfunded) return { state: 'waiting', ...unfunded }
  return {
    state: 'ready',
    detail: 'It can be delivered now.',
    remedy: `Run a relayer, or: ferry relay ${idsOf(session.network, message.originDomain).showTransaction(message.transaction)}`,
  }
}

function unindexed({ block }: Envelope, { name, config }: ChainDriver): Diagnosis[] {
  if (block >= config.index.from) return []
  const detail = `Its block, ${block}, is before chains.${name}.index.from, so a relayer with this config never sees it.`
  return [{ status: 'problem', check: 'index-from', detail, fix: 'Lower index.from, or use ferry relay.' }]
}

interface Known {
  origin: ChainDriver
  sentAt: number | undefined
  arrived: Delivered | undefined
  gaps: string[]
}

async function explainOne(
  found: MessageRecord,
  { origin, sentAt, arrived, gaps }: Known,
  session: Session,
): Promise<Explanation> {
  const { message } = found
  const surveyed = await survey(found, session, undefined, SURVEY_MS + session.searchMs)
  const refused: Exclusion | undefined = arrived
    ? undefined
    : await screenWithoutIndex(message, origin, session)
  const { state, reason, detail, remedy }: StateNow = arrived
    ? { state: arrived.isFinal ? 'final' : 'delivered' }
    : (refused ?? (await stateOf(message, surveyed.assessment, session)))

  const timeline: TimelineEntry[] = [
    ...(sentAt === undefined ? [] : [{ at: sentAt, state: 'pending' as const }]),
    ...(arrived?.at === undefined ? [] : [{ at: arrived.at, state: 'delivered' as const }]),
  ]
  const delivery = arrived?.completion && { by: 'other' as const, ...arrived.completion }

  const record: MessageRecord = {
    ...found,
    state,
    reason,
    since: arrived?.at ?? found.seenAt,
    app: appContext(message, session.config.metricAppContexts),
    progress: { ...found.progress, timeline, delivery },
  }
  const allGaps = [...surveyed.gaps, ...gaps, ...(arrived?.gaps ?? [])]
  const held = surveyed.assessment && reason && detail && remedy ? { reason, detail, remedy } : undefined
  const explanation = await compose(record, { ...surveyed, held, gaps: allGaps }, session)
  const diagnoses = [...(explanation.diagnoses ?? []), ...(arrived ? [] : unindexed(message, origin))]
  return withoutAdviceIfDelivered({
    ...explanation,
    detail,
    remedy,
    diagnoses: diagnoses.length > 0 ? diagnoses : undefined,
    source: 'chains',
  })
}

/** Explains one transaction's messages from the chains alone, with the states that a relayer would give them. */
export async function explainFromChains(
  records: readonly MessageRecord[],
  origin: ChainDriver,
  session: Session,
): Promise<Explanation[]> {
  const sentAt = await origin.history.timeOf(records[0]?.message.block ?? 0)
  const arrivals = await deliveriesOf(records, sentAt, session)
  // What was paid after the last delivery changed nothing, and an old message has much history after it.
  const lastDeliveryAt = Math.max(
    ...records.map(({ message }) => arrivals.get(message.id)?.at ?? Number.POSITIVE_INFINITY),
  )
  const until = Number.isFinite(lastDeliveryAt) ? lastDeliveryAt : undefined
  const { found, gaps } = await withLaterFacts(records, origin, until, session)
  return pLimit(SURVEYS_AT_ONCE).map(await withSenders(found, session), (record) =>
    explainOne(
      { ...record, seenAt: sentAt ?? record.seenAt },
      { origin, sentAt, arrived: arrivals.get(record.message.id), gaps },
      session,
    ),
  )
}
