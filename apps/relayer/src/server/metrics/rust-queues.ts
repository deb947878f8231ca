import { REASON_CODES } from '@ferry/ism'
import type { State } from '../../core/record.ts'

export interface QueuePlace {
  queue: 'prepare_queue' | 'submit_queue' | 'confirm_queue'
  status: string
}

/** What the Rust relayer says when an ISM's metadata is not to be had, whatever the cause. */
const DEFAULT_RETRY = 'Could not fetch metadata'

/** The Rust relayer's `ReprepareReason` texts, and the reasons of Ferry that each stands for. */
export const RETRY_REASONS: Record<string, readonly string[]> = {
  'Awaiting validator signatures': ['awaiting-signatures'],
  'Error building metadata': [
    'invalid-threshold',
    'no-route',
    'unknown-module-type',
    'ism-unreadable',
    'plugin-failed',
    'prepare-failed',
    'body-unavailable',
    'body-too-long',
    'recipient-busy',
    'root-mismatch',
  ],
  'Message metadata refused': ['validator-reorg', 'ism-cycle', 'ism-too-deep', 'ism-too-large'],
  GasPaymentNotFound: ['gas-unpaid', 'no-paymaster'],
  'Gas payment requirement not met': ['gas-underpaid', 'no-gas-policy', 'unprofitable'],
  'Error estimating costs for process call': [
    'delivery-reverts',
    'unsafe-accounts',
    'token-account-payer-empty',
    'below-rent-minimum',
    'ism-paused',
    'ism-rejects',
    'untrusted-relayer',
    'rate-limited',
    'timelocked',
  ],
  'Message delivery estimated gas exceeds max gas limit': ['gas-limit-exceeded'],
  'Error submitting': [
    'transaction-too-large',
    'signer-unfunded',
    'signer-undeployed',
    'rpc-version-unsupported',
    'signer-missing',
    'no-signer',
    'fee-above-cap',
    'chain-paused',
    'over-budget',
    'standing-by',
    'dry-run',
  ],
  'Delivery transaction reverted or reorged': ['transaction-failed'],
  'Awaiting ICA reveal commit confirmation': ['awaiting-commitment'],
  'Error checking message delivery status': ['rpc-unavailable'],
  'Error checking if message recipient is a contract': ['recipient-has-no-code', 'recipient-has-no-ism'],
}

const RETRY_BY_REASON = new Map(
  Object.entries(RETRY_REASONS).flatMap(([text, reasons]) =>
    reasons.map((reason) => [reason, text] as const),
  ),
)

const SKIP_AND_PARK_REASONS = [
  'operator',
  'not-whitelisted',
  'blacklisted',
  'address-blacklisted',
  'denied',
  'destination-not-relayed',
  'not-configured',
  'origin-reorg',
  'bad-recipient',
]

export const KNOWN_REASONS: ReadonlySet<string> = new Set([
  ...REASON_CODES,
  ...RETRY_BY_REASON.keys(),
  ...SKIP_AND_PARK_REASONS,
])

/** A later attempt counts as a first one too. The Rust relayer's `Manual retry` and `ApplicationReport` never appear. */
const PLACES: Partial<Record<State, QueuePlace>> = {
  pending: { queue: 'prepare_queue', status: 'FirstPrepareAttempt' },
  ready: { queue: 'submit_queue', status: 'ReadyToSubmit' },
  submitted: { queue: 'confirm_queue', status: 'Confirm(Submitted by this relayer)' },
  delivered: { queue: 'confirm_queue', status: 'Confirm(Already submitted, awaiting confirmation)' },
}

/** Where the Rust relayer would hold such a message; `undefined` for one that is final, skipped or parked. */
export function queuePlace(state: State, reason: string | undefined): QueuePlace | undefined {
  if (state !== 'waiting') return PLACES[state]
  return { queue: 'prepare_queue', status: `Retry(${RETRY_BY_REASON.get(reason ?? '') ?? DEFAULT_RETRY})` }
}
