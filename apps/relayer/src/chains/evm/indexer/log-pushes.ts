import type { Subscription } from '../subscription.ts'

/** How long after a query has shown a log its push may still come. */
const PUSH_PATIENCE_MS = 5_000
/** How long a subscription that has left out a log is not relied on, unless it pushes another. */
const DISTRUST_MS = 600_000
/** Longer than any chain takes to finalize a block. A pushed block that is still not indexed was never real. */
const PUSH_MEMORY_MS = 3_600_000

/** What a subscription to the chain's logs has pushed, and whether it can be relied on. Pushes are never stored. */
export class LogPushes {
  /** When the last push came. */
  at = 0
  readonly #subscription: Pick<Subscription, 'live' | 'reconnect'>
  #highest = { block: -1, at: 0 }
  #unpushedSince: number | undefined
  #distrustedUntil = 0

  constructor(subscription: Pick<Subscription, 'live' | 'reconnect'>) {
    this.#subscription = subscription
  }

  /** `log` is unset when the subscription has only just begun. */
  notePush(log: unknown, now: number): void {
    this.at = now
    const block = Number(Object(log).blockNumber)
    if (!Number.isSafeInteger(block)) return
    if (block >= this.#highestAt(now)) this.#highest = { block, at: now }
    this.#unpushedSince = undefined
    this.#distrustedUntil = 0
  }

  /** A query has shown a log in this block. */
  noteLog(block: number, now: number): void {
    if (this.#subscription.live && block > this.#highestAt(now)) this.#unpushedSince ??= now
  }

  /** Whether the tip may wait for pushes. A subscription that has left out a log is made again. */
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
