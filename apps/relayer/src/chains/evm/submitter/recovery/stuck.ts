import type { RpcErrorKind } from '../../../../core/rpc-error.ts'
import type { Attempt, Refusal } from '../attempt.ts'
import type { Standing } from '../limits.ts'
import { hasWaited, type Instant, type Mark, wasPassedOver } from '../patience.ts'
import type { Transaction } from '../transaction.ts'

const RESEND_MS = 1_000
const REPRICE_MS = 300
const MAX_REFUSED_REST_MS = 5_000
export const STALL_BLOCKS = 3
/** The refusals that a transaction's size may be behind, and for how many blocks each is first waited out. */
const REFUSED_BLOCKS: Partial<Record<RpcErrorKind, number>> = {
  other: 1,
  range: 1,
  'no-funds': 1,
  unavailable: 6,
  timeout: 6,
  'rate-limit': 12,
}
const MAX_SEARCH_REST_BLOCKS = 32
/** How many blocks may pass over a transaction that a node took before it counts as ignored. */
const IGNORED_BLOCKS: Record<Standing, number> = { 'over-limit': 2, unproven: 6, proven: 100 }
/** How long one message may hold up others. */
const GIVE_WAY_BLOCKS = 6
/** How long a ready message has to take a vacant nonce. */
export const VACANCY_BLOCKS = 3

/**
 * - `shrink` signs a part of the batch.
 * - `give-way` offers the nonce to a ready message, and failing that to a no-op.
 * - `rebuild` estimates and signs the nonce's messages afresh.
 */
export type NextStep = 'wait' | 'resend' | 'reprice' | 'shrink' | 'give-way' | 'rebuild'

export interface Situation {
  transaction: Pick<Transaction, 'fees' | 'signedAtBlock' | 'trial'>
  attempt: Attempt | undefined
  /** How many messages its newest version carries. */
  carries: number
  standing: Standing
  /** Whether it is the key's next nonce. */
  isFirst: boolean
  /** Whether later nonces or ready messages wait for it. */
  holdsUpOthers: boolean
  /** When the key last had a nonce mined. */
  moved: Mark
}

/**
 * No wording says whether a refusal is about size, so ever smaller versions are offered, one right after another.
 * If the smallest is refused too, size was not the cause: the whole is signed again, and the next search comes later.
 */
function searchStep(
  situation: Situation,
  attempt: Attempt,
  refusal: Refusal,
  instant: Instant,
): NextStep | undefined {
  const { transaction, carries, standing, holdsUpOthers } = situation
  const patience = REFUSED_BLOCKS[refusal.kind]
  if (patience === undefined) return undefined
  const kind = transaction.trial?.kind
  const { count = 0, last = refusal.since } = attempt.searches ?? {}
  const isExpected =
    kind === 'shrunk' || kind === 'stand-in' || (standing === 'over-limit' && carries > 1 && count === 0)
  const restBlocks = Math.min(patience * 2 ** count, MAX_SEARCH_REST_BLOCKS)
  const isDue = refusal.count === 1 ? isExpected : hasWaited(last, restBlocks, instant)
  if (!isDue) return undefined
  if (kind === 'stand-in') return 'rebuild'
  if (carries > 1) return 'shrink'
  const givesWay = carries === 1 && holdsUpOthers && refusal.kind !== 'no-funds'
  return givesWay && hasWaited(refusal.since, patience * GIVE_WAY_BLOCKS, instant) ? 'give-way' : 'rebuild'
}

function refusedStep(situation: Situation, attempt: Attempt, refusal: Refusal, instant: Instant): NextStep {
  const restedMs = instant.now - attempt.at
  // The longer a node has refused, the less often it is asked.
  const backoffMs = Math.min((instant.now - refusal.since.at) / 5, MAX_REFUSED_REST_MS)
  if (refusal.kind === 'underpriced') return restedMs >= Math.max(backoffMs, REPRICE_MS) ? 'reprice' : 'wait'
  // A mined nonce may have freed a slot in the pool, or funds.
  if (situation.moved.at > attempt.at) return 'resend'
  const isRested = restedMs >= Math.max(backoffMs, RESEND_MS)
  // A later nonce may be refused only because of those before it.
  const searches = situation.isFirst && refusal.ahead === 0 && !attempt.vacantSince
  const step =
    searches && (isRested || refusal.count === 1) && searchStep(situation, attempt, refusal, instant)
  return step || (isRested ? 'resend' : 'wait')
}

/** For the next nonce, which a node has taken at a fee that covers the base fee. */
function ignoredStep(situation: Situation, takenSince: Mark, instant: Instant): NextStep | undefined {
  const { transaction, carries, standing, holdsUpOthers, moved } = situation
  const since = moved.at > takenSince.at ? moved : takenSince
  if (transaction.trial?.kind === 'stand-in')
    return wasPassedOver(since, GIVE_WAY_BLOCKS, instant) ? 'rebuild' : undefined
  if (carries > 1) return wasPassedOver(since, IGNORED_BLOCKS[standing], instant) ? 'shrink' : undefined
  const givesWay = carries === 1 && holdsUpOthers
  return givesWay && wasPassedOver(since, IGNORED_BLOCKS[standing] + GIVE_WAY_BLOCKS, instant)
    ? 'give-way'
    : undefined
}

/** A transaction behind others in a lane that moves is only in a queue, and is left alone. */
export function nextStep(situation: Situation, instant: Instant): NextStep {
  const { transaction, attempt, isFirst, moved } = situation
  const { now, head, blockTimeMs } = instant
  if (attempt?.open) return 'wait'
  if (!attempt || attempt.dropped) return 'resend'
  const restedMs = now - attempt.at
  const { refusal, takenSince, vacantSince } = attempt
  if (vacantSince && restedMs >= REPRICE_MS && hasWaited(vacantSince, VACANCY_BLOCKS, instant))
    return 'give-way'
  if (refusal) return refusedStep(situation, attempt, refusal, instant)
  if (restedMs < RESEND_MS || vacantSince) return 'wait'
  if (BigInt(transaction.fees.price) < (head.baseFee ?? 0n))
    return restedMs >= blockTimeMs ? 'reprice' : 'wait'
  const step = isFirst && takenSince && ignoredStep(situation, takenSince, instant)
  if (step) return step
  if (!hasWaited(moved, STALL_BLOCKS, instant) || restedMs < 2 * Math.max(RESEND_MS, blockTimeMs))
    return 'wait'
  // Where no blocks are made, a higher fee would not help, but the pool may have dropped it.
  return head.number - transaction.signedAtBlock >= STALL_BLOCKS ? 'reprice' : 'resend'
}
