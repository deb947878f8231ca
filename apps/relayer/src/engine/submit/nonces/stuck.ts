// What to do about a nonce that is not mined, as pure functions of its broadcasts and a clock.
import type { RpcErrorKind } from '../../../core/rpc-error.ts'
import type { Transaction } from '../../../core/sending/transaction.ts'
import { pauseForAge } from '../../../support/clock.ts'
import type { BroadcastError } from '../lane.ts'
import { hasWaited, type Instant, type Mark, wasPassedOver } from './patience.ts'

export interface Refusals extends BroadcastError {
  /** Since when no version has been taken. */
  since: Mark
  /** How often in a row this call has been refused. */
  count: number
  /** How many of the key's transactions were waiting ahead of it. */
  ahead: number
}

/** How the broadcasts of a nonce have gone. Not stored: after a restart, each is simply broadcast again. */
export interface Attempt {
  /** When the last one ended. */
  at: number
  /** One is out, with no answer yet. */
  open?: boolean
  /** The pool was seen to lack it. */
  dropped?: boolean
  refusal?: Refusals
  /** The newest version that a node took. A replacement must outbid it. */
  taken?: Transaction
  /** Since when a node has held this call, at whatever fee. */
  takenSince?: Mark
  /** How often smaller versions have been tried in vain, and when that last ended. */
  searches?: { count: number; last: Mark }
  /** Since when a ready message may take this nonce. */
  vacantSince?: Mark
  /** How many ready messages have been tried in its place. */
  fillers?: number
}

export interface Broadcast {
  version: Transaction
  /** Whether its call differs from that of the broadcast before. */
  isNewCall: boolean
  ahead: number
  error?: BroadcastError
}

export function afterBroadcast(
  before: Attempt,
  { version, isNewCall, ahead, error }: Broadcast,
  mark: Mark,
): Attempt {
  const { refusal } = before
  const kept = isNewCall ? { ...before, takenSince: undefined, vacantSince: undefined } : before
  const ended = { ...kept, at: mark.at, open: false, dropped: false }
  if (error) {
    // Its wait behind other nonces was no refusal of its own, and must not count towards making it smaller.
    const streak = refusal && refusal.ahead <= ahead ? refusal : undefined
    const count = 1 + (isNewCall ? 0 : (streak?.count ?? 0))
    return { ...ended, refusal: { ...error, since: streak?.since ?? mark, count, ahead } }
  }
  const vacantSince = refusal ? undefined : kept.vacantSince
  return { ...ended, refusal: undefined, taken: version, takenSince: kept.takenSince ?? mark, vacantSince }
}

const RESEND_MS = 1_000
const REPRICE_MS = 300
const REFUSED_REST = { minMs: 0, maxMs: 5_000 }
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
const IGNORED_BLOCKS: Record<Situation['standing'], number> = { 'over-limit': 2, unproven: 6, proven: 100 }
/** How long one message may hold up others. */
const GIVE_WAY_BLOCKS = 6
/** How long a ready message has to take a vacant nonce. */
const VACANCY_BLOCKS = 3

/**
 * - `shrink` signs a part of the batch.
 * - `give-way` offers the nonce to a ready message, and failing that to a no-op.
 * - `rebuild` estimates and signs the nonce's messages afresh.
 */
export type NextStep = 'wait' | 'resend' | 'reprice' | 'shrink' | 'give-way' | 'rebuild'

export interface Situation {
  transaction: Pick<Transaction, 'signedAtBlock' | 'trial'>
  attempt: Attempt | undefined
  /** How many messages its newest version carries. */
  carries: number
  standing: 'proven' | 'unproven' | 'over-limit'
  /** Whether its fee is below what the head demands. */
  isUnderpriced: boolean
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
  refusal: Refusals,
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

function refusedStep(situation: Situation, attempt: Attempt, refusal: Refusals, instant: Instant): NextStep {
  const restedMs = instant.at - attempt.at
  // The longer a node has refused, the less often it is asked.
  const backoffMs = pauseForAge(instant.at - refusal.since.at, REFUSED_REST, 1 / 5)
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
  const { blockTimeMs } = instant
  if (attempt?.open) return 'wait'
  if (!attempt || attempt.dropped) return 'resend'
  const restedMs = instant.at - attempt.at
  const { refusal, takenSince, vacantSince } = attempt
  if (vacantSince && restedMs >= REPRICE_MS && hasWaited(vacantSince, VACANCY_BLOCKS, instant))
    return 'give-way'
  if (refusal) return refusedStep(situation, attempt, refusal, instant)
  if (restedMs < RESEND_MS || vacantSince) return 'wait'
  if (situation.isUnderpriced) return restedMs >= blockTimeMs ? 'reprice' : 'wait'
  const step = isFirst && takenSince && ignoredStep(situation, takenSince, instant)
  if (step) return step
  if (!hasWaited(moved, STALL_BLOCKS, instant) || restedMs < 2 * Math.max(RESEND_MS, blockTimeMs))
    return 'wait'
  // Where no blocks are made, a higher fee would not help, but the pool may have dropped it.
  return instant.block - transaction.signedAtBlock >= STALL_BLOCKS ? 'reprice' : 'resend'
}

/** Without its key a transaction cannot be repriced, so in the end its messages go by another. */
const KEYLESS_BLOCKS = 300

export interface KeyState {
  hasKey: boolean
  /** Whether another key could send its messages. */
  hasAlternative: boolean
  /** Whether the balance is known to be below the transaction's maximum cost. */
  isDrained: boolean
}

/** Whether the messages of a key's next transaction should go on without it. */
export function givesUp(
  { attempt, isUnderpriced, moved }: Pick<Situation, 'attempt' | 'isUnderpriced' | 'moved'>,
  { hasKey, hasAlternative, isDrained }: KeyState,
  instant: Instant,
): boolean {
  const refusal = attempt?.refusal?.kind
  if (!hasAlternative) return false
  const isRefused = refusal === 'no-funds' || refusal === 'underpriced' || refusal === 'other'
  const isHopeless = hasKey ? isDrained && attempt !== undefined : isDrained || isUnderpriced || isRefused
  return isHopeless
    ? hasWaited(moved, STALL_BLOCKS, instant)
    : !hasKey && hasWaited(moved, KEYLESS_BLOCKS, instant)
}

/** A pooled transaction that Ferry has no record of gets this long before it is outbid. */
const TAKEOVER_BLOCKS = 10

export interface Gaps {
  /** Nonces that must be mined before Ferry's can be, and that it has no transaction for. */
  unknownNonces: readonly number[]
  poolNonce: number
  isBehindBarrier: boolean
  moved: Mark
}

/**
 * The nonces that block a lane, and that a ready message or a no-op may now fill. Behind a barrier only a no-op may:
 * a ready message could be in one of the unknown transactions, and would then be sent twice.
 */
export function gapFillers(
  lane: Gaps,
  hasReady: boolean,
  instant: Instant,
): { offered: number[]; noOps: number[] } {
  const { unknownNonces, poolNonce, isBehindBarrier, moved } = lane
  const due = (emptyBlocks: number, extraBlocks: number): number[] =>
    unknownNonces.filter((nonce) =>
      hasWaited(moved, (nonce < poolNonce ? TAKEOVER_BLOCKS : emptyBlocks) + extraBlocks, instant),
    )
  if (isBehindBarrier) return { offered: [], noOps: due(STALL_BLOCKS, 0) }
  return { offered: due(1, 0), noOps: due(STALL_BLOCKS, hasReady ? VACANCY_BLOCKS : 0) }
}
