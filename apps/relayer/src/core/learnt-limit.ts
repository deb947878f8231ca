import { type Clock, systemClock } from '../support/clock.ts'
import { chunk, halves } from '../support/collections.ts'
import { isRpcError, type RpcError } from './rpc-error.ts'

/** Whether the request's size could be why it failed. A limit may come in any words. */
export const mayBeTooLarge = (error: unknown): error is RpcError => isRpcError(error, 'range', 'other')

/**
 * A size that a node limits without saying so: blocks in a log query, accounts in a request, gas or bytes in a
 * transaction. A refusal halves it. It lapses, because the limit may be lifted, or may never have been the cause.
 */
export class LearntLimit {
  readonly #lastsMs: number
  readonly #clock: Clock
  #learnt: { cap: number; until: number } | undefined
  #passed = 0

  constructor(lastsMs: number, clock: Clock = systemClock) {
    this.#lastsMs = lastsMs
    this.#clock = clock
  }

  /** Infinite while nothing is known. */
  get cap(): number {
    const learnt = this.#learnt
    return learnt && this.#clock.uptime() < learnt.until ? learnt.cap : Number.POSITIVE_INFINITY
  }

  /** The largest size that has passed, and has not been refused since. */
  get proven(): number {
    return this.#passed
  }

  /** One refusal of a size that has passed is then taken for a passing fault. A second in a row is believed. */
  passed(size: number): void {
    this.#passed = Math.max(this.#passed, size)
  }

  /** `stated` is the limit that the refusal named. It is believed only if it explains the refusal. */
  refused(size: number, stated?: number): void {
    if (size <= this.#passed) {
      this.#passed = 0
      return
    }
    const cap =
      stated !== undefined && stated >= 1 && stated < size ? stated : Math.max(1, Math.floor(size / 2))
    if (cap < this.cap) this.#learnt = { cap, until: this.#clock.uptime() + this.#lastsMs }
  }

  /** Makes as many requests as these items need, with at most `most` in each, and returns the answers in order. */
  async inGroups<Item, Answer>(
    items: readonly Item[],
    request: (group: Item[]) => Promise<Answer>,
    most = Number.POSITIVE_INFINITY,
  ): Promise<Answer[]> {
    const groups = chunk(items, Math.min(most, this.cap))
    return (await Promise.all(groups.map((group) => this.#ask(group, request)))).flat()
  }

  /** A refusal is put down to the size only once half as many have passed. */
  async #ask<Item, Answer>(group: Item[], request: (group: Item[]) => Promise<Answer>): Promise<Answer[]> {
    try {
      const answer = await request(group)
      this.passed(group.length)
      return [answer]
    } catch (error) {
      if (group.length === 1 || !mayBeTooLarge(error)) throw error
    }
    const [first, second] = halves(group)
    const answers = await this.#ask(first, request)
    this.refused(group.length, first.length)
    return [...answers, ...(await this.inGroups(second, request))]
  }
}
