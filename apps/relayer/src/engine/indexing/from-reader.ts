import { LRUCache } from 'lru-cache'
import pLimit from 'p-limit'
import type { Hex } from 'viem'
import { isRefusal } from '../../chains/history.ts'
import type { KnownRoutes } from '../../config/network/known-routes.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { MessageRecord } from '../../core/record.ts'
import { routeOf, transferFacts } from '../../core/transfers.ts'
import type { Bookmark } from '../../store/records/bookmark.ts'
import { systemClock } from '../../support/clock.ts'
import { groupBy } from '../../support/collections.ts'
import { withBody } from '../bodies.ts'
import type { EngineParts } from '../engine-parts.ts'

type Parts = Pick<EngineParts, 'config' | 'network' | 'store'>

const RECORDS_PER_STEP = 64
const READS_AT_ONCE = 4
const REMEMBERED_TRANSACTIONS = 1_000
/** For this long, a node that lacks a stored message's transaction is taken to lag. No write to the index takes longer. */
const RECENT_MS = 60_000
const POLL_MS = 5_000
const RETRY_MS = 60_000
const UNTIL_WOKEN_MS = 600_000

/** A walk through the transfers that lack their `from`, from the newest back to `since`. */
interface Walk {
  since: number
  start?: Bookmark
}

/**
 * Finds who sent each transfer from one origin, beside the indexer, so that no delivery waits for it. The index of
 * accounts says which records lack it, whatever release or config stored them.
 */
export class FromReader {
  readonly #chain: ChainDriver
  readonly #parts: Parts
  readonly #asked = new LRUCache<Hex, { at: number; from?: Hex }>({ max: REMEMBERED_TRANSACTIONS })
  #recent: Walk | undefined
  #history: Walk | undefined = { since: 0 }
  #walkedAt = systemClock.now()
  #filledAt: number | undefined
  #retryAt: number | undefined

  constructor(chain: ChainDriver, parts: Parts) {
    this.#chain = chain
    this.#parts = parts
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    const routes = await this.#parts.config.knownRoutes()
    const { domainId } = this.#chain.config
    const routers = routes.all.flatMap(({ legs }) =>
      legs.flatMap(({ domain, router }) => (domain === domainId ? [router] : [])),
    )
    if (routers.length === 0) return UNTIL_WOKEN_MS

    const filledAt = await this.#parts.store.accounts.filledAt()
    if (filledAt !== this.#filledAt) this.#history = { since: 0 }
    this.#filledAt = filledAt
    if (!this.#history && systemClock.uptime() >= (this.#retryAt ?? Number.POSITIVE_INFINITY)) {
      this.#history = { since: 0 }
      this.#retryAt = undefined
    }
    if (!this.#recent) {
      this.#recent = { since: this.#walkedAt - RECENT_MS }
      this.#walkedAt = systemClock.now()
    }
    const failures: unknown[] = []
    this.#recent = await this.#advance(this.#recent, routers, routes, failures)
    if (!this.#recent && this.#history)
      this.#history = await this.#advance(this.#history, routers, routes, failures)
    // A walk goes on past a failure, so that one transaction cannot hold up the rest. A later walk returns to it.
    if (failures.length > 0) {
      this.#retryAt ??= systemClock.uptime() + RETRY_MS
      throw failures[0]
    }
    return this.#recent || this.#history ? 0 : POLL_MS
  }

  /** Returns what is left of the walk. */
  async #advance(
    walk: Walk,
    routers: Hex[],
    routes: KnownRoutes,
    failures: unknown[],
  ): Promise<Walk | undefined> {
    const { accounts, messages } = this.#parts.store
    const entries = await accounts.search({ accounts: [routers], awaitsFrom: true, ...walk })(
      RECORDS_PER_STEP,
    )
    const transfers = (await messages.getMany(entries.map(({ id }) => id))).filter(
      ({ message }) => message.originDomain === this.#chain.config.domainId && routeOf(message, routes),
    )
    const byTransaction = groupBy(transfers, ({ message }) => message.transaction)
    await pLimit(READS_AT_ONCE).map(byTransaction, ([transaction, records]) =>
      this.#learn(transaction, records).catch((error: unknown) => failures.push(error)),
    )
    return entries.length < RECORDS_PER_STEP ? undefined : { ...walk, start: entries.at(-1) }
  }

  async #learn(transaction: Hex, records: readonly MessageRecord[]): Promise<void> {
    const { network, store } = this.#parts
    const now = systemClock.now()
    const seenAt = Math.max(...records.map((record) => record.seenAt))
    const isRecent = now - seenAt < RECENT_MS
    const asked = this.#asked.get(transaction)
    // Each new message starts a walk, so a node that lags is given twice as long each time.
    if (asked && !asked.from && isRecent && now - asked.at < Math.max(POLL_MS / 2, asked.at - seenAt)) return
    if (!asked?.from) this.#asked.set(transaction, { at: now })
    const from = asked?.from ?? (await this.#chain.source.senderOf(transaction).catch(unlessRefused))
    if (from) this.#asked.set(transaction, { at: now, from })
    else if (isRecent) return
    const learnt = []
    for (const stored of records) {
      const record = (await withBody(stored, network)) ?? stored
      learnt.push({ record, facts: transferFacts(record, from) })
    }
    await store.accounts.addFacts(learnt)
  }
}

function unlessRefused(error: unknown): undefined {
  if (!isRefusal(error)) throw error
}
