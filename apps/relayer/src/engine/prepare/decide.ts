import { BodyTooLongError } from '../../config/body-regex.ts'
import { BODY_TOO_LONG, rulesChange } from '../../core/policy/filters.ts'
import { deliveryBodyRules, screenRecord } from '../../core/policy/screen.ts'
import type { PrepareMode } from '../../core/protocol.ts'
import {
  BodyOmittedError,
  type Change,
  COMPLETION_FACT,
  type Completion,
  type MessageRecord,
  type Wait,
} from '../../core/record.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { noSigner } from '../../core/sending/send-waits.ts'
import { redisOutage } from '../../store/redis/faults.ts'
import { pauseForAge, systemClock } from '../../support/clock.ts'
import { errorText } from '../../support/text.ts'
import { BODY_UNAVAILABLE, withBody } from '../bodies.ts'
import { DISPATCH_GONE, isDispatchGone } from '../dispatch-check.ts'
import type { EngineParts } from '../engine-parts.ts'
import { matchAhead } from '../match-ahead.ts'
import { originOnlyChains } from '../roles.ts'

export type DecisionParts = Pick<
  EngineParts,
  'config' | 'controls' | 'events' | 'network' | 'protocols' | 'transitions'
>

/** Hears what a preparation has cost. */
export type Charge = (costMs: number) => void

const OUTAGE_RETRY = { minMs: 1_000, maxMs: 10_000 }

/** Caches are trusted until something has gone wrong, or a person has asked. */
function modeOf({ wokenBy, progress }: MessageRecord): PrepareMode {
  const untroubled = wokenBy === 'indexed' || wokenBy === 'fact' || wokenBy === 'signal'
  return untroubled && progress.retries === 0 ? 'quick' : 'fresh'
}

/** An outage is not the message's fault, so it uses up no retry. */
function waitAfterError(error: unknown, { progress }: MessageRecord): Wait {
  if (error instanceof BodyTooLongError) return { ...BODY_TOO_LONG, retry: 'rarely' }
  if (!isRpcError(error)) {
    const remedy = 'It is tried again. If this lasts, report it as a bug.'
    return {
      reason: 'prepare-failed',
      detail: `Preparing it failed: ${errorText(error)}.`,
      remedy,
      retry: 'backoff',
    }
  }
  const last = progress.timeline.at(-1)
  const outageMs = last?.reason === 'rpc-unavailable' ? systemClock.now() - last.at : 0
  return {
    reason: 'rpc-unavailable',
    detail: `An RPC request failed: ${errorText(error)}.`,
    remedy: 'It goes on by itself when the RPC answers.',
    retry: pauseForAge(outageMs, OUTAGE_RETRY),
  }
}

async function deliveredByOther(
  record: MessageRecord,
  { network, transitions }: DecisionParts,
): Promise<Change> {
  const seen = record.facts[COMPLETION_FACT] as Completion | undefined
  if (seen) return transitions.deliveredByOther(record, seen)
  const chain = network.chain(record.message.destinationDomain)
  return transitions.deliveredByOther(record, {
    block: (await chain.head(chain.pollIntervalMs)).number,
  })
}

async function nextState(record: MessageRecord, parts: DecisionParts, charge: Charge): Promise<Change> {
  const { protocols, transitions, events } = parts
  const screened = screenRecord(record, parts, transitions)
  if (screened) return screened
  const protocol = protocols.of(record)
  const { hold } = record.progress
  if (hold)
    return (await protocol.isDone(record, 'latest'))
      ? deliveredByOther(record, parts)
      : transitions.parked(record, hold)

  const rules = rulesChange(parts.controls())
  const startedAt = performance.now()
  const preparation = await protocol.prepare(record, modeOf(record))
  events.emit('prepared', record, preparation, (performance.now() - startedAt) / 1_000)
  charge(preparation.costMs ?? 0)
  if (preparation.status === 'done') return deliveredByOther(record, parts)
  if (preparation.status === 'skipped') return transitions.skipped(record, preparation.obstacle, [rules])
  const { destinationDomain } = record.message
  const keyless = originOnlyChains(parts.config).find(({ domainId }) => domainId === destinationDomain)
  if (keyless) return transitions.waiting(record, noSigner(keyless, rules))
  if (preparation.status === 'waiting') return transitions.waiting(record, preparation.wait)
  return (await isDispatchGone(record, parts.network))
    ? transitions.waiting(record, DISPATCH_GONE)
    : transitions.ready(record, preparation.call)
}

/** Most rules need no body, so a message that they rule out costs no request. */
function screenWithoutBody(record: MessageRecord, parts: DecisionParts): Change | undefined {
  try {
    return screenRecord(record, parts, parts.transitions)
  } catch (error) {
    if (error instanceof BodyOmittedError) return undefined
    throw error
  }
}

async function withoutBody(record: MessageRecord, parts: DecisionParts): Promise<Change> {
  const { transitions, protocols } = parts
  // A protocol that needs the payload to tell cannot say that it is done.
  const done = await protocols
    .of(record)
    .isDone(record, 'latest')
    .catch(() => false)
  if (done) return deliveredByOther(record, parts)
  const { hold } = record.progress
  if (hold) return transitions.parked(record, hold)
  return transitions.waiting(record, { ...BODY_UNAVAILABLE, signals: [rulesChange(parts.controls())] })
}

/** What becomes of a pending record. Throws only when Redis is away: the record then stays pending. */
export async function decide(stored: MessageRecord, parts: DecisionParts, charge: Charge): Promise<Change> {
  let record = stored
  try {
    const screened = stored.message.omitted && screenWithoutBody(stored, parts)
    if (screened) return screened
    const whole = await withBody(stored, parts.network)
    if (!whole) return await withoutBody(stored, parts)
    record = whole
    await matchAhead(record.message, deliveryBodyRules(parts.config, parts.controls()))
    return await nextState(record, parts, charge)
  } catch (error) {
    if (redisOutage(error)) throw error
    return parts.transitions.waiting(record, waitAfterError(error, record))
  }
}
