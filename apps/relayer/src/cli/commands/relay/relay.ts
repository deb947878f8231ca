import { sleep } from '@ferry/io/timing'
import type { Hex } from 'viem'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { MessageRecord, Obstacle } from '../../../core/record.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import type { ReadyRecord } from '../../../core/sending/tx-adapter.ts'
import { assess } from '../../../engine/explain/assess.ts'
import type { Transfer } from '../../../engine/explain/explanation.ts'
import { createSendGate } from '../../../engine/submit/send-gate.ts'
import { type Sent, sendOnce } from '../../../engine/submit/send-once.ts'
import type { OutsideSpend } from '../../../server/api/v1/cost-types.ts'
import { systemClock } from '../../../support/clock.ts'
import { StartError } from '../../../support/exit.ts'
import { errorText } from '../../../support/text.ts'
import { withLaterFacts } from '../../standalone/locate.ts'
import { screenWithoutIndex } from '../../standalone/screen.ts'
import type { Session } from '../../standalone/session.ts'
import { type DailyLimit, OVERRIDE } from './daily-limit.ts'

const ROUND_MS = 1_500
/** Bounds what a protocol whose calls keep reporting progress can spend on one message. */
const MOST_STEPS = 32

export interface RelayResult extends Partial<Obstacle> {
  id: Hex
  origin: string
  destination: string
  transfer?: Transfer
  outcome: 'delivered' | 'already-delivered' | 'not-delivered'
  /** What this command sent for it. */
  transactions: string[]
}

export interface RelayOptions {
  /** Keeps trying messages that wait, until `timeoutMs` has passed. */
  wait: boolean
  timeoutMs: number
  dailyLimit: DailyLimit
  note(line: string): void
}

/** A `passing` obstacle may go by itself, and has cost nothing. */
type Attempt = { outcome: 'delivered' | 'already-delivered' } | { obstacle: Obstacle; passing: boolean }

const failed = (hash: string): Obstacle => ({
  reason: 'transaction-failed',
  detail: `Its transaction ${hash} did not deliver it, though its simulation had passed.`,
  remedy: 'Run ferry explain to see how it stands now.',
})

function heldBy(obstacle: Obstacle): Attempt {
  if (obstacle.reason !== 'over-budget') return { obstacle, passing: true }
  return {
    obstacle: { ...obstacle, remedy: `${obstacle.remedy} To send it anyway, ${OVERRIDE}.` },
    passing: false,
  }
}

/** Sends one call under the limits that the relayer keeps. An obstacle says why those are not known. */
async function deliver(
  record: ReadyRecord,
  chain: ChainDriver,
  sent: string[],
  session: Session,
  { dailyLimit, timeoutMs, note }: RelayOptions,
): Promise<Sent | Obstacle> {
  session.signer(chain, record.progress.call.from)
  const day = await dailyLimit.read(chain)
  if ('reason' in day) return day
  const onSent = (hash: Hex): void => {
    const shown = chain.ids.showTransaction(hash)
    sent.push(shown)
    note(`Sent ${shown} on ${chain.name}.`)
  }
  const { protocols, log } = session
  const limits = { ...chain.config.spendLimit, perDay: day.perDay }
  const gate = createSendGate(session)
  return sendOnce({
    chain,
    log,
    protocols,
    gate,
    limits,
    record,
    spentToday: day.spentToday,
    timeoutMs,
    onSent,
  })
}

async function attempt(
  found: MessageRecord,
  origin: ChainDriver,
  sent: string[],
  session: Session,
  options: RelayOptions,
): Promise<Attempt> {
  let record = found
  const protocol = session.protocols.of(record)
  const chain = session.network.find(record.message.destinationDomain)
  const isDone = async (): Promise<boolean> => (await protocol.isDone(record, 'latest')) === true
  if (chain && (await session.use(chain).then(isDone))) return { outcome: 'already-delivered' }
  const refused = await screenWithoutIndex(record.message, origin, session)
  if (refused || !chain) return { obstacle: refused as Obstacle, passing: refused?.state === 'waiting' }

  // Asked for first, so that a missing key is not taken for an ISM that distrusts the relayer.
  session.signer(chain)
  for (;;) {
    const assessment = await assess(record, session, 'fresh')
    if (assessment.status === 'done') return { outcome: sent.length > 0 ? 'delivered' : 'already-delivered' }
    if (assessment.status === 'skipped') return { obstacle: assessment.obstacle, passing: false }
    if (assessment.status === 'waiting') return heldBy(assessment.wait)

    const { call } = assessment
    const result = await deliver(
      { ...record, progress: { ...record.progress, call } },
      chain,
      sent,
      session,
      options,
    )
    if ('reason' in result) return { obstacle: result, passing: false }
    const count = (spent: bigint, outcome: OutsideSpend['outcome'], estimated: boolean): Promise<void> =>
      options.dailyLimit.count(chain, {
        origin: origin.config.domainId,
        spent: `${spent}`,
        outcome,
        estimated,
      })
    if (result.status === 'done') return { outcome: 'already-delivered' }
    if (result.status === 'held') return heldBy(result.obstacle)
    if (result.status === 'not-mined') {
      if (result.reserved > 0n) await count(result.reserved, 'unknown', true)
      return { obstacle: result.obstacle, passing: false }
    }

    const { state, progress } = result.record
    const outcome =
      progress.delivery?.by === 'ferry' ? 'delivered' : state === 'pending' ? 'unknown' : 'failed'
    await count(result.cost, outcome, result.estimated)
    if (outcome === 'delivered') return { outcome }
    const hash = chain.ids.showTransaction(result.hash)
    if (outcome === 'failed' || sent.length >= MOST_STEPS)
      return (await isDone()) ? { outcome: 'already-delivered' } : { obstacle: failed(hash), passing: false }
    record = { ...record, progress: { ...record.progress, spent: progress.spent } }
  }
}

/** One message's failure must not hide what was sent for the others. */
function afterError(error: unknown): Attempt {
  const detail = error instanceof StartError ? error.message : `${errorText(error)}.`
  return {
    obstacle: { reason: 'not-attempted', detail, remedy: 'Run ferry doctor to check the chains and keys.' },
    passing: isRpcError(error, 'unavailable', 'timeout', 'rate-limit'),
  }
}

/** Delivers one transaction's messages in their order, each in a transaction of its own. */
export async function relayMessages(
  records: readonly MessageRecord[],
  origin: ChainDriver,
  session: Session,
  options: RelayOptions,
): Promise<RelayResult[]> {
  const deadline = systemClock.uptime() + options.timeoutMs
  const results = new Map<Hex, RelayResult>()
  for (let open = records; ; await sleep(ROUND_MS)) {
    const { found, gaps } = await withLaterFacts(open, origin, undefined, session).catch(
      (error: unknown) => ({ found: open, gaps: [`Later payments could not be read: ${errorText(error)}.`] }),
    )
    for (const gap of gaps) options.note(gap)
    const waiting: MessageRecord[] = []
    for (const record of found) {
      const { id, destinationDomain } = record.message
      const last = results.get(id)
      const transactions = last?.transactions ?? []
      const tried = await attempt(record, origin, transactions, session, options).catch(afterError)
      const route = {
        id,
        origin: origin.name,
        destination: session.network.nameOf(destinationDomain),
        transactions,
      }
      if ('outcome' in tried) {
        results.set(id, { ...route, outcome: tried.outcome })
        continue
      }
      const { reason, detail, remedy } = tried.obstacle
      results.set(id, { ...route, outcome: 'not-delivered', reason, detail, remedy })
      if (!tried.passing || !options.wait) continue
      waiting.push(record)
      if (last?.reason !== reason) options.note(`${id} waits: ${detail}`)
    }
    open = waiting
    if (open.length === 0 || systemClock.uptime() >= deadline) return [...results.values()]
  }
}
