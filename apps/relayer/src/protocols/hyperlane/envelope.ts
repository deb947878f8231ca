import { decodeMessage, type Hex, messageId } from '@ferry/codec'
import type { IndexedEvent } from '../../core/indexing/indexed-event.ts'
import type { Envelope } from '../../core/record.ts'
import { HYPERLANE, NONCE_SEQUENCE } from './names.ts'

export const HEADER_BYTES = 77

/** The id is worked out from the message, and is never taken from a node. `logIndex` defaults to the nonce. */
export function envelopeOf(payload: Hex, block: number, transaction: Hex, logIndex?: number): Envelope {
  const { nonce, origin, destination, sender, recipient } = decodeMessage(payload)
  return {
    id: messageId(payload),
    protocol: HYPERLANE,
    originDomain: origin,
    destinationDomain: destination,
    nonce,
    sender,
    recipient,
    payload,
    bodyOffset: HEADER_BYTES,
    block,
    transaction,
    logIndex: logIndex ?? nonce,
  }
}

export const dispatchEvent = (message: Envelope): IndexedEvent => ({
  kind: 'message',
  message,
  position: { sequence: NONCE_SEQUENCE, index: message.nonce },
})
