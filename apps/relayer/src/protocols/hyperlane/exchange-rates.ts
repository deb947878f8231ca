import { LRUCache } from 'lru-cache'
import type { ExchangeRate, HyperlaneContracts } from './contracts.ts'

const MAX_AGE_MS = 30_000

/** Each route's exchange rate, read once for all its messages of the last half minute. */
export class ExchangeRates {
  readonly #rates = new LRUCache<string, Promise<ExchangeRate | undefined>>({ max: 10_000, ttl: MAX_AGE_MS })

  get(contracts: HyperlaneContracts, origin: number, destination: number): Promise<ExchangeRate | undefined> {
    const route = `${origin} ${destination}`
    const known = this.#rates.get(route)
    if (known) return known
    const rate = contracts.exchangeRate(destination)
    this.#rates.set(route, rate)
    rate.catch(() => this.#rates.delete(route))
    return rate
  }
}
