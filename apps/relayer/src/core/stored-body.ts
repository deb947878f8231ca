import { byteLength } from '@ferry/codec'
import { fingerprint } from '../support/json.ts'
import { type Envelope, PAYMENT_REASONS, type State } from './record.ts'

/** The longest payloads that are stored. At rest, that is a Hyperlane token transfer. */
export const STORED_PAYLOAD_BYTES = { atRest: 141, final: 1_024, unsent: 16_384 }

const RESTING_REASONS = [
  ...PAYMENT_REASONS,
  'no-gas-policy',
  'no-paymaster',
  'chain-paused',
  'no-signer',
  'recipient-has-no-code',
  'recipient-has-no-ism',
  'body-too-long',
  'body-unavailable',
]

/** Whether nothing is expected to happen to a record soon. Anyone can make such records, so they are stored small. */
export function isAtRest(state: State, reason = ''): boolean {
  if (state === 'waiting') return RESTING_REASONS.includes(reason)
  return state === 'skipped' || state === 'final'
}

function payloadLimit(state: State, reason: string | undefined): number {
  if (state === 'final') return STORED_PAYLOAD_BYTES.final
  if (isAtRest(state, reason)) return STORED_PAYLOAD_BYTES.atRest
  const isBeingSent = state === 'ready' || state === 'submitted' || state === 'delivered'
  return isBeingSent ? Number.POSITIVE_INFINITY : STORED_PAYLOAD_BYTES.unsent
}

/** The message as it is stored in this state: a long payload gives way to its size and hash. */
export function storedMessage(message: Envelope, state: State, reason?: string): Envelope {
  if (message.omitted) return message
  const bytes = byteLength(message.payload)
  if (bytes <= payloadLimit(state, reason)) return message
  return { ...message, payload: '0x', omitted: { bytes, hash: fingerprint(message.payload) } }
}

/** Whether `found` has the payload of `stored`, which may have omitted it. */
export function hasSamePayload(stored: Envelope, found: Envelope): boolean {
  if (!stored.omitted) return stored.payload === found.payload
  return (
    stored.omitted.bytes === byteLength(found.payload) && stored.omitted.hash === fingerprint(found.payload)
  )
}
