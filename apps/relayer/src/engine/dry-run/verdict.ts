import type { Verdict } from '../../core/dry-run.ts'
import type { Deliverable, Wait } from '../../core/record.ts'

export type Refusal = Pick<Wait, 'reason' | 'detail' | 'revert'>

/** How one of Ferry's checks ends for a delivered message. `why` is a sentence. */
export type Finding =
  { status: 'passes' } | { status: 'fails'; refusal: Refusal } | { status: 'unknown'; why: string }

/** What Ferry can learn, after a delivery, of how things stood just before it. */
export interface Evidence {
  /** What Ferry last held the message for. It may have ended, unseen, before the delivery. */
  earlier?: Refusal
  /** It was parked, or its chain was paused. No event on a chain ends that. */
  wasOnHold: boolean
  /** How long ago the delivery was made. */
  ageMs: number
  /** Ferry's own metadata, built after the delivery. */
  preparation: Finding
  /** Ferry's own call, on the block before the delivery's. */
  simulation: Finding
  /** The limits and the gas policy, with the payments that surely came before the delivery, and with all that may have. */
  rules: { surely: Finding; possibly: Finding }
}

/** These say nothing of a live Ferry: it has a key, and an outage or a lag ends. */
const INCONCLUSIVE = [
  'untrusted-relayer',
  'gateway-refused',
  'rpc-unavailable',
  'awaiting-tree',
  'gateway-pending',
  'gateway-busy',
  // The delivery itself uses up the limit, and time alone ends a lock.
  'rate-limited',
  'timelocked',
]

/** No delivery brings these about or ends them, so finding one at any time is proof. */
const LASTING = [
  'awaiting-signatures',
  'root-mismatch',
  'validator-reorg',
  'gateway-failed',
  'unknown-module-type',
  'ism-cycle',
  'ism-too-deep',
  'ism-too-large',
  'plugin-failed',
  'transaction-too-large',
  'unsafe-accounts',
]

/** These rest on today's price of gas, which stands for the delivery's only while that is recent. */
const PRICED = ['unprofitable', 'over-budget', 'fee-above-cap']
const SAME_PRICES_MS = 300_000

/** The last estimate of a call stands where no better one can be had. */
const ESTIMATED = ['gas-limit-exceeded', 'transaction-too-large']

/** For a message that had passed every check. It was first unless its standby had yet to end. */
export function verdictOnReady(
  { at, cost = '0' }: Deliverable,
  { wasStandingBy, delayMs, deliveredAt }: { wasStandingBy: boolean; delayMs: number; deliveredAt: number },
): Verdict {
  const leadMs = deliveredAt - (at + delayMs)
  return wasStandingBy && leadMs < 0
    ? { outcome: 'later' }
    : { outcome: 'first', leadMs: Math.max(0, leadMs), cost }
}

/** Whether a refusal that was found after the delivery would also have held the message just before it. */
function isProof({ reason, revert }: Refusal, { earlier, ageMs }: Evidence, isOwnRule: boolean): boolean {
  if (INCONCLUSIVE.includes(reason)) return false
  if (earlier?.reason === reason && (revert === undefined || earlier.revert === revert)) return true
  if (PRICED.includes(reason)) return ageMs < SAME_PRICES_MS
  return isOwnRule || LASTING.includes(reason)
}

const missed = ({ reason, detail }: Refusal): Verdict => ({ outcome: 'missed', reason, detail })

/** For a message that Ferry did not have ready. One proven refusal makes a miss, and only passing every check makes none. */
export function verdictOn(evidence: Evidence): Verdict {
  const { earlier, wasOnHold, preparation, simulation, rules } = evidence
  if (wasOnHold && earlier) return missed(earlier)
  const findings = [rules.possibly, preparation, simulation]
  for (const finding of findings)
    if (finding.status === 'fails' && isProof(finding.refusal, evidence, finding === rules.possibly))
      return missed(finding.refusal)
  if (simulation.status === 'unknown' && earlier && ESTIMATED.includes(earlier.reason)) return missed(earlier)

  for (const finding of findings) {
    if (finding.status === 'unknown') return { outcome: 'unknown', detail: finding.why }
    if (finding.status === 'fails') {
      const { reason, detail } = finding.refusal
      return {
        outcome: 'unknown',
        detail: `The dry run finds ${reason}, which may not have held a live Ferry. ${detail}`,
      }
    }
  }
  return rules.surely.status === 'passes'
    ? { outcome: 'later' }
    : {
        outcome: 'unknown',
        detail: 'The chains’ clocks do not show whether it was paid for before it was delivered.',
      }
}
