import { type EndpointBudget, PRIORITIES, type Priority } from '../../core/request-budget.ts'
import { RpcError } from '../../core/rpc-error.ts'
import { type Clock, systemClock } from '../../support/clock.ts'
import type { Logger } from '../../support/log.ts'
import { sum } from '../../support/numbers.ts'
import type { RpcRequest } from './dialect.ts'
import type { RateLimits } from './published-limits.ts'
import { TokenBucket } from './token-bucket.ts'

/** An endpoint that asks for longer is tried once in this time, since a wrong header must not stop a chain. */
export const MAX_RETRY_AFTER_MS = 60_000
export const MAX_WAIT_MS = MAX_RETRY_AFTER_MS + 15_000
export const MAX_QUEUED = 1_000
/** A priority that has waited this many turns gets the next, so that none starves. The half is for late timers. */
const PATIENCE_TURNS: Record<Priority, number> = { delivery: 0, tip: 3.5, history: 9.5 }
const WARN_EVERY_MS = 300_000
/** A delivery's request that waits this long for the configured rate is worth a line in the log. */
const NOTABLE_WAIT_MS = 5_000
/** How long after a wait a loop may still be late because of it. */
const AFTERMATH_MS = 30_000
/** An endpoint that has accepted nothing for this long is down, whatever it calls that. */
const SILENT_MS = 2.5 * MAX_RETRY_AFTER_MS

interface Waiter {
  key: string
  method: string
  priority: Priority
  since: number
  send(waitedMs: number): Promise<unknown>
  callers: { resolve(reply: Promise<unknown>): void; reject(error: RpcError): void; onTurn?(): void }[]
}

/** Queues one endpoint's requests by priority for their tokens, and tells the operator when it must. */
export class Throttle {
  readonly bucket: TokenBucket
  readonly #perMethod: RateLimits['perMethod']
  readonly #methodBuckets = new Map<string, TokenBucket>()
  readonly #host: string
  readonly #log: Logger | undefined
  readonly #clock: Clock
  /** Oldest first, and keyed by the request, so that equal ones are sent once. */
  readonly #queues: Record<Priority, Map<string, Waiter>> = {
    delivery: new Map(),
    tip: new Map(),
    history: new Map(),
  }
  readonly #servedAt: Record<Priority, number> = { delivery: 0, tip: 0, history: 0 }
  #timer: NodeJS.Timeout | undefined
  #acceptedAt = Number.NEGATIVE_INFINITY
  #heldAt = Number.NEGATIVE_INFINITY
  #warned = { at: Number.NEGATIVE_INFINITY, perSecond: Number.POSITIVE_INFINITY }
  #owesRecovery = false

  constructor(host: string, limits: RateLimits, log?: Logger, clock: Clock = systemClock) {
    this.bucket = new TokenBucket(limits.total, clock)
    this.#perMethod = limits.perMethod
    this.#host = host
    this.#log = log
    this.#clock = clock
  }

  get status(): EndpointBudget {
    const { delivery, tip, history } = this.#queues
    const queued = { delivery: delivery.size, tip: tip.size, history: history.size }
    return { host: this.#host, perSecond: this.bucket.perSecond, queued }
  }

  get isHoldingBack(): boolean {
    const now = this.#clock.uptime()
    return now - this.#heldAt < AFTERMATH_MS && now - this.#acceptedAt < SILENT_MS
  }

  get pausedMs(): number {
    return Math.max(0, this.bucket.opensAt('delivery') - this.#clock.uptime())
  }

  /** About how long a new request would wait. It is 0 when only a limit on its method could hold it back. */
  waitMs(priority: Priority = 'delivery'): number {
    const { bucket } = this
    const ahead = sum(
      PRIORITIES.slice(0, PRIORITIES.indexOf(priority) + 1).map((other) => this.#queues[other].size),
    )
    const overdueMs = bucket.waitMs(priority, true) + PATIENCE_TURNS[priority] * bucket.turnMs
    return Math.min(bucket.waitMs(priority), overdueMs) + ahead * Math.max(1, bucket.turnMs)
  }

  /** Calls `send` in the request's turn, and `onTurn` too if it had to wait. */
  run(
    { method, params, maxBytes, priority = 'delivery' }: RpcRequest,
    send: Waiter['send'],
    onTurn?: () => void,
  ): Promise<unknown> {
    if (this.waitMs(priority) === 0 && this.#tokenWaitMs({ method, priority }) === 0) {
      this.#take(method)
      return send(0)
    }
    const queue = this.#queues[priority]
    const key = JSON.stringify([method, params, maxBytes])
    return new Promise((resolve, reject) => {
      if (!queue.has(key) && queue.size >= MAX_QUEUED)
        throw this.#error(method, `${MAX_QUEUED} requests already wait for its rate limit`)
      const waiter = queue.get(key) ?? {
        key,
        method,
        priority,
        since: this.#clock.uptime(),
        send,
        callers: [],
      }
      waiter.callers.push({ resolve, reject, onTurn })
      queue.set(key, waiter)
      this.#release()
    })
  }

  accepted(priority: Priority, sentAt: number): void {
    this.#acceptedAt = this.#clock.uptime()
    this.bucket.accepted(priority, sentAt)
    if (!this.#owesRecovery || this.bucket.isLowered) return
    this.#owesRecovery = false
    this.#log?.info(
      `RPC ${this.#host}: no longer refuses requests for their rate, and Ferry is back to full speed.`,
    )
  }

  refused(priority: Priority, sentAt: number, retryAfterMs: number | undefined): void {
    this.bucket.refused(priority, sentAt, retryAfterMs)
    this.#heldAt = this.bucket.opensAt('delivery')
    const pause = Math.ceil(this.pausedMs / 1_000)
    const warned = this.#warn(
      (perMinute) =>
        `refuses requests for their rate. Ferry pauses for ${pause} s, then sends at most ${perMinute} a minute, deliveries first, and speeds up again by itself. Set rpcRateLimit to what the provider allows, or add an endpoint.`,
    )
    this.#owesRecovery ||= warned
  }

  /** Fails the requests that have waited since `time` or longer, or all of them. */
  dropQueued(why: string, time = Number.POSITIVE_INFINITY): void {
    for (const queue of Object.values(this.#queues))
      for (const [key, { method, since, callers }] of queue) {
        if (since > time) break
        queue.delete(key)
        for (const { reject } of callers) reject(this.#error(method, why))
      }
    if (this.#heads.length === 0) clearTimeout(this.#timer)
  }

  /** A request takes a token from each. */
  #bucketsOf(method: string): TokenBucket[] {
    if (!this.#perMethod) return [this.bucket]
    const own = this.#methodBuckets.get(method) ?? new TokenBucket(this.#perMethod, this.#clock)
    this.#methodBuckets.set(method, own)
    own.share = this.bucket.share
    return [this.bucket, own]
  }

  #take(method: string): void {
    for (const bucket of this.#bucketsOf(method)) bucket.take()
  }

  #tokenWaitMs({ method, priority }: Pick<Waiter, 'method' | 'priority'>, overdue = false): number {
    return Math.max(...this.#bucketsOf(method).map((bucket) => bucket.waitMs(priority, overdue)))
  }

  /** The requests that could go next: the oldest of each priority, and of each method if methods have limits. */
  get #heads(): Waiter[] {
    return PRIORITIES.flatMap((priority) => {
      const heads = new Map<string, Waiter>()
      for (const waiter of this.#queues[priority].values()) {
        if (!heads.has(waiter.method)) heads.set(waiter.method, waiter)
        if (!this.#perMethod) break
      }
      return [...heads.values()]
    })
  }

  /** Turns are counted from the end of a pause, so that deliveries are the first to follow it. */
  #isOverdue({ method, priority, since }: Waiter): boolean {
    const from = Math.max(since, this.#servedAt[priority], this.bucket.opensAt(priority))
    const turnMs = Math.max(...this.#bucketsOf(method).map((bucket) => bucket.turnMs))
    return this.#clock.uptime() - from >= PATIENCE_TURNS[priority] * turnMs
  }

  #next(): Waiter | undefined {
    const possible = this.#heads.filter((waiter) => this.#tokenWaitMs(waiter, true) === 0)
    const overdue = possible.filter((waiter) => this.#isOverdue(waiter))
    return (
      overdue.find(({ priority }) => priority === overdue.at(-1)?.priority) ??
      possible.find((waiter) => this.#tokenWaitMs(waiter) === 0)
    )
  }

  #release(): void {
    const now = this.#clock.uptime()
    this.#heldAt = Math.max(this.#heldAt, now)
    this.dropQueued(`its rate limit left no turn in ${MAX_WAIT_MS / 1_000} s`, now - MAX_WAIT_MS)
    for (let waiter = this.#next(); waiter; waiter = this.#next()) this.#send(waiter, now)
    clearTimeout(this.#timer)
    const waits = this.#heads.map(
      (waiter) => this.#tokenWaitMs(waiter, true) || Math.min(this.#tokenWaitMs(waiter), this.bucket.turnMs),
    )
    // At least once a second, as the rate may rise and a request may expire.
    if (waits.length > 0)
      this.#timer = setTimeout(() => this.#release(), Math.ceil(Math.min(1_000, ...waits)))
  }

  #send({ key, method, priority, since, send, callers }: Waiter, now: number): void {
    this.#queues[priority].delete(key)
    this.#servedAt[priority] = now
    this.#take(method)
    if (priority === 'delivery' && now - since > NOTABLE_WAIT_MS)
      this.#warn(
        (perMinute) =>
          `a request for a delivery waited ${Math.round((now - since) / 1_000)} s for the limit of ${perMinute} a minute. Add an endpoint, or raise rpcRateLimit if the provider allows more.`,
      )
    const reply = send(now - since)
    for (const { onTurn, resolve } of callers) {
      onTurn?.()
      resolve(reply)
    }
  }

  #error(method: string, why: string): RpcError {
    return new RpcError('rate-limit', `${method} at ${this.#host}: ${why}`)
  }

  /** Returns false if it has warned lately, and the rate has not halved since. */
  #warn(text: (perMinute: number) => string): boolean {
    const [at, { perSecond }] = [this.#clock.uptime(), this.bucket]
    const isNews = at - this.#warned.at >= WARN_EVERY_MS || perSecond <= this.#warned.perSecond / 2
    if (!isNews || !Number.isFinite(perSecond)) return false
    this.#warned = { at, perSecond }
    this.#log?.warn(`RPC ${this.#host}: ${text(Math.round(perSecond * 60))}`)
    return true
  }
}
