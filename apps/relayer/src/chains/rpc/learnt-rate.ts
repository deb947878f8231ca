import { clamp } from '../../support/numbers.ts'

const FIRST_PAUSE_MS = 250
const LAST_PAUSE_MS = 5_000
/** Refusals that last this long are taken for a limit by the minute, and not by the second. */
const LONG_REFUSAL_MS = 5_000
const LOWER_EVERY_MS = 5_000
const LOWER_TO = 0.7
/** The part of what the endpoint accepted in a minute that it is trusted to accept again. */
const TRUSTED_PART = 0.9
/** A busy endpoint may refuse a request whatever Ferry's rate, so one refusal brings it no lower than this. */
const FIRST_PER_SECOND = 20
const MIN_PER_SECOND = 40 / 60
/** Trying a higher rate risks the same refusals again, so the rate doubles in this multiple of their length. */
const DOUBLING_FACTOR = 30
const DOUBLING_MS = { least: 10_000, mostAtFirst: 60_000, most: 300_000 }
const DOUBLING_TIMES_TO_LIFT = 3

/** Counts events in each of the last 60 seconds. */
class RecentCounts {
  readonly #slots = Array.from({ length: 60 }, () => ({ second: 0, count: 0 }))

  add(now: number): void {
    const second = Math.floor(now / 1_000)
    const slot = this.#slots[second % this.#slots.length]
    if (!slot) return
    slot.count = slot.second === second ? slot.count + 1 : 1
    slot.second = second
  }

  inLast(seconds: number, now: number): number {
    const after = Math.floor(now / 1_000) - seconds
    return this.#slots.reduce((sum, { second, count }) => (second > after ? sum + count : sum), 0)
  }
}

/** Refusals with no success between them. */
interface Streak {
  since: number
  /** The last refusal, or the end of its `Retry-After`. */
  until: number
  refusals: number
  /** The rate in force when it began, and the rate after it if it stays short. */
  before: number
  lowered: number
  acceptedInMinute: number
  /** 0 when no rate had been learnt. */
  earlierDoublingMs: number
}

/** What one endpoint's refusals say of the rate that it allows. It has no I/O and no clock. */
export class LearntRate {
  /** Nothing may be sent before this time. */
  pausedUntil = 0
  readonly #accepted = new RecentCounts()
  #limit: { perSecond: number; from: number; doublingMs: number } | undefined
  #streak: Streak | undefined
  #refusedAt = Number.NEGATIVE_INFINITY
  #loweredAt = Number.NEGATIVE_INFINITY

  /** It stays near the rate that was learnt at first, then rises ever faster, and at last is infinite again. */
  perSecond(now: number): number {
    if (!this.#limit) return Number.POSITIVE_INFINITY
    const { perSecond, from, doublingMs } = this.#limit
    const age = Math.max(0, now - from) / doublingMs
    return age < DOUBLING_TIMES_TO_LIFT ? perSecond * 2 ** (age * age) : Number.POSITIVE_INFINITY
  }

  accepted(sentAt: number, now: number): void {
    this.#accepted.add(now)
    if (!this.#streak) return
    if (sentAt > this.#refusedAt) this.#streak = undefined
    else {
      // A refusal overtakes the answers to earlier requests.
      this.#streak.acceptedInMinute++
      this.#learn(this.#streak)
    }
  }

  pause(until: number): void {
    this.pausedUntil = Math.max(this.pausedUntil, until)
  }

  /** Requests that were under way together count as one refusal. `configured` is the operator's rate. */
  refused(sentAt: number, now: number, retryAfterMs: number | undefined, configured: number): void {
    this.pause(now + (retryAfterMs ?? 0))
    if (sentAt > this.#refusedAt) {
      this.#refusedAt = now
      this.#streak ??= this.#beginStreak(now, configured)
      this.pause(now + Math.min(LAST_PAUSE_MS, FIRST_PAUSE_MS * 2 ** this.#streak.refusals++))
    }
    if (!this.#streak) return
    this.#streak.until = Math.max(this.#streak.until, now + (retryAfterMs ?? 0))
    this.#learn(this.#streak)
  }

  #beginStreak(now: number, configured: number): Streak {
    const learnt = this.perSecond(now)
    const before = Math.min(learnt, configured)
    let lowered = before
    if (now - this.#loweredAt >= LOWER_EVERY_MS || !Number.isFinite(before)) {
      this.#loweredAt = now
      lowered = Math.min(
        LOWER_TO * before,
        Math.max(FIRST_PER_SECOND, LOWER_TO * this.#accepted.inLast(2, now)),
      )
    }
    return {
      since: now,
      until: now,
      refusals: 0,
      before,
      lowered,
      acceptedInMinute: this.#accepted.inLast(60, now),
      earlierDoublingMs: Number.isFinite(learnt) ? (this.#limit?.doublingMs ?? 0) : 0,
    }
  }

  #learn({ since, until, before, lowered, acceptedInMinute, earlierDoublingMs }: Streak): void {
    const lengthMs = this.pausedUntil - since
    const trusted = TRUSTED_PART * Math.min(before, acceptedInMinute / 60)
    const wanted = until - since >= LONG_REFUSAL_MS ? trusted : Math.max(trusted, lowered)
    // The first long streak may be an outage and no limit at all.
    const most = earlierDoublingMs > 0 ? DOUBLING_MS.most : DOUBLING_MS.mostAtFirst
    this.#limit = {
      perSecond: Math.min(before, Math.max(MIN_PER_SECOND, wanted)),
      from: this.pausedUntil,
      doublingMs: clamp(Math.max(DOUBLING_FACTOR * lengthMs, earlierDoublingMs / 2), DOUBLING_MS.least, most),
    }
  }
}
