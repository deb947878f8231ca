import type { Hex } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import { LRUCache } from 'lru-cache'
import { LIMITS } from '../limits.ts'
import { TokenBucket } from '../pacing.ts'
import type { BuildRequest } from '../types/request.ts'

const BURST_SECONDS = 4
const REMEMBERED = 50_000
/** Longer than the slowest poll of a message that found its gateway busy. */
const ACTIVE_MS = 60_000

const bucketOf = (perSecond: number): TokenBucket => new TokenBucket(perSecond, perSecond * BURST_SECONDS)

/** One host's rate. A part is shared equally among the apps that ask, and the rest goes to whoever comes first. */
class HostRate {
  readonly #fair = bucketOf(LIMITS.gatewayFairRate)
  readonly #spare = bucketOf(LIMITS.gatewayRate - LIMITS.gatewayFairRate)
  /** In the order in which they last asked. */
  readonly #apps = new Map<string, { askedAt: number; turnAt: number }>()

  take(app: string): boolean {
    const now = performance.now()
    const turnAt = Math.max(
      this.#apps.get(app)?.turnAt ?? Number.NEGATIVE_INFINITY,
      now - BURST_SECONDS * 1_000,
    )
    const own = { askedAt: now, turnAt }
    this.#apps.delete(app)
    this.#apps.set(app, own)
    for (const [other, { askedAt }] of this.#apps) {
      if (askedAt > now - ACTIVE_MS) break
      this.#apps.delete(other)
    }
    if (turnAt > now || this.#fair.take(1) === 0) return this.#spare.take(1) === 1
    // One share is left over for an app that has not asked yet.
    own.turnAt += ((this.#apps.size + 1) * 1_000) / LIMITS.gatewayFairRate
    return true
  }
}

/** Limits what asking gateways again and again can cost: in their requests, and in the relayer's signatures. */
export class GatewayBudget {
  readonly #asked = new LRUCache<string, true>({ max: REMEMBERED })
  readonly #rates = new LRUCache<string, HostRate>({ max: 10_000 })
  readonly #signatures = new ReadCache<{ signature: Hex | undefined }>({ max: REMEMBERED })

  /**
   * Whether this host may be asked now. A message's first request always may, so that no backlog delays a
   * new message. Anyone can send to any recipient, so an app is a sender and a recipient together.
   */
  admit(host: string, { messageId, message, mode }: BuildRequest): boolean {
    if (mode === 'survey') return true
    if (!this.#asked.get(messageId + host)) {
      this.#asked.set(messageId + host, true)
      return true
    }
    const rate = this.#rates.get(host) ?? new HostRate()
    this.#rates.set(host, rate)
    return rate.take(`${message.origin}${message.sender} ${message.destination}${message.recipient}`)
  }

  /** A key in a KMS is billed by the signature, so each hash is signed once. */
  async sign(hash: Hex, { destination }: BuildRequest): Promise<Hex | undefined> {
    const key = `${destination.relayers[0]}${hash}`
    const signed = await this.#signatures.get(key, async () => ({
      signature: await destination.signHash(hash),
    }))
    return signed.signature
  }
}
