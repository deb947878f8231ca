import type { ListedWatch } from '../../core/stores.ts'
import { clamp } from '../../support/numbers.ts'
import type { EngineParts } from '../engine-parts.ts'

type WatchParts = Pick<EngineParts, 'store' | 'protocols'>

const TICK_MS = 200
const IDLE_MS = 2_000
const NEWEST = 64
const OLDER_PER_TICK = 16

/** What a message has just begun to wait for is likely to come soon; what has not come for long, less so. */
function pollIntervalMs(waitedMs: number): number {
  if (waitedMs < 30_000) return 0
  if (waitedMs < 600_000) return 1_000
  return clamp(waitedMs / 1_000, 3_000, 30_000)
}

/** Polls what a protocol watches for one chain, such as a validator set: once, however many messages wait. */
export class ProtocolWatches {
  readonly #domain: number
  readonly #parts: WatchParts
  readonly #polling = new Set<string>()
  readonly #restUntil = new Map<string, number>()
  #offset = NEWEST

  constructor(domain: number, parts: WatchParts) {
    this.#domain = domain
    this.#parts = parts
  }

  /** Returns how long to pause. No watch is awaited, so a slow one holds up no other. */
  async step(): Promise<number> {
    const { signals } = this.#parts.store
    const { total, watches } = await signals.watches(this.#domain, 'protocol', 0, NEWEST)
    if (total > NEWEST) {
      if (this.#offset >= total) this.#offset = NEWEST
      watches.push(...(await signals.watches(this.#domain, 'protocol', this.#offset, OLDER_PER_TICK)).watches)
      this.#offset += OLDER_PER_TICK
    }
    const now = Date.now()
    for (const [key, until] of this.#restUntil) if (until <= now) this.#restUntil.delete(key)
    for (const watch of watches) {
      const restMs = pollIntervalMs(now - watch.wantedAt)
      if (this.#polling.has(watch.key) || (restMs > 0 && this.#restUntil.has(watch.key))) continue
      this.#restUntil.set(watch.key, now + restMs)
      this.#polling.add(watch.key)
      // A failed poll is repeated on the next tick, and outages are reported by the chain's other loops.
      this.#poll(watch)
        .catch(() => undefined)
        .finally(() => this.#polling.delete(watch.key))
    }
    return total > 0 ? TICK_MS : IDLE_MS
  }

  async #poll({ key, target }: ListedWatch): Promise<void> {
    if (target.kind !== 'protocol') return
    const { protocols, store } = this.#parts
    const level = await protocols.named(target.protocol)?.level?.(this.#domain, target.query)
    if (level !== undefined) await store.signals.release([{ key, level }])
  }
}
