import { isHex } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import { sleep } from '@ferry/io/timing'
import { type ClosableFetch, createGuardedFetch } from '@ferry/ism'
import type { Hex } from 'viem'
import { z } from 'zod'
import type { CctpConfig } from '../../config/types.ts'
import type { Shared } from '../../store/replicas/shared-state.ts'
import { systemClock } from '../../support/clock.ts'
import { plainText } from '../../support/text.ts'

const LIMIT = 'circle'
const TIMEOUT_MS = 5_000
const MAX_REPLY_BYTES = 4 * 2 ** 20
/** A turn that is further off is not waited for, which keeps workers free for other messages. */
const TURN_PATIENCE_MS = 1_000
/** Circle refuses a client for this long once it has gone over the limit. */
const BLOCKED_MS = 300_000
const REATTEST_INTERVAL_MS = 600_000

const hex = z
  .unknown()
  .transform((value) => (isHex(value) && value !== '0x' ? (value.toLowerCase() as Hex) : undefined))
  .optional()
const version = z.coerce.number().optional().catch(undefined)
const entry = z.object({
  message: hex,
  attestation: hex,
  cctpVersion: version,
  status: z.string(),
  delayReason: z
    .string()
    .regex(/^\w{1,64}$/)
    .optional()
    .catch(undefined),
})
const messagesReply = z.object({ messages: z.array(entry) })
const keysReply = z.object({ publicKeys: z.array(z.object({ publicKey: hex, cctpVersion: version })) })

/** One message of a transaction, as the API lists it. Bytes that are still to come are unset. */
export type Entry = z.infer<typeof entry>

export type NoAnswer = { outcome: 'throttled'; retryMs: number } | { outcome: 'failed'; detail: string }
export type Answer<T> = { outcome: 'answered'; value: T } | NoAnswer

function parsed<T>(schema: z.ZodType<T>, body: string): Answer<T> {
  try {
    return { outcome: 'answered', value: schema.parse(JSON.parse(body)) }
  } catch {
    return { outcome: 'failed', detail: 'its reply is not in the documented format' }
  }
}

const mapped = <T, U>(answer: Answer<T>, convert: (value: T) => U): Answer<U> =>
  answer.outcome === 'answered' ? { outcome: 'answered', value: convert(answer.value) } : answer

const isV2 = ({ cctpVersion }: { cctpVersion?: number }): boolean => cctpVersion !== 1

/** Circle's attestation API, within its rate limit. No result holds any part of its URL. */
export class CircleApi {
  readonly pollMs: number
  readonly #config: CctpConfig
  readonly #limiter: Shared['limiter'] | undefined
  // The operator chose this URL, so it may be a private one.
  readonly #fetch: ClosableFetch = createGuardedFetch({ allowPrivate: true })
  readonly #polls: ReadCache<Answer<Entry[]>>
  #nextOwnTurnAt = 0

  constructor(config: CctpConfig, limiter: Shared['limiter'] | undefined) {
    this.pollMs = Math.round(config.pollSeconds * 1_000)
    this.#config = config
    this.#limiter = limiter
    this.#polls = new ReadCache({ max: 2_000, ttl: this.pollMs })
  }

  /** The v2 messages of a transaction, in log order. Those of one transaction share a request. */
  messages(domain: number, transaction: Hex): Promise<Answer<Entry[]>> {
    const poll = async (): Promise<Answer<Entry[]>> => {
      const query = `transactionHash=${transaction}`
      const reply = await this.#request(`messages/${domain}`, { query, absent: '{"messages":[]}' })
      if (reply.outcome !== 'answered') return reply
      return mapped(parsed(messagesReply, reply.value), ({ messages }) => messages.filter(isV2))
    }
    return this.#polls.get(`${domain}${transaction}`, poll)
  }

  /** Asks for a new attestation, unless a replica has just done so. */
  async reattest(nonce: Hex): Promise<NoAnswer | undefined> {
    const name = `reattest:${nonce}`
    if (((await this.#limiter?.turn(name, this.pollMs, 0)) ?? 0) > 0) return undefined
    const reply = await this.#request(`reattest/${nonce}`, { json: {} })
    if (reply.outcome !== 'answered') return reply
    await this.#limiter?.pause(name, REATTEST_INTERVAL_MS)
    return undefined
  }

  /** Uncompressed. */
  async publicKeys(): Promise<Answer<Hex[]>> {
    const reply = await this.#request('publicKeys', {})
    if (reply.outcome !== 'answered') return reply
    return mapped(parsed(keysReply, reply.value), ({ publicKeys }) =>
      publicKeys.filter(isV2).flatMap(({ publicKey }) => publicKey ?? []),
    )
  }

  close(): Promise<void> {
    return this.#fetch.close()
  }

  /** A command with no Redis paces itself, and waits for its turn however far off that is. */
  async #awaitTurn(): Promise<NoAnswer | undefined> {
    const intervalMs = 1_000 / this.#config.requestsPerSecond
    if (!this.#limiter) {
      const at = Math.max(systemClock.uptime(), this.#nextOwnTurnAt)
      this.#nextOwnTurnAt = at + intervalMs
      await sleep(Math.max(0, at - systemClock.uptime()))
      return undefined
    }
    const waitMs = await this.#limiter.turn(LIMIT, intervalMs, TURN_PATIENCE_MS)
    if (waitMs > TURN_PATIENCE_MS) return { outcome: 'throttled', retryMs: waitMs }
    await sleep(waitMs)
    return undefined
  }

  /** `absent` is the body that a 404 stands for. */
  async #request(
    path: string,
    { query, json, absent }: { query?: string; json?: object; absent?: string },
  ): Promise<Answer<string>> {
    const throttled = await this.#awaitTurn()
    if (throttled) return throttled
    const url = new URL(this.#config.apiUrl)
    url.pathname = `${url.pathname.replace(/\/+$/, '')}/v2/${path}`
    url.search = [url.search.slice(1), query].filter(Boolean).join('&')
    const reply = await this.#fetch({ url: url.href, json, timeoutMs: TIMEOUT_MS, maxBytes: MAX_REPLY_BYTES })
    if (reply.outcome !== 'response')
      return { outcome: 'failed', detail: plainText(reply.detail.replaceAll(url.hostname, 'its host')) }
    if (reply.status === 429) {
      await this.#limiter?.pause(LIMIT, BLOCKED_MS)
      return { outcome: 'throttled', retryMs: BLOCKED_MS }
    }
    const body = reply.status < 300 ? reply.body : reply.status === 404 ? absent : undefined
    return body === undefined
      ? { outcome: 'failed', detail: `it answered HTTP ${reply.status}` }
      : { outcome: 'answered', value: body }
  }
}
