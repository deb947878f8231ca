import { createAgent } from '@ferry/io/agent'
import { type BoundedResult, boundedRequest } from '@ferry/io/bounded-request'
import type { Dispatcher } from 'undici'
import { retryAfterMs } from '../../chains/rpc/endpoint.ts'
import type { AlertType } from '../../config/alerts.ts'
import { recipientOf } from '../../config/schema/webhooks.ts'
import type { Environment, WebhookConfig } from '../../config/types.ts'
import { systemClock } from '../../support/clock.ts'
import { fingerprint } from '../../support/json.ts'
import { VERSION } from '../metrics/instruments.ts'
import type { Notice, Subscriber } from './alert-state.ts'
import { requestFor } from './formats.ts'

/** Standard Webhooks suggests a timeout of 15 to 30 s. */
const LIMITS = { timeoutMs: 15_000, maxBytes: 2 ** 20 }
const MAX_RETRY_AFTER_MS = 3_600_000
/** Statuses that say the same request can never pass. */
const REFUSALS = [400, 410, 413, 422]

/** A `problem` has none of the receiver's or the network's own words, since those may quote the URL. */
export type Attempt =
  | { outcome: 'sent' }
  | { outcome: 'refused'; problem: string }
  | { outcome: 'failed'; problem: string; retryAfterMs?: number }

/** Discord gives the wait in the body too, in seconds. */
function retryAfterInBody(body: string): number | undefined {
  const [, seconds] = /"retry_after"\s*:\s*(\d+(\.\d+)?)/.exec(body) ?? []
  return seconds === undefined ? undefined : Math.min(MAX_RETRY_AFTER_MS, Number(seconds) * 1_000)
}

export function attemptOf(result: BoundedResult, now: number): Attempt {
  const failed = (problem: string): Attempt => ({ outcome: 'failed', problem })
  if (result.outcome === 'timeout') return failed(`it did not answer within ${LIMITS.timeoutMs / 1_000} s`)
  if (result.outcome === 'too-large') return failed('its answer is too large')
  if (result.outcome === 'error') {
    const code = 'code' in result.error ? `${result.error.code}` : ''
    return failed(`it cannot be reached${/^[A-Z_\d]{1,60}$/.test(code) ? ` (${code})` : ''}`)
  }
  const { status, headers, body } = result
  if (status >= 200 && status < 300) return { outcome: 'sent' }
  const problem = `it answered HTTP ${status}${status < 400 ? ', and Ferry follows no redirect' : ''}`
  if (REFUSALS.includes(status)) return { outcome: 'refused', problem }
  const waitMs = retryAfterMs(headers, now, MAX_RETRY_AFTER_MS)
  return { outcome: 'failed', problem, retryAfterMs: waitMs ?? retryAfterInBody(body) }
}

/** One webhook, with connections of its own. End them with `close`. */
export class Receiver implements Subscriber {
  /** What Redis knows it by. */
  readonly id: string
  /** What logs and metrics call it. */
  readonly name: string
  readonly events: readonly AlertType[] | undefined
  readonly format: WebhookConfig['format']
  readonly #webhook: WebhookConfig
  readonly #agent: Dispatcher

  constructor(webhook: WebhookConfig, position: number, env: Environment) {
    this.id = fingerprint(recipientOf(webhook))
    this.name = `webhooks[${position}]`
    this.events = webhook.events
    this.format = webhook.format
    this.#webhook = webhook
    this.#agent = createAgent({ env })
  }

  async send(notice: Notice): Promise<Attempt> {
    // A receiver refuses a signature whose time is far from its own, so this is the host's time and not Ferry's.
    const sentAt = systemClock.now() - systemClock.leadMs
    const { url, headers, body } = requestFor(this.#webhook, notice, sentAt)
    const request = {
      origin: url.origin,
      path: url.pathname + url.search,
      method: 'POST',
      headers: { 'user-agent': `ferry/${VERSION}`, ...headers },
      body,
    }
    const result = await boundedRequest(this.#agent, request, LIMITS).catch(
      (error: Error): BoundedResult => ({ outcome: 'error', error }),
    )
    return attemptOf(result, sentAt)
  }

  close(): Promise<void> {
    return this.#agent.destroy()
  }
}
