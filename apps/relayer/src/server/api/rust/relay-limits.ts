import { LRUCache } from 'lru-cache'
import type { RelayApiConfig } from '../../../config/types.ts'
import { LIMITS } from '../limits.ts'

const REMEMBERED_TRANSACTIONS = 10_000

/** How often one process takes `POST /relay`, from all clients together. */
export class RelayLimits {
  readonly #config: RelayApiConfig
  readonly #recent = new LRUCache<string, true>({ max: REMEMBERED_TRANSACTIONS, ttl: LIMITS.relay.repeatMs })
  #admittedAt: number[] = []

  constructor(config: RelayApiConfig) {
    this.#config = config
  }

  /** Counts a request and returns 0, or returns the seconds until there is room for one. */
  admit(now: number): number {
    const windowStart = now - this.#config.rateLimitWindowSecs * 1_000
    this.#admittedAt = this.#admittedAt.filter((at) => at > windowStart)
    if (this.#admittedAt.length >= this.#config.rateLimitMaxRequests)
      return Math.ceil(((this.#admittedAt[0] as number) - windowStart) / 1_000)
    this.#admittedAt.push(now)
    return 0
  }

  /** False for a repeat. */
  claim(transaction: string): boolean {
    if (this.#recent.has(transaction)) return false
    this.#recent.set(transaction, true)
    return true
  }

  release(transaction: string): void {
    this.#recent.delete(transaction)
  }
}
