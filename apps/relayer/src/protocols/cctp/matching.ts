import { decodeCctpV2Message, encodeCctpV2Burn, encodeCctpV2Message, ZERO_BYTES32 } from '@ferry/codec'
import type { Hex } from 'viem'
import type { CctpChain } from '../../config/types.ts'
import { tryDecode } from '../views.ts'
import type { Answer, Entry } from './circle-api.ts'
import { burnOf } from './source.ts'

export type Match =
  | { status: 'attested'; message: Hex; attestation: Hex }
  | { status: 'pending'; listed: boolean; delayReason?: string }
  /** The API has attested something else in this message's place. */
  | { status: 'different' }

/** The API's bytes without the four fields that Circle fills in. */
function asEmitted(bytes: Hex, origin: CctpChain): Hex | undefined {
  const message = tryDecode(() => decodeCctpV2Message(bytes))
  if (!message) return undefined
  const burn = burnOf(message, origin)
  const body = burn ? encodeCctpV2Burn({ ...burn, feeExecuted: 0n, expirationBlock: 0n }) : message.body
  return encodeCctpV2Message({ ...message, nonce: ZERO_BYTES32, finalityThresholdExecuted: 0, body })
}

/**
 * Finds the API's entry for `emitted[position]`, where `emitted` is all that one transaction sent. Equal
 * messages differ only in their order, so none of them is matched while the list may lack an earlier one.
 */
export function matchEntry(
  entries: readonly Entry[],
  emitted: readonly Hex[],
  position: number,
  origin: CctpChain,
): Match {
  const payload = emitted[position]
  const isOurs = ({ message }: Entry): boolean =>
    message !== undefined && asEmitted(message, origin) === payload
  const twins = emitted.flatMap((other, at) => (other === payload ? [at] : []))
  const ours = entries.filter(isOurs)
  const inPlace = entries.length === emitted.length ? entries[position] : undefined
  const entry = ours.length === twins.length ? ours[twins.indexOf(position)] : inPlace
  if (!entry) return { status: 'pending', listed: false }
  const { status, message, attestation, delayReason } = entry
  if (status !== 'complete' || !message || !attestation)
    return { status: 'pending', listed: true, delayReason }
  return isOurs(entry) ? { status: 'attested', message, attestation } : { status: 'different' }
}

/** Only its nonce tells whether a message is delivered. Nobody can have delivered one that is `unattested`. */
export type Nonce =
  { status: 'known'; nonce: Hex } | { status: 'unattested' } | { status: 'unknown'; reason: string }

export const nonceOf = (attested: Hex): Hex => decodeCctpV2Message(attested).nonce

export const unknown = (reason: string): Nonce => ({ status: 'unknown', reason })

export function nonceIn(answer: Answer<Match>): Nonce {
  if (answer.outcome === 'throttled') return unknown("The rate limit of Circle's API leaves no turn for it.")
  if (answer.outcome === 'failed') return unknown(`A request to Circle's API failed: ${answer.detail}.`)
  const match = answer.value
  if (match.status === 'attested') return { status: 'known', nonce: nonceOf(match.message) }
  if (match.status === 'different') return unknown("Circle's API lists another message in its place.")
  return match.listed ? { status: 'unattested' } : unknown("Circle's API does not list it.")
}
