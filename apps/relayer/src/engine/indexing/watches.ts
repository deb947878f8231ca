import type { ChainDriver, ChainWatch } from '../../core/chain-driver.ts'
import type { ListedWatch } from '../../core/stores.ts'
import { pauseForAge } from '../../support/clock.ts'
import type { EngineParts } from '../engine-parts.ts'

type WatchParts = Pick<EngineParts, 'store' | 'protocols' | 'loops'>

const IDLE_MS = 2_000
const LONGEST_REST_MS = 30_000
const PROTOCOL_TICK_MS = 200

/** One of the two lists of watches that the store keeps for a chain. */
export interface WatchList {
  kind: 'chain' | 'protocol'
  tickMs: number
  /** Each tick takes this many of the newest watches, and this many of the older ones in turn. */
  newest: number
  older: number
  /** How long each of these watches rests between two polls. */
  rests(watches: readonly ListedWatch[], now: number): number[]
  /** The level that each has reached; `undefined` for one that has not fired. */
  levels(watches: readonly ListedWatch[]): Promise<number | undefined>[]
}

/** What a protocol watches, such as validator sets. What has not come for long is less likely to come soon. */
export function protocolWatches(domain: number, { protocols }: Pick<WatchParts, 'protocols'>): WatchList {
  const range = { minMs: 0, maxMs: LONGEST_REST_MS }
  return {
    kind: 'protocol',
    tickMs: PROTOCOL_TICK_MS,
    newest: 64,
    older: 16,
    rests: (watches, now) => watches.map(({ wantedAt }) => pauseForAge(now - wantedAt, range, 1 / 60)),
    levels: (watches) =>
      watches.map(async ({ target }) =>
        target.kind === 'protocol'
          ? protocols.named(target.protocol)?.level?.(domain, target.query)
          : undefined,
      ),
  }
}

/** The chain's own state. One request reads many watches, so all go at the pace of the newest, or with a new head. */
export function chainWatches(chain: ChainDriver): WatchList {
  const range = { minMs: Math.max(chain.pollIntervalMs, chain.config.blockTimeMs), maxMs: LONGEST_REST_MS }
  let head: number | undefined
  return {
    kind: 'chain',
    tickMs: chain.pollIntervalMs,
    newest: 50,
    older: 50,
    rests(watches, now) {
      const waitedMs = now - Math.max(...watches.map(({ wantedAt }) => wantedAt))
      const seen = head
      head = chain.activity().head
      return watches.map(() => (head === seen ? pauseForAge(waitedMs, range, 1 / 10) : 0))
    },
    levels: (watches) => chain.levels(watches.map(({ target }) => target as ChainWatch)),
  }
}

/** Polls each watch of a list once, however many messages wait on it. */
export class WatchPoller {
  readonly #domain: number
  readonly #list: WatchList
  readonly #parts: WatchParts
  readonly #polling = new Set<string>()
  readonly #polledAt = new Map<string, number>()
  #offset = 0

  constructor(domain: number, list: WatchList, parts: WatchParts) {
    this.#domain = domain
    this.#list = list
    this.#parts = parts
  }

  /** Returns how long to pause. No watch is awaited, so a slow one holds up no other. */
  async step(): Promise<number> {
    const { clock } = this.#parts.loops
    const watches = await this.#page()
    const uptime = clock.uptime()
    for (const [key, at] of this.#polledAt) if (uptime - at > LONGEST_REST_MS) this.#polledAt.delete(key)
    if (watches.length === 0) return IDLE_MS
    const rests = this.#list.rests(watches, clock.now())
    const due = watches.filter(
      ({ key }, at) =>
        !this.#polling.has(key) &&
        uptime - (this.#polledAt.get(key) ?? Number.NEGATIVE_INFINITY) >= (rests[at] ?? 0),
    )
    const levels = due.length > 0 ? this.#list.levels(due) : []
    for (const [at, { key }] of due.entries()) {
      this.#polledAt.set(key, uptime)
      void this.#release(key, levels[at])
    }
    return Math.min(IDLE_MS, this.#list.tickMs)
  }

  async #page(): Promise<ListedWatch[]> {
    const { signals } = this.#parts.store
    const { kind, newest, older } = this.#list
    const { total, watches } = await signals.watches(this.#domain, kind, 0, newest)
    if (total <= newest) return watches
    if (newest + this.#offset >= total) this.#offset = 0
    const turn = await signals.watches(this.#domain, kind, newest + this.#offset, older)
    this.#offset += older
    return [...watches, ...turn.watches]
  }

  async #release(key: string, reached: Promise<number | undefined> | undefined): Promise<void> {
    this.#polling.add(key)
    try {
      const level = await reached
      if (level !== undefined) await this.#parts.store.signals.release([{ key, level }])
    } catch {
      // The poll is repeated after its rest, and the chain's other loops report an outage.
    } finally {
      this.#polling.delete(key)
    }
  }
}
