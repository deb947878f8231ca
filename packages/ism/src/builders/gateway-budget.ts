import type { Hex } from '@ferry/codec'
import { LRUCache } from 'lru-cache'
import { LIMITS } from '../limits.ts'
import { TokenBucket } from '../pacing.ts'
import type { BuildRequest } from '../types/request.ts'

const BURST_SECONDS = 4
const REMEMBERED = 50_000

/** Limits what asking gateways again and again can cost: in their requests, and in the relayer's signatures. */
export class GatewayBudget {
  readonly #asked = new LRUCache<string, true>({ max: REMEMBERED })
  readonly #buckets = new LRUCache<string, TokenBucket>({ max: 10_000 })
  readonly #signatures = new LRUCache<string, Promise<Hex | undefined>>({ max: REMEMBERED })

  /**
   * Whether this host may be asked now. A message's first request always may, so that no backlog delays a
   * new message. One recipient gets only a part of the host's rate.
   */
  admit(host: string, { messageId, message, mode }: BuildRequest): boolean {
    if (mode === 'survey') return true
    if (!this.#asked.get(messageId + host)) {
      this.#asked.set(messageId + host, true)
      return true
    }
    return (
      this.#take(`${host} ${message.destination}${message.recipient}`, LIMITS.gatewayRatePerRecipient) &&
      this.#take(host, LIMITS.gatewayRate)
    )
  }

  /** A key in a KMS is billed by the signature, so each hash is signed once. */
  sign(hash: Hex, { destination }: BuildRequest): Promise<Hex | undefined> {
    const key = `${destination.relayers[0]}${hash}`
    let signature = this.#signatures.get(key)
    if (!signature) {
      signature = destination.signHash(hash)
      this.#signatures.set(key, signature)
      signature.catch(() => this.#signatures.delete(key))
    }
    return signature
  }

  #take(key: string, perSecond: number): boolean {
    const bucket = this.#buckets.get(key) ?? new TokenBucket(perSecond, perSecond * BURST_SECONDS)
    this.#buckets.set(key, bucket)
    return bucket.take(1) === 1
  }
}
