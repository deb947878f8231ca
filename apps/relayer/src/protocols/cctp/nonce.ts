import { decodeCctpV2Message } from '@ferry/codec'
import type { Hex } from 'viem'
import type { Answer } from './circle-api.ts'
import type { Match } from './matching.ts'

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
