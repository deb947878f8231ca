import type { Subscription } from '../../core/indexing/event-source.ts'

/** How long after a read has shown an event its push may still come. */
const PUSH_PATIENCE_MS = 5_000
/** How long a subscription that has left out an event is not relied on, unless it pushes another. */
const DISTRUST_MS = 600_000
/** Longer than any chain takes to finalize a block. A pushed block that is still not indexed was never real. */
const PUSH_MEMORY_MS = 3_600_000

/** What a subscription has pushed, and whether it can be relied on. */
export class Pushes {
  readonly #subscription: Pick<Subscription, 'live' | 'reconnect'>
  #highest = { block: -1, at: 0 }
  #unpushedSince: number | undefined
  #distrustedUntil = 0

  constructor(subscription: Pick<Subscription, 'live' | 'reconnect'>) {
    this.#subscription = subscription
  }

  /** The subscription has pushed an event of this block. */
  notePush(block: number, now: number): void {
    if (block >= this.#highestAt(now)) this.#highest = { block, at: now }
    this.#unpushedSince = undefined
    this.#distrustedUntil = 0
  }

  /** A read has shown an event in this block. */
  noteEvent(block: number, now: number): void {
    if (this.#subscription.live && block > this.#highestAt(now)) this.#unpushedSince ??= now
  }

  /** Whether the tip may wait for pushes. A subscription that has left out an event is made again. */
  covers(tip: number, now: number): boolean {
    if (now - (this.#unpushedSince ?? now) > PUSH_PATIENCE_MS) {
      this.#unpushedSince = undefined
      this.#distrustedUntil = now + DISTRUST_MS
      this.#subscription.reconnect()
    }
    const isTrusted = this.#unpushedSince === undefined && now >= this.#distrustedUntil
    return this.#subscription.live && isTrusted && tip >= this.#highestAt(now)
  }

  #highestAt(now: number): number {
    return now - this.#highest.at < PUSH_MEMORY_MS ? this.#highest.block : -1
  }
}
