import type { RateLimit } from '../../config/types.ts'
import { PRIORITIES, type Priority } from '../../core/request-budget.ts'
import { LearntRate } from './learnt-rate.ts'
import { MAX_RETRY_AFTER_MS } from './retry-after.ts'

export const MAX_QUEUED = 1_000
/** Long enough to wait out any `Retry-After`. */
export const MAX_WAIT_MS = MAX_RETRY_AFTER_MS + 15_000
/** This part of a configured limit may go at once. The rest is spread over its period. */
const BURST_PART = 0.2
const MIN_LEARNT_BURST = 10
/** The part of the burst that each priority leaves for those above it. */
const RESERVED: Record<Priority, number> = { delivery: 0, tip: 0.5, history: 0.75 }
/** A priority that has waited this many turns gets the next, so that none starves. */
const PATIENCE_TURNS: Record<Priority, number> = { delivery: Number.POSITIVE_INFINITY, tip: 4, history: 10 }
const HISTORY_REST_MS = { first: 500, last: 30_000 }
/** Keeps rounding from leaving a request just short of its turn. */
const EPSILON = 1e-6

interface Pace {
  perMs: number
  burst: number
}

interface Queue<T> {
  waiters: { item: T; since: number }[]
  servedAt: number
}

/**
 * Decides when each request to one endpoint may go: a token bucket with a queue for each priority. It has no I/O
 * and no clock.
 */
export class RequestBudget<T> {
  /** The part of the configured limit that is this process's. */
  share = 1
  readonly #limit: RateLimit | undefined
  readonly #learnt = new LearntRate()
  readonly #queues: Record<Priority, Queue<T>> = {
    delivery: { waiters: [], servedAt: 0 },
    tip: { waiters: [], servedAt: 0 },
    history: { waiters: [], servedAt: 0 },
  }
  #bucket = { tokens: Number.POSITIVE_INFINITY, at: 0 }
  #historyRest = { ms: 0, until: 0 }

  constructor(limit: RateLimit | undefined) {
    this.#limit = limit
  }

  /** The limit in force. Infinite while there is none. */
  perSecond(now: number): number {
    return Math.min(this.#configuredPerSecond, this.#learnt.perSecond(now))
  }

  /** Whether refusals hold the rate below the configured one. */
  isLowered(now: number): boolean {
    return this.#learnt.perSecond(now) < this.#configuredPerSecond
  }

  pausedMs(now: number): number {
    return Math.max(0, this.#learnt.pausedUntil - now)
  }

  queued(priority: Priority): number {
    return this.#queues[priority].waiters.length
  }

  /** About how long a new request would wait. It is 0 exactly when `take` would pass. */
  waitMs(priority: Priority, now: number): number {
    const pace = this.#pace(now)
    let ahead = 0
    for (const other of PRIORITIES) {
      ahead += this.queued(other)
      if (other === priority) break
    }
    const closedMs = Math.max(0, this.#opensAt(priority) - now)
    if (!pace) return Math.max(closedMs, Math.min(1, ahead))
    const turnMs = this.#msUntil(this.#needs(priority, pace), pace, now)
    return closedMs + Math.min(turnMs, PATIENCE_TURNS[priority] / pace.perMs) + ahead / pace.perMs
  }

  /** Takes a turn, if there is one at once. */
  take(priority: Priority, now: number): boolean {
    if (this.waitMs(priority, now) > 0) return false
    this.#spend(priority, now)
    return true
  }

  /** Returns false when the queue is full. */
  enqueue(item: T, priority: Priority, now: number): boolean {
    if (this.queued(priority) >= MAX_QUEUED) return false
    this.#queues[priority].waiters.push({ item, since: now })
    return true
  }

  /** Removes the requests whose turn it is, and those that have waited too long. `nextAt` is when to ask again. */
  release(now: number): { due: T[]; expired: T[]; nextAt: number | undefined } {
    const expired = this.removeQueued(now - MAX_WAIT_MS)
    const due: T[] = []
    for (;;) {
      const waiting = PRIORITIES.filter((priority) => this.queued(priority) > 0)
      const ready = waiting.filter((priority) => this.#turnAt(priority, now) <= now)
      const next = ready.findLast((priority) => this.#overdueAt(priority, now) <= now) ?? ready[0]
      const waiter = next && this.#queues[next].waiters.shift()
      if (!next || !waiter) {
        const times = waiting.map((priority) =>
          Math.min(this.#turnAt(priority, now), this.#oldestSince(priority) + MAX_WAIT_MS),
        )
        return { due, expired, nextAt: times.length > 0 ? Math.min(...times) : undefined }
      }
      this.#spend(next, now)
      due.push(waiter.item)
    }
  }

  /** Removes the requests that have waited since `time` or longer. */
  removeQueued(time: number): T[] {
    return Object.values(this.#queues).flatMap(({ waiters }) => {
      const kept = waiters.findIndex(({ since }) => since > time)
      return waiters.splice(0, kept < 0 ? waiters.length : kept).map(({ item }) => item)
    })
  }

  accepted(priority: Priority, sentAt: number, now: number): void {
    this.#learnt.accepted(sentAt, now)
    if (priority === 'history') this.#historyRest.ms = 0
  }

  refused(priority: Priority, sentAt: number, now: number, retryAfterMs?: number): void {
    this.#learnt.refused(sentAt, now, retryAfterMs, this.#configuredPerSecond)
    this.#bucket = { tokens: 1, at: this.#learnt.pausedUntil }
    // An endpoint may refuse only the costly reads of history. Each refusal pauses deliveries too, so they must be rare.
    if (priority !== 'history' || sentAt < this.#historyRest.until) return
    const ms = Math.min(HISTORY_REST_MS.last, this.#historyRest.ms * 2 || HISTORY_REST_MS.first)
    this.#historyRest = { ms, until: now + ms }
  }

  /** Sends nothing for a time, and leaves the rate as it is. */
  pause(ms: number, now: number): void {
    this.#learnt.pause(now + ms)
  }

  get #configuredPerSecond(): number {
    const limit = this.#limit
    return limit ? (this.share * limit.requests) / limit.seconds : Number.POSITIVE_INFINITY
  }

  /** `undefined` while there is no limit. A burst and the refill of one period add up to the configured limit. */
  #pace(now: number): Pace | undefined {
    const perSecond = this.#learnt.perSecond(now)
    const learnt = Number.isFinite(perSecond)
      ? { perMs: perSecond / 1_000, burst: Math.max(MIN_LEARNT_BURST, BURST_PART * perSecond) }
      : undefined
    if (!this.#limit) return learnt
    const burst = Math.max(1, BURST_PART * this.share * this.#limit.requests)
    const perMs = ((1 - BURST_PART) * this.#configuredPerSecond) / 1_000
    if (!learnt || !this.isLowered(now)) return { perMs, burst }
    return { perMs: (1 - BURST_PART) * learnt.perMs, burst: Math.min(burst, learnt.burst) }
  }

  #tokens({ perMs, burst }: Pace, now: number): number {
    return Math.min(burst, this.#bucket.tokens + Math.max(0, now - this.#bucket.at) * perMs)
  }

  #msUntil(tokens: number, pace: Pace, now: number): number {
    const missing = tokens - this.#tokens(pace, now)
    return missing > EPSILON ? missing / pace.perMs : 0
  }

  #needs(priority: Priority, { burst }: Pace): number {
    return 1 + RESERVED[priority] * (burst - 1)
  }

  #spend(priority: Priority, now: number): void {
    const pace = this.#pace(now)
    if (pace) this.#bucket = { tokens: this.#tokens(pace, now) - 1, at: now }
    this.#queues[priority].servedAt = now
  }

  #opensAt(priority: Priority): number {
    return Math.max(this.#learnt.pausedUntil, priority === 'history' ? this.#historyRest.until : 0)
  }

  #oldestSince(priority: Priority): number {
    return this.#queues[priority].waiters[0]?.since ?? Number.POSITIVE_INFINITY
  }

  /** Turns are counted from the end of a pause, so that deliveries are the first to follow it. */
  #overdueAt(priority: Priority, now: number): number {
    const pace = this.#pace(now)
    if (!pace) return Number.POSITIVE_INFINITY
    const since = Math.max(
      this.#oldestSince(priority),
      this.#queues[priority].servedAt,
      this.#opensAt(priority),
    )
    // Half a turn early, or a timer that fires late would miss the turn that is meant.
    return since + (PATIENCE_TURNS[priority] - 0.5) / pace.perMs
  }

  /** When the oldest request of a priority could go, if no other did. */
  #turnAt(priority: Priority, now: number): number {
    const pace = this.#pace(now)
    if (!pace) return this.#opensAt(priority)
    const plenty = now + this.#msUntil(this.#needs(priority, pace), pace, now)
    const overdue = Math.max(this.#overdueAt(priority, now), now + this.#msUntil(1, pace, now))
    return Math.max(this.#opensAt(priority), Math.min(plenty, overdue))
  }
}
