import type { RateLimit } from '../../config/types.ts'
import type { EndpointBudget, Priority } from '../../core/request-budget.ts'
import { RpcError } from '../../core/rpc-error.ts'
import type { Logger } from '../../support/log.ts'
import type { RpcRequest } from './dialect.ts'
import { MAX_QUEUED, MAX_WAIT_MS, RequestBudget } from './request-budget.ts'
import { MAX_RETRY_AFTER_MS } from './retry-after.ts'

const WARN_EVERY_MS = 300_000
/** A delivery's request that waits this long for the configured rate is worth a line in the log. */
const NOTABLE_WAIT_MS = 5_000
/** How long after a wait a loop may still be late because of it. */
const AFTERMATH_MS = 30_000
/** An endpoint that has accepted nothing for this long is down, whatever it calls that. */
const SILENT_MS = 2.5 * MAX_RETRY_AFTER_MS

type Send = (waitedMs: number) => Promise<unknown>

interface Waiter {
  key: string
  method: string
  priority: Priority
  since: number
  send: Send
  callers: { resolve(reply: Promise<unknown>): void; reject(error: RpcError): void; onTurn?(): void }[]
}

/** Makes one endpoint's requests wait as its `RequestBudget` decides, and tells the operator. */
export class Throttle {
  readonly #host: string
  readonly #log: Logger | undefined
  readonly #budget: RequestBudget<Waiter>
  readonly #waiters = new Map<string, Waiter>()
  #timer: NodeJS.Timeout | undefined
  #acceptedAt = Number.NEGATIVE_INFINITY
  #heldAt = Number.NEGATIVE_INFINITY
  #warnedAt = Number.NEGATIVE_INFINITY
  #warnedRate = Number.POSITIVE_INFINITY
  #owesRecovery = false

  constructor(host: string, limit: RateLimit | undefined, log?: Logger) {
    this.#host = host
    this.#log = log
    this.#budget = new RequestBudget(limit)
  }

  set share(share: number) {
    this.#budget.share = share
  }

  get status(): EndpointBudget {
    const budget = this.#budget
    return {
      host: this.#host,
      perSecond: budget.perSecond(performance.now()),
      queued: {
        delivery: budget.queued('delivery'),
        tip: budget.queued('tip'),
        history: budget.queued('history'),
      },
    }
  }

  get isHoldingBack(): boolean {
    const now = performance.now()
    return (this.#waiters.size > 0 || now - this.#heldAt < AFTERMATH_MS) && now - this.#acceptedAt < SILENT_MS
  }

  get pausedMs(): number {
    return this.#budget.pausedMs(performance.now())
  }

  waitMs(priority: Priority = 'delivery'): number {
    return this.#budget.waitMs(priority, performance.now())
  }

  /** Calls `send` in the request's turn, and `onTurn` too if it had to wait. Equal requests that wait are sent once. */
  run(
    { method, params, maxBytes, priority = 'delivery' }: RpcRequest,
    send: Send,
    onTurn?: () => void,
  ): Promise<unknown> {
    const since = performance.now()
    if (this.#budget.take(priority, since)) return send(0)
    const key = JSON.stringify([method, params, maxBytes, priority])
    return new Promise((resolve, reject) => {
      const waiter = this.#waiters.get(key) ?? { key, method, priority, since, send, callers: [] }
      if (!this.#waiters.has(key) && !this.#budget.enqueue(waiter, priority, since))
        throw this.#error(method, `${MAX_QUEUED} requests already wait for its rate limit`)
      this.#waiters.set(key, waiter)
      waiter.callers.push({ resolve, reject, onTurn })
      this.#release()
    })
  }

  accepted(priority: Priority, sentAt: number): void {
    const now = performance.now()
    this.#acceptedAt = now
    this.#budget.accepted(priority, sentAt, now)
    if (!this.#owesRecovery || this.#budget.isLowered(now)) return
    this.#owesRecovery = false
    this.#log?.info(
      `RPC ${this.#host}: no longer refuses requests for their rate, and Ferry is back to full speed.`,
    )
  }

  refused(priority: Priority, sentAt: number, retryAfterMs: number | undefined): void {
    const now = performance.now()
    this.#budget.refused(priority, sentAt, now, retryAfterMs)
    this.#heldAt = now + this.#budget.pausedMs(now)
    const rate = this.#budget.perSecond(now)
    if (now - this.#warnedAt < WARN_EVERY_MS && rate > this.#warnedRate / 2) return
    this.#owesRecovery = true
    const pause = Math.ceil(this.#budget.pausedMs(now) / 1_000)
    this.#warn(
      `refuses requests for their rate. Ferry pauses for ${pause} s, then sends at most ${Math.round(rate * 60)} a minute, deliveries first, and speeds up again by itself. Set rpcRateLimit to what the provider allows, or add an endpoint.`,
      now,
    )
  }

  pause(ms: number): void {
    this.#budget.pause(ms, performance.now())
  }

  /** Fails every request that waits. */
  dropQueued(why: string): void {
    this.#fail(this.#budget.removeQueued(Number.POSITIVE_INFINITY), why)
    clearTimeout(this.#timer)
  }

  #release(): void {
    const now = performance.now()
    const { due, expired, nextAt } = this.#budget.release(now)
    this.#heldAt = Math.max(this.#heldAt, now)
    clearTimeout(this.#timer)
    if (nextAt !== undefined) this.#timer = setTimeout(() => this.#release(), Math.ceil(nextAt - now))
    this.#fail(expired, `its rate limit left no turn in ${MAX_WAIT_MS / 1_000} s`)
    for (const { key, priority, since, send, callers } of due) {
      this.#waiters.delete(key)
      if (priority === 'delivery' && now - since > NOTABLE_WAIT_MS) this.#warnOfWait(now - since)
      const reply = send(now - since)
      for (const { onTurn, resolve } of callers) {
        onTurn?.()
        resolve(reply)
      }
    }
  }

  #fail(waiters: readonly Waiter[], why: string): void {
    for (const { key, method, callers } of waiters) {
      this.#waiters.delete(key)
      for (const { reject } of callers) reject(this.#error(method, why))
    }
  }

  #error(method: string, why: string): RpcError {
    return new RpcError('rate-limit', `${method} at ${this.#host}: ${why}`)
  }

  #warnOfWait(waitedMs: number): void {
    const now = performance.now()
    const rate = this.#budget.perSecond(now)
    if (now - this.#warnedAt < WARN_EVERY_MS || !Number.isFinite(rate)) return
    this.#warn(
      `a request for a delivery waited ${Math.round(waitedMs / 1_000)} s for the limit of ${Math.round(rate * 60)} a minute. Add an endpoint, or raise rpcRateLimit if the provider allows more.`,
      now,
    )
  }

  #warn(text: string, now: number): void {
    this.#warnedAt = now
    this.#warnedRate = this.#budget.perSecond(now)
    this.#log?.warn(`RPC ${this.#host}: ${text}`)
  }
}
