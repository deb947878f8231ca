import { type Address, encodeMessage, type Hex, ZERO_BYTES32 } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import type { CallResult } from '../types/chain.ts'
import type { BuildRequest } from '../types/request.ts'
import type { Wake } from '../types/results.ts'
import { asUint, isSmall, messageCall, selector } from './calls.ts'

const STORED_THRESHOLD = selector('threshold()')
const SHARE_MS = 2_000

/**
 * Finds wakes that end a wait when an ISM's owner reconfigures it. Views such as `route` take the message,
 * so watching the real call would cost one watch for each waiting message. This watches the call for a blank
 * message from the same origin, which they can all share, provided that the ISM gives both the same answer.
 */
export class ConfigurationWatch {
  readonly #reads = new ReadCache<CallResult>({ max: 1_000, ttl: SHARE_MS, keeps: isSmall })

  /** `seen` is what `method` answered for the real message. */
  async answerChanges(ism: Address, method: Hex, seen: CallResult, request: BuildRequest): Promise<Wake[]> {
    // This wake is too large to keep whatever the blank message gets, and `boundWakes` puts a timer in its place.
    if (!isSmall(seen)) return [{ on: 'read', to: ism, data: method, seen: seen.data }]
    const blank = { ...request.message, nonce: 0, sender: ZERO_BYTES32, recipient: ZERO_BYTES32 }
    const data = messageCall(method, encodeMessage({ ...blank, body: '0x' }))
    const answer = await this.#read(ism, data, request, seen.data)
    return answer.data === seen.data ? [{ on: 'read', to: ism, data, seen: seen.data }] : []
  }

  /** As `answerChanges`, but nothing for a static set, which cannot change and is not worth a watch. */
  async storedSetChanges(
    ism: Address,
    method: Hex,
    seen: CallResult,
    request: BuildRequest,
  ): Promise<Wake[]> {
    const stored = asUint(await this.#read(ism, STORED_THRESHOLD, request, '0x')) !== undefined
    return stored ? this.answerChanges(ism, method, seen, request) : []
  }

  #read(ism: Address, data: Hex, { destination }: BuildRequest, seen: Hex): Promise<CallResult> {
    // A new answer for the real message makes a new key, so that a stale one is never compared with it.
    const key = `${destination.domain}${ism}${data}${seen.length}${seen.slice(-4_096)}`
    return this.#reads.get(key, () => destination.read(ism, data))
  }
}
