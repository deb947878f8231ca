import { LRUCache } from 'lru-cache'
import pLimit from 'p-limit'
import type { Hex } from 'viem'
import type { Preparation } from '../../core/preparation.ts'

/** How many of a recipient's messages are prepared at once, before any has shown what they cost. */
const FIRST_WINDOW = 32
const COSTLY = {
  /** For each costly recipient, and for all of them together. */
  window: 4,
  atOnce: 8,
  /** How many of a recipient's messages may queue in memory. */
  queued: 32,
  rememberedMs: 60_000,
  /** The others come back no sooner than this, one after another. */
  soonestMs: 2_000,
  spacingMs: 200,
}
const MAX_COSTLY_RECIPIENTS = 10_000

interface Line {
  running: number
  /** Grows by one with each preparation, so it doubles with each round. */
  window: number
  waiting: ((admitted: boolean) => void)[]
}

export interface MeteredPreparation {
  preparation: Preparation
  costly: boolean
}

/**
 * Keeps the messages of a recipient whose ISM is costly to resolve from crowding out those of others. There is one
 * for each destination.
 */
export class RecipientQueue {
  readonly #lines = new Map<Hex, Line>()
  readonly #costly = new LRUCache<Hex, { bookedUntil: number }>({
    max: MAX_COSTLY_RECIPIENTS,
    ttl: COSTLY.rememberedMs,
  })
  readonly #costlyTurns = pLimit(COSTLY.atOnce)

  /** Calls `prepare` in this tick if the recipient has room, so that its reads join those of other messages. */
  async run(recipient: Hex, prepare: () => Promise<MeteredPreparation>): Promise<Preparation> {
    const line = this.#lines.get(recipient) ?? { running: 0, window: FIRST_WINDOW, waiting: [] }
    this.#lines.set(recipient, line)
    if (line.waiting.length === 0 && line.running < this.#windowOf(recipient, line)) line.running++
    else if (!(await this.#queue(recipient, line))) return this.#putOff(recipient)
    try {
      const { preparation, costly } = await (this.#costly.has(recipient)
        ? this.#costlyTurns(prepare)
        : prepare())
      if (costly) this.#costly.set(recipient, this.#costly.get(recipient) ?? { bookedUntil: 0 })
      else line.window++
      return preparation
    } finally {
      line.running--
      this.#advance(recipient, line)
    }
  }

  #windowOf(recipient: Hex, { window }: Line): number {
    return this.#costly.has(recipient) ? COSTLY.window : window
  }

  #queue(recipient: Hex, line: Line): Promise<boolean> {
    return new Promise((resolve) => {
      line.waiting.push(resolve)
      this.#advance(recipient, line)
    })
  }

  #advance(recipient: Hex, line: Line): void {
    if (this.#costly.has(recipient)) for (const settle of line.waiting.splice(COSTLY.queued)) settle(false)
    for (const settle of line.waiting.splice(
      0,
      Math.max(0, this.#windowOf(recipient, line) - line.running),
    )) {
      line.running++
      settle(true)
    }
    if (line.running === 0) this.#lines.delete(recipient)
  }

  #putOff(recipient: Hex): Preparation {
    const booking = this.#costly.get(recipient) ?? { bookedUntil: 0 }
    const now = Date.now()
    booking.bookedUntil = Math.max(booking.bookedUntil + COSTLY.spacingMs, now + COSTLY.soonestMs)
    const wait = {
      reason: 'recipient-busy',
      detail: "Its recipient's ISM is costly to resolve, so that recipient's messages take turns.",
      remedy: 'It goes on by itself. A smaller ISM tree, with shorter answers, would not wait.',
      retry: booking.bookedUntil - now,
    }
    return { status: 'waiting', wait }
  }
}
