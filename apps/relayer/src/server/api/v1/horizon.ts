// How far back the records go, so that nobody takes an empty list for "nothing was sent".
import { ReadCache } from '@ferry/io/read-cache'
import { within } from '@ferry/io/timing'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { Cursor } from '../../../core/indexing/cursor.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import type { Filter } from '../../../store/records/queries.ts'
import { systemClock } from '../../../support/clock.ts'
import { duration } from '../../../support/format.ts'
import type { Horizon } from './types.ts'

type Parts = Pick<EngineParts, 'config' | 'store' | 'network'>

const BLOCK_TIME_MS = 2_000
/** A Solana leader that is away leaves this many slots in a row with no block, and so with no time. */
const SKIPPED_SLOTS = 4
const BLOCK_TIMES = { max: 1_000, ttl: 3_600_000 }

/** From which block on every message of an origin has been read. Unset for a chain that has no index yet. */
export interface Reach {
  chain: string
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

const firstWholeBlock = ({ from, backfill, unreachable }: Cursor): number =>
  Math.max(from, ...[...backfill, ...unreachable].map(({ to }) => to + 1))

export function horizonOf({ reaches, keptSince, isFilling }: Records, now: number): Horizon {
  const since = Math.min(now, Math.max(keptSince, ...reaches.map(({ at = 0 }) => at)))
  const time = `${new Date(since).toISOString().replace(/\.\d+Z/, 'Z')}, ${duration(now - since)} ago`
  const undated = reaches.filter(({ at }) => at === undefined)
  const reading = reaches.filter(({ isReading }) => isReading).map(({ chain }) => chain)
  const sentences = [
    `Ferry's records go back ${undated.length > 0 ? 'at most ' : ''}to ${time}.`,
    ...undated.map(({ chain, block }) =>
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
  readonly #times = new ReadCache<{ at?: number }>(BLOCK_TIMES)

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
    const { store, network } = this.#parts
    const cursor = await store.index(domainId).cursor()
    if (!cursor) return { chain: name }
    const block = firstWholeBlock(cursor)
    const read = async (): Promise<{ at?: number }> => {
      for (let next = block; next <= block + SKIPPED_SLOTS; next++) {
        const at = await network.chain(domainId).history.timeOf(Math.min(next, cursor.tip))
        if (at !== undefined) return { at }
      }
      return {}
    }
    const time = await within(this.#times.get(`${domainId}:${block}`, read), BLOCK_TIME_MS).catch(
      () => undefined,
    )
    return { chain: name, block, at: time?.at, isReading: cursor.backfill.length > 0 }
  }
}
