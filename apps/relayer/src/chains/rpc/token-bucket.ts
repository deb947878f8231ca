import type { RateLimit } from '../../config/types.ts'
import type { Priority } from '../../core/request-budget.ts'
import { backoffMs, type Clock } from '../../support/clock.ts'
import { clamp } from '../../support/numbers.ts'

/** This part of a limit may go at once. The rest is spread over its period. */
const BURST_PART = 0.2
const MIN_LEARNT_BURST = 10
/** The part of the burst that each priority leaves for those above it. */
const RESERVED: Record<Priority, number> = { delivery: 0, tip: 0.5, history: 0.75 }
const PAUSE = { minMs: 250, maxMs: 5_000 }
const HISTORY_PAUSE = { minMs: 500, maxMs: 30_000 }
/** Refusals that last this long mean a limit by the minute. Shorter ones lower the rate at most once in this time. */
const LONG_MS = 5_000
/** A limit that Ferry is still over shows again within so long, or so many turns, of a pause's end. */
const RECURS = { ms: 1_500, turns: 20 }
/** The least that `Retry-After` can ask for. */
const BRIEF_MS = 1_000
const LOWER_TO = 0.7
/** The part of a minute's accepted requests that the endpoint is trusted to accept again. */
const TRUSTED_PART = 0.9
/** A busy endpoint may refuse a request whatever Ferry's rate, so one refusal brings it no lower than this. */
const FIRST_PER_SECOND = 20
const MIN_PER_SECOND = 40 / 60
/**
 * A higher rate risks another pause, so it doubles in this many `pauses`, or in the `kept` part of the last such time.
 * The full rate is back within 30 s of a brief refusal, and within 15 minutes of repeated long ones.
 */
const DOUBLING = { pauses: 30, kept: 0.75, minMs: 10_000, firstMaxMs: 60_000, maxMs: 300_000 }

/** Refusals with no success between them. */
interface Streak {
  /** Its pauses together. Time in which nothing was asked says nothing of the endpoint. */
  pausedMs: number
  /** The part of that up to the last refusal, or to the end of its `Retry-After`. */
  refusingMs: number
  /** The rate was already lowered, and had gone unrefused for a while. */
  followsCalm: boolean
  refusals: number
  /** The rate when it began, and the rate after it if it stays short. */
  before: number
  lowered: number
  /** 0 when no rate had been learnt. */
  earlierDoublingMs: number
}

/** One endpoint's tokens. They come at the configured rate, or at a lower one that its refusals have shown. */
export class TokenBucket {
  /** The part of the configured limit that is this process's. */
  share = 1
  readonly #limit: RateLimit | undefined
  readonly #clock: Clock
  #tokens = { count: Number.POSITIVE_INFINITY, at: 0 }
  #pausedUntil = 0
  #history = { refusals: 0, pausedUntil: 0 }
  /** Accepted requests, as counts that fade over two seconds and over a minute. */
  #recent = { seconds: 0, minute: 0, at: 0 }
  #learnt = { perSecond: Number.POSITIVE_INFINITY, from: 0, doublingMs: DOUBLING.minMs }
  #streak: Streak | undefined
  #refusedAt = Number.NEGATIVE_INFINITY
  #loweredAt = Number.NEGATIVE_INFINITY

  constructor(limit: RateLimit | undefined, clock: Clock) {
    this.#limit = limit
    this.#clock = clock
  }

  /** The limit in force. Infinite while there is none. */
  get perSecond(): number {
    const { perSecond, from, doublingMs } = this.#learnt
    // A learnt rate holds at first, then rises ever faster, and at last is forgotten.
    const age = Math.max(0, this.#clock.uptime() - from) / doublingMs
    return Math.min(this.#configured, age < 3 ? perSecond * 2 ** (age * age) : Number.POSITIVE_INFINITY)
  }

  get isLowered(): boolean {
    return this.perSecond < this.#configured
  }

  /** Between two tokens. Under a configured limit, a burst and one period's tokens add up to that limit. */
  get turnMs(): number {
    return 1_000 / (this.perSecond * (this.#limit ? 1 - BURST_PART : 1))
  }

  /** The end of the last pause, on the clock's `uptime`. */
  opensAt(priority: Priority): number {
    return Math.max(this.#pausedUntil, priority === 'history' ? this.#history.pausedUntil : 0)
  }

  /** Until there is a token for this priority. One that is `overdue` may use what is reserved for others. */
  waitMs(priority: Priority, overdue = false): number {
    const pausedMs = Math.max(0, this.opensAt(priority) - this.#clock.uptime())
    const { turnMs } = this
    if (turnMs === 0) return pausedMs
    const missing = 1 + (overdue ? 0 : RESERVED[priority]) * (this.#burst - 1) - this.#count
    // Rounding must not leave a request just short of its turn.
    return pausedMs + (missing > 1e-6 ? missing * turnMs : 0)
  }

  take(): void {
    if (this.turnMs > 0) this.#tokens = { count: this.#count - 1, at: this.#clock.uptime() }
  }

  /** Gives no token for a time, and leaves the rate as it is. */
  pause(ms: number): void {
    this.#pausedUntil = Math.max(this.#pausedUntil, this.#clock.uptime() + ms)
  }

  accepted(priority: Priority, sentAt: number): void {
    if (priority === 'history') this.#history.refusals = 0
    if (sentAt > this.#refusedAt) this.#streak = undefined
    this.#countAccepted(1)
    // A refusal overtakes the answers to earlier requests.
    if (this.#streak) this.#learn(this.#streak)
  }

  /** Requests that were under way together count as one refusal. */
  refused(priority: Priority, sentAt: number, retryAfterMs = 0): void {
    const now = this.#clock.uptime()
    const openAt = Math.max(now, this.#pausedUntil)
    if (sentAt > this.#refusedAt) {
      this.#refusedAt = now
      this.#streak ??= this.#beginStreak(now)
      this.pause(backoffMs(this.#streak.refusals++, PAUSE))
    }
    this.pause(retryAfterMs)
    const streak = this.#streak
    if (streak) {
      streak.refusingMs = Math.max(streak.refusingMs, streak.pausedMs + now + retryAfterMs - openAt)
      streak.pausedMs += Math.max(0, this.#pausedUntil - openAt)
      this.#learn(streak)
    }
    this.#tokens = { count: 1, at: this.#pausedUntil }
    // An endpoint may refuse only the costly reads of history. Each refusal pauses deliveries too, so they must be rare.
    if (priority === 'history' && sentAt >= this.#history.pausedUntil)
      this.#history.pausedUntil = now + backoffMs(this.#history.refusals++, HISTORY_PAUSE)
  }

  get #configured(): number {
    return this.#limit ? (this.share * this.#limit.requests) / this.#limit.seconds : Number.POSITIVE_INFINITY
  }

  get #burst(): number {
    const whole = Math.max(1, BURST_PART * this.#configured * (this.#limit?.seconds ?? 1))
    return this.isLowered ? Math.min(whole, Math.max(MIN_LEARNT_BURST, BURST_PART * this.perSecond)) : whole
  }

  get #count(): number {
    const { count, at } = this.#tokens
    return Math.min(this.#burst, count + Math.max(0, this.#clock.uptime() - at) / this.turnMs)
  }

  #countAccepted(requests: number): void {
    const { seconds, minute, at } = this.#recent
    const now = this.#clock.uptime()
    const faded = (count: number, ms: number): number => count * Math.exp((at - now) / ms) + requests
    this.#recent = { seconds: faded(seconds, 2_000), minute: faded(minute, 60_000), at: now }
  }

  #beginStreak(now: number): Streak {
    this.#countAccepted(0)
    const before = this.perSecond
    const lowered =
      now - this.#loweredAt >= LONG_MS || !Number.isFinite(before)
        ? Math.min(LOWER_TO * before, Math.max(FIRST_PER_SECOND, LOWER_TO * this.#recent.seconds))
        : before
    const followsCalm =
      this.isLowered && now - this.#pausedUntil >= Math.max(RECURS.ms, RECURS.turns * this.turnMs)
    const earlierDoublingMs = this.isLowered ? this.#learnt.doublingMs : 0
    return { pausedMs: 0, refusingMs: 0, followsCalm, refusals: 0, before, lowered, earlierDoublingMs }
  }

  #learn({ pausedMs, refusingMs, followsCalm, refusals, before, lowered, earlierDoublingMs }: Streak): void {
    // Stray refusals would otherwise bring the rate ever lower, and it would never start to rise.
    if (followsCalm && refusals === 1 && pausedMs <= BRIEF_MS) return
    if (lowered < before) this.#loweredAt = this.#refusedAt
    const trusted = TRUSTED_PART * Math.min(before, this.#recent.minute / 60)
    const wanted = refusingMs >= LONG_MS ? trusted : Math.max(trusted, lowered)
    // The first long streak may be an outage and no limit at all.
    const maxMs = earlierDoublingMs > 0 ? DOUBLING.maxMs : DOUBLING.firstMaxMs
    this.#learnt = {
      perSecond: Math.min(before, Math.max(MIN_PER_SECOND, wanted)),
      from: this.#pausedUntil,
      doublingMs: clamp(
        Math.max(DOUBLING.pauses * pausedMs, DOUBLING.kept * earlierDoublingMs),
        DOUBLING.minMs,
        maxMs,
      ),
    }
  }
}
