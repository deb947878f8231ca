import { isHex } from '@ferry/codec'
import pLimit from 'p-limit'
import type { Hex } from 'viem'
import { RELOAD_PATH, type ReloadReport } from '../../core/reload.ts'
import type { Explanation, MessageSummary } from '../../engine/explain/explanation.ts'
import { LIMITS } from '../../server/api/limits.ts'
import { CostReport, type OutsideSpend } from '../../server/api/v1/cost-types.ts'
import { RoutesReport } from '../../server/api/v1/route-types.ts'
import {
  ActionResult,
  DenyRuleReply,
  Horizon,
  type MessagePage,
  PauseResult,
  ReloadReply,
  Status,
} from '../../server/api/v1/types.ts'
import { chunk } from '../../support/collections.ts'
import { Exit, ExitError } from '../../support/exit.ts'
import { clamp } from '../../support/numbers.ts'
import { errorText, plainText } from '../../support/text.ts'

const REQUEST_MS = 60_000
/** For a command that can do without the relayer, such as explain, which then asks the chains. */
const QUICK_REQUEST_MS = 10_000
const SEARCH = '/v1/search'
const DENY_RULES = '/v1/deny-rules'
/** The message, its delivery, its payments and its tree. */
const READS_PER_SEARCH = 4
const FAILURES: Record<number, number> = { 400: Exit.usage, 404: Exit.notFound }
/** The routes that name something which may be missing. Any other 404 is a server without these routes. */
const LOOKUPS = ['/v1/messages/0x', '/v1/chains/', `${DENY_RULES}/`, SEARCH]

export type Filters = Record<string, string | undefined>

export type Selection = { ids: readonly string[] } | { filter: Filters } | { matchingList: unknown[] }

type Reply = Record<string, unknown>

const queryOf = (fields: Filters): URLSearchParams =>
  new URLSearchParams(
    Object.entries(fields).filter((entry): entry is [string, string] => entry[1] !== undefined),
  )

/** A running relayer's /v1 routes. Every failure is an `ExitError` that says what to do. */
export class RelayerClient {
  readonly url: string
  readonly #token: string | undefined

  constructor(url: URL, token: string | undefined) {
    this.url = url.origin + url.pathname.replace(/\/$/, '')
    this.#token = token
  }

  async status(): Promise<Status> {
    return Status.safeParse(await this.#request('/v1/status')).data ?? this.#notFerry()
  }

  async costs(days: Filters): Promise<CostReport> {
    return CostReport.safeParse(await this.#request(`/v1/costs?${queryOf(days)}`)).data ?? this.#notFerry()
  }

  async routes(query: Filters): Promise<RoutesReport> {
    return (
      RoutesReport.safeParse(await this.#request(`/v1/routes?${queryOf(query)}`)).data ?? this.#notFerry()
    )
  }

  async addCost(spend: OutsideSpend): Promise<void> {
    await this.#request('/v1/costs', spend, QUICK_REQUEST_MS)
  }

  /** Newest first. `more` says that the limit may have left some out. */
  async messages(
    filters: Filters,
    limit: number,
    timeoutMs?: number,
  ): Promise<{ messages: MessageSummary[]; more: boolean; horizon?: Horizon }> {
    const messages: MessageSummary[] = []
    let cursor: string | undefined
    let horizon: Horizon | undefined
    do {
      const query = { ...filters, cursor, limit: `${Math.min(LIMITS.page, limit - messages.length)}` }

      const page = (await this.#request(
        `/v1/messages?${queryOf(query)}`,
        undefined,
        timeoutMs,
      )) as Partial<MessagePage>
      messages.push(...(Array.isArray(page.messages) ? page.messages : this.#notFerry()))
      cursor = page.next ?? undefined
      horizon = messages.length === 0 ? Horizon.safeParse(page.horizon).data : undefined
    } while (cursor !== undefined && messages.length < limit)
    return { messages, more: cursor !== undefined, horizon }
  }

  /** The stored messages that have this id or origin transaction. */
  async explain(hash: Hex): Promise<Explanation[]> {
    const { messages } = await this.messages(
      { transaction: hash },
      Number.POSITIVE_INFINITY,
      QUICK_REQUEST_MS,
    )
    if (messages.length === 0 && !isHex(hash, 32)) return []
    const ids =
      messages.length > 0 ? messages.toSorted((a, b) => a.nonce - b.nonce).map(({ id }) => id) : [hash]
    const explanations = await pLimit(LIMITS.explanations.running).map(ids, (id) =>
      this.#request(`/v1/messages/${id}`).catch((error: unknown) => {
        if (error instanceof ExitError && error.code === Exit.notFound) return []
        throw error
      }),
    )
    return explanations.flat() as unknown as Explanation[]
  }

  /** Has the relayer look on its chains. `undefined` if it is of a release that cannot. */
  async search(hash: Hex, origin: string | undefined, searchMs: number): Promise<Explanation[] | undefined> {
    const seconds = clamp(Math.ceil(searchMs / 1_000), 1, LIMITS.chainSearches.mostSeconds)
    const path = `${SEARCH}?${queryOf({ hash, origin, timeout: `${seconds}` })}`
    try {
      const { messages } = await this.#request(
        path,
        undefined,
        REQUEST_MS + READS_PER_SEARCH * seconds * 1_000,
      )
      return Array.isArray(messages) ? messages : this.#notFerry()
    } catch (error) {
      if (error instanceof ExitError && error.message.includes(`no route GET ${SEARCH}`)) return undefined
      throw error
    }
  }

  async act(
    action: 'retry' | 'park' | 'unpark',
    selection: Selection,
    options: { note?: string; preview?: true } = {},
  ): Promise<ActionResult> {
    const parts =
      'ids' in selection ? chunk(selection.ids, LIMITS.items).map((ids) => ({ ids })) : [selection]
    const total: ActionResult = { matched: 0, changed: 0, refused: [] }
    for (const part of parts) {
      const reply = await this.#request(`/v1/messages/${action}`, { ...part, ...options })
      const { matched, changed, refused } = ActionResult.safeParse(reply).data ?? this.#notFerry()
      total.matched += matched
      total.changed += changed
      total.refused.push(...refused)
    }
    return total
  }

  async setPause(verb: 'pause' | 'resume', chain: string): Promise<PauseResult> {
    const path = `/v1/chains/${encodeURIComponent(chain)}/${verb}`
    return (
      PauseResult.safeParse(await this.#request(path, undefined, REQUEST_MS, 'POST')).data ?? this.#notFerry()
    )
  }

  async denyRules(): Promise<DenyRuleReply[]> {
    return DenyRuleReply.array().safeParse((await this.#request(DENY_RULES)).rules).data ?? this.#notFerry()
  }

  async addDenyRule(matchingList: unknown[], note: string | undefined): Promise<DenyRuleReply> {
    return (
      DenyRuleReply.safeParse(await this.#request(DENY_RULES, { matchingList, note })).data ??
      this.#notFerry()
    )
  }

  async removeDenyRule(id: string): Promise<DenyRuleReply> {
    const reply = await this.#request(
      `${DENY_RULES}/${encodeURIComponent(id)}`,
      undefined,
      REQUEST_MS,
      'DELETE',
    )
    return DenyRuleReply.safeParse(reply).data ?? this.#notFerry()
  }

  async reload(): Promise<ReloadReport> {
    return ReloadReply.safeParse(await this.#request(RELOAD_PATH, {})).data ?? this.#notFerry()
  }

  async #request(
    path: string,
    body?: unknown,
    timeoutMs = REQUEST_MS,
    method = body === undefined ? 'GET' : 'POST',
  ): Promise<Reply> {
    const { status, text } = await this.#exchange(method, path, body, timeoutMs).catch((error: Error) => {
      const why = errorText(error.cause ?? error)
      throw new ExitError(
        Exit.noRelayer,
        `No relayer answers at ${this.url} (${why}). Start it, or give --url.`,
      )
    })
    const reply = parseReply(text)
    // A refused reload answers 422, with its report.
    if (reply && (status === 200 || (status === 422 && path === RELOAD_PATH))) return reply
    if (status === 401) {
      const fault = this.#token ? 'refuses this admin token' : 'needs its admin token'
      throw new ExitError(Exit.problem, `The relayer at ${this.url} ${fault}. Set HYP_ADMINTOKEN to it.`)
    }
    if (
      typeof reply?.message !== 'string' ||
      (status === 404 && !LOOKUPS.some((start) => path.startsWith(start)))
    )
      return this.#notFerry()
    throw new ExitError(FAILURES[status] ?? Exit.problem, `The relayer says: ${plainText(reply.message)}`)
  }

  async #exchange(
    method: string,
    path: string,
    body: unknown,
    timeoutMs: number,
  ): Promise<{ status: number; text: string }> {
    const response = await fetch(this.url + path, {
      method,
      headers: {
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...(this.#token && { authorization: `Bearer ${this.#token}` }),
      },
      body: JSON.stringify(body),
      redirect: 'manual',
      signal: AbortSignal.timeout(timeoutMs),
    })
    return { status: response.status, text: await response.text() }
  }

  #notFerry(): never {
    const fix = 'Give --url the metricsPort of a replica with the api role.'
    throw new ExitError(Exit.noRelayer, `What answers at ${this.url} is not Ferry’s admin API. ${fix}`)
  }
}

function parseReply(text: string): Reply | undefined {
  try {
    const value: unknown = JSON.parse(text)
    return typeof value === 'object' && value !== null ? (value as Reply) : undefined
  } catch {
    return undefined
  }
}
