import type { Address, Hex } from 'viem'
import { describeRevert } from '../../chains/evm/revert.ts'
import type { Obstacle, Wait } from '../../core/record.ts'
import { pauseForAge } from '../../support/clock.ts'
import type { NoAnswer } from './circle-api.ts'
import type { Match } from './matching.ts'

const SLOWEST_POLL_MS = 300_000
/** A message is polled about this often in the time that it has already waited. */
const POLLS_PER_AGE = 60
/** Longer than any origin takes to finalize. */
const FINALITY_PATIENCE_MS = 86_400_000
/** It is skipped after this. `ferry explain` still asks whether it is delivered, and a retry stores the answer. */
const CALLER_PATIENCE_MS = 7 * 86_400_000
/** A message that only another caller may deliver is polled less often, which leaves the API's turns to the rest. */
const CALLER_POLL_FACTOR = 5
const UNCHECKED = 'Whether someone else has delivered it is unknown.'

const DELAYS = new Map([
  ['insufficient_fee', 'its maxFee is too low for a fast transfer'],
  ['amount_above_max', 'it is too large for a fast transfer'],
  ['insufficient_allowance_available', 'the fast-transfer allowance is used up'],
])

/** `chance` is from 0 to 1, and spreads out messages that arrived together. */
export function pollDelayMs(pollMs: number, ageMs: number, chance: number): number {
  const range = { minMs: pollMs, maxMs: Math.max(pollMs, SLOWEST_POLL_MS) }
  return pauseForAge(ageMs, range, 1 / POLLS_PER_AGE) * (1 + chance / 2)
}

export function apiFailure(failure: NoAnswer, retry: number): Wait {
  if (failure.outcome === 'throttled')
    return {
      reason: 'attestation-rate-limited',
      detail: `The rate limit of Circle's API leaves no turn for it yet. ${UNCHECKED}`,
      remedy: 'It goes on by itself. If Circle is refusing requests, lower cctp.requestsPerSecond.',
      retry: failure.retryMs + retry,
    }
  return {
    reason: 'attestation-api-unavailable',
    detail: `A request to Circle's API failed: ${failure.detail}. ${UNCHECKED}`,
    remedy: 'It goes on by itself when the API answers. If this lasts, check cctp.apiUrl.',
    retry,
  }
}

export function unattested(match: Exclude<Match, { status: 'attested' }>, retry: number): Wait {
  if (match.status === 'different') return invalidAttestation('is for another message', retry)
  const { listed, delayReason } = match
  const reason = 'attestation-pending'
  if (!listed)
    return {
      reason,
      detail: "Circle's API does not list it yet.",
      remedy: 'Circle must attest it. If this lasts, check that cctp.apiUrl is the API of this network.',
      retry,
    }
  const why = delayReason ? `, because ${DELAYS.get(delayReason) ?? 'it is delayed'} (${delayReason})` : ''
  const detail = `Circle is waiting for ${delayReason ? 'finality' : 'confirmations'} on its origin${why}.`
  return { reason, detail, remedy: 'Nothing is needed: Circle then attests it.', retry }
}

export function invalidAttestation(problem: string, retry: number): Wait {
  return {
    reason: 'attestation-invalid',
    detail: `The API's attestation is not sent, as it ${problem}.`,
    remedy: 'The API must give a valid one. Check that cctp.apiUrl is the API of this network.',
    retry,
  }
}

export function expired(block: bigint, retry: number): Wait {
  return {
    reason: 'attestation-expired',
    detail: `Its attestation is refused from block ${block} on.`,
    remedy: 'Nothing is needed: Ferry asks Circle to attest it again.',
    retry,
  }
}

/** For a message whose nonce Ferry does not ask for. */
export const unchecked = (obstacle: Obstacle): Obstacle => ({
  ...obstacle,
  detail: `${obstacle.detail} ${UNCHECKED}`,
})

/** `doubt` is a sentence on why its nonce is not known. */
export function otherCaller(caller: Hex | Address, doubt: string | undefined): Obstacle {
  const detail = `Only its destinationCaller, ${caller}, may deliver it, and that is not one of Ferry's keys.`
  return {
    reason: 'other-destination-caller',
    detail: doubt ? `${detail} ${doubt} ${UNCHECKED}` : detail,
    remedy:
      'It is left to that caller: ferry explain shows whether it has delivered. If its key is yours, add it to signers and retry the message.',
  }
}

/** `undefined` once the caller has taken so long that it may never come. */
export function waitForCaller(
  obstacle: Obstacle,
  pollMs: number,
  ageMs: number,
  chance: number,
): Wait | undefined {
  if (ageMs >= CALLER_PATIENCE_MS) return undefined
  return { ...obstacle, retry: pollDelayMs(pollMs * CALLER_POLL_FACTOR, ageMs, chance) }
}

/** Backoff also serves an attestation that expired on its way: the next attempt has it renewed. */
export function waitAfterRevert(revert: Hex): Wait {
  return {
    reason: 'delivery-reverts',
    detail: `Delivery reverts: ${describeRevert(revert)}.`,
    remedy: 'Fix what makes the transmitter or the recipient revert; the next attempt then delivers it.',
    revert,
    retry: 'backoff',
  }
}

/** A finalized attestation may cure it, and the wait for that uses no retries. */
export function waitAfterFastRevert(revert: Hex, pollMs: number, ageMs: number, chance: number): Wait {
  return {
    ...waitAfterRevert(revert),
    remedy:
      'Its recipient may take only finalized messages, so a running relayer asks Circle to attest it again. If it still reverts then, fix the cause.',
    retry: ageMs < FINALITY_PATIENCE_MS ? pollDelayMs(pollMs, ageMs, chance) : 'backoff',
  }
}
