import { LRUCache } from 'lru-cache'
import pLimit from 'p-limit'
import type { Hex } from 'viem'
import type { Preparation } from '../../core/preparation.ts'

/** How many of a recipient's messages are prepared at once, before any has shown what they cost. */
const FIRST_WINDOW = 32
/** A request that hangs shows no cost, and must not hold up the recipient's later messages until it times out. */
const WIDEN_AFTER_MS = 1_500
/** In a busier process, the preparations themselves may be what is slow. */
const IDLE_UTILIZATION = 0.25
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

/** One recipient's preparations that are under way. */
interface Load {
  running: number
  /** Grows by two with each preparation, so it triples with each round. */
  window: number
  waiting: ((admitted: boolean) => void)[]
  widening?: NodeJS.Timeout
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
  readonly #loads = new Map<Hex, Load>()
  readonly #costly = new LRUCache<Hex, { bookedUntil: number }>({
    max: MAX_COSTLY_RECIPIENTS,
    ttl: COSTLY.rememberedMs,
  })
  readonly #costlyTurns = pLimit(COSTLY.atOnce)

  /** Calls `prepare` in this tick if the recipient has room, so that its reads join those of other messages. */
  async run(recipient: Hex, prepare: () => Promise<MeteredPreparation>): Promise<Preparation> {
    const load = this.#loads.get(recipient) ?? { running: 0, window: FIRST_WINDOW, waiting: [] }
    this.#loads.set(recipient, load)
    if (load.waiting.length === 0 && this.#room(recipient, load) > 0) load.running++
    else if (!(await this.#queue(recipient, load))) return this.#putOff(recipient)
    try {
      const work = this.#costly.has(recipient) ? this.#costlyTurns(prepare) : prepare()
      const { preparation, costly } = await work
      if (costly) this.#costly.set(recipient, this.#costly.get(recipient) ?? { bookedUntil: 0 })
      else load.window += 2
      return preparation
    } finally {
      load.running--
      this.#advance(recipient, load)
    }
  }

  #room(recipient: Hex, { window, running }: Load): number {
    return (this.#costly.has(recipient) ? COSTLY.window : window) - running
  }

  /** Ends in false if the recipient is costly and its queue is full. */
  #queue(recipient: Hex, load: Load): Promise<boolean> {
    return new Promise((resolve) => {
      load.waiting.push(resolve)
      this.#advance(recipient, load)
    })
  }

  #advance(recipient: Hex, load: Load): void {
    if (this.#costly.has(recipient)) for (const settle of load.waiting.splice(COSTLY.queued)) settle(false)
    const admitted = load.waiting.splice(0, Math.max(0, this.#room(recipient, load)))
    load.running += admitted.length
    for (const settle of admitted) settle(true)
    if (load.running === 0) this.#loads.delete(recipient)
    if (load.waiting.length > 0) load.widening ??= this.#widenLater(recipient, load)
  }

  #widenLater(recipient: Hex, load: Load): NodeJS.Timeout {
    const before = performance.eventLoopUtilization()
    const widen = (): void => {
      load.widening = undefined
      if (load.waiting.length === 0) return
      const isIdle = performance.eventLoopUtilization(before).utilization < IDLE_UTILIZATION
      if (isIdle && !this.#costly.has(recipient)) load.window *= 2
      this.#advance(recipient, load)
    }
    return setTimeout(widen, WIDEN_AFTER_MS).unref()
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
