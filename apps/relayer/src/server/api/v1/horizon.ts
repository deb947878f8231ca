// How far back the records go, so that nobody takes an empty list for "nothing was sent".
import { within } from '@ferry/io/timing'
import { LRUCache } from 'lru-cache'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import type { Filter } from '../../../store/records/queries.ts'
import { systemClock } from '../../../support/clock.ts'
import { duration } from '../../../support/format.ts'
import type { Horizon } from './types.ts'

type Parts = Pick<EngineParts, 'config' | 'store' | 'network'>

const BLOCK_TIME_MS = 1_000
/** A Solana leader that is away leaves this many slots in a row with no block, and so with no time. */
const SKIPPED_SLOTS = 4
const RETRY_MS = 30_000

/** From which block on every message of an origin has been read. */
export interface Reach {
  chain: string
  /** Unset for a chain that has no index yet, or is still reading its history. */
  block?: number
  /** The block's time, if the chain gave it. */
  at?: number
  isReading?: boolean
}

export interface Records {
  reaches: readonly Reach[]
  /** Finished messages from before this may have been pruned. */
  keptSince: number
  /** The search used an index that still lacks records. */
  isFilling: boolean
}

export function horizonOf({ reaches, keptSince, isFilling }: Records, now: number): Horizon {
  const since = Math.min(now, Math.max(keptSince, ...reaches.map(({ at = 0 }) => at)))
  const time = `${new Date(since).toISOString().replace(/\.\d+Z/, 'Z')}, ${duration(now - since)} ago`
  const undated = reaches.filter(({ at }) => at === undefined)
  const reading = reaches.filter(({ isReading }) => isReading).map(({ chain }) => chain)
  const sentences = [
    `Ferry's records go back ${undated.length > 0 ? 'at most ' : ''}to ${time}.`,
    ...undated
      .filter(({ isReading }) => !isReading)
      .map(({ chain, block }) =>
        block === undefined ? `${chain} is not indexed yet.` : `Those of ${chain} start at block ${block}.`,
      ),
    reading.length > 0 && `It is still reading the history of ${reading.join(', ')}.`,
    isFilling && 'It is still indexing stored messages by account and route, so try again soon.',
    'For an earlier message, give its transaction to ferry explain, which asks the chains.',
  ]
  return { since: undated.length > 0 ? undefined : since, detail: sentences.filter(Boolean).join(' ') }
}

export class Horizons {
  readonly #parts: Parts
  readonly #times = new LRUCache<string, { at?: number }>({ max: 1_000 })

  constructor(parts: Parts) {
    this.#parts = parts
  }

  async of({ origin, transfers }: Filter): Promise<Horizon> {
    const { config, store, network } = this.#parts
    const own = origin === undefined ? undefined : network.find(origin)
    const [reaches, prunedUntil, filledAt] = await Promise.all([
      Promise.all((own ? [own] : network.chains).map((chain) => this.#reachOf(chain))),
      store.messages.prunedUntil(),
      store.accounts.filledAt(),
    ])
    const now = systemClock.now()
    const keptSince = Math.max(prunedUntil, now - config.retention.seconds * 1_000)
    return horizonOf(
      { reaches, keptSince, isFilling: transfers !== undefined && filledAt === undefined },
      now,
    )
  }

  async #reachOf({ name, config: { domainId } }: ChainDriver): Promise<Reach> {
    const cursor = await this.#parts.store.index(domainId).cursor()
    if (!cursor) return { chain: name }
    if (cursor.backfill.length > 0) return { chain: name, isReading: true }
    const block = Math.max(cursor.from, ...cursor.unreachable.map(({ to }) => to + 1))
    const key = `${domainId}:${block}`
    if (!this.#times.has(key)) {
      // The console polls, so a chain that fails is neither asked nor waited for each time.
      this.#times.set(key, {}, { ttl: RETRY_MS })
      const dating = this.#timeOf(domainId, block, cursor.tip).then(
        (at) => at && this.#times.set(key, { at }),
      )
      await within(dating, BLOCK_TIME_MS).catch(() => undefined)
    }
    return { chain: name, block, at: this.#times.get(key)?.at }
  }

  async #timeOf(domain: number, block: number, tip: number): Promise<number | undefined> {
    const { history } = this.#parts.network.chain(domain)
    for (let next = block; next <= block + SKIPPED_SLOTS; next++) {
      const at = await history.timeOf(Math.min(next, tip))
      // A genesis block may have the time 0.
      if (at !== undefined) return Math.max(at, 1)
    }
    return undefined
  }
}
