import { setTimeout as delay } from 'node:timers/promises'
import type { Hex } from 'viem'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { MessageRecord, Obstacle } from '../../../core/record.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import { assess } from '../../../engine/explain/assess.ts'
import type { OutsideSpend } from '../../../server/api/v1/cost-types.ts'
import { StartError } from '../../../support/start-error.ts'
import { errorText } from '../../../support/text.ts'
import { withLaterFacts } from '../../standalone/locate.ts'
import { screenWithoutIndex } from '../../standalone/screen.ts'
import type { Session } from '../../standalone/session.ts'
import type { DailyLimit } from './daily-limit.ts'

const ROUND_MS = 1_500
/** Bounds what a protocol whose calls keep reporting progress can spend on one message. */
const MOST_STEPS = 32

export interface RelayResult extends Partial<Obstacle> {
  id: Hex
  origin: string
  destination: string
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

async function attempt(
  record: MessageRecord,
  origin: ChainDriver,
  sent: string[],
  session: Session,
  options: RelayOptions,
): Promise<Attempt> {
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
    if (assessment.status === 'waiting') return { obstacle: assessment.wait, passing: true }

    const { call, quote } = assessment
    const onSent = (hash: Hex): void => {
      const shown = chain.ids.showTransaction(hash)
      sent.push(shown)
      options.note(`Sent ${shown} on ${chain.name}.`)
    }
    const from = session.signer(chain, call.from)
    const cost = quote.cost ?? 0n
    const overLimit = await options.dailyLimit.check(chain, cost)
    if (overLimit) return { obstacle: overLimit, passing: false }
    const count = (outcome: OutsideSpend['outcome']): Promise<void> =>
      options.dailyLimit.count(chain, { origin: origin.config.domainId, spent: `${cost}`, outcome })

    const result = await chain.sendOnce({ call, from, quote, timeoutMs: options.timeoutMs, onSent })
    if (!result.ok) {
      if (result.hash) await count('unknown')
      return { obstacle: result.obstacle, passing: result.hash === undefined }
    }
    const hash = chain.ids.showTransaction(result.transaction.hash)
    const outcome = result.outcomeFor(record)
    await count(outcome === 'delivered' || outcome === 'failed' ? outcome : 'unknown')
    if (outcome === 'delivered') return { outcome }
    if (outcome === 'failed' || sent.length >= MOST_STEPS)
      return (await isDone()) ? { outcome: 'already-delivered' } : { obstacle: failed(hash), passing: false }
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
  const deadline = Date.now() + options.timeoutMs
  const results = new Map<Hex, RelayResult>()
  for (let open = records; ; await delay(ROUND_MS)) {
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
    if (open.length === 0 || Date.now() >= deadline) return [...results.values()]
  }
}
