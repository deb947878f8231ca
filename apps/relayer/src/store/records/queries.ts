import type { Hex } from 'viem'
import type { KnownRoute, KnownRoutes } from '../../config/network/known-routes.ts'
import { type MessageRecord, type State, UNRELAYED } from '../../core/record.ts'
import { isAtRest } from '../../core/stored-body.ts'
import { involves, isOnRoute } from '../../core/transfers.ts'
import { chunk } from '../../support/collections.ts'
import { sum } from '../../support/numbers.ts'
import { type Database, luaScript } from '../database.ts'
import type { AccountIndex } from './account-index.ts'
import { type Bookmark, type Index, indexOf, newestFirst } from './bookmark.ts'
import { listsOf, type Messages, PAGE, type StateCount } from './messages.ts'

const ENTRIES_BELOW = luaScript('records/entries-below')
const IDS_BY_NONCE = luaScript('records/ids-by-nonce')

/** The most records that one search reads, whatever it finds. */
const SEARCH_BUDGET = 2_000
/** The most scripts that one search runs. With large records, this ends it before `SEARCH_BUDGET` does. */
const SEARCH_READS = 20
const BATCH = 128

/** Every field that is set must match. */
export interface Filter {
  states?: readonly State[]
  reason?: string
  origin?: number
  destination?: number
  protocol?: string
  sender?: Hex
  recipient?: Hex
  transaction?: Hex
  /** `account` is a wallet, the sender or the recipient. `routes` says which messages have wallets. */
  transfers?: { routes: KnownRoutes; account?: Hex; route?: KnownRoute }
}

const allows = <T>(wanted: T | undefined, value: T): boolean => wanted === undefined || wanted === value

function fits(record: MessageRecord, filter: Filter): boolean {
  const { message, state, reason } = record
  const { transfers } = filter
  return (
    (filter.states?.includes(state) ?? true) &&
    allows(filter.reason, reason) &&
    allows(filter.origin, message.originDomain) &&
    allows(filter.destination, message.destinationDomain) &&
    allows(filter.protocol, message.protocol) &&
    allows(filter.sender, message.sender) &&
    allows(filter.recipient, message.recipient) &&
    allows(filter.transaction, message.transaction) &&
    (!transfers?.account || involves(record, transfers.account, transfers.routes)) &&
    (!transfers?.route || isOnRoute(message, transfers.route, transfers.routes))
  )
}

/** A match has one account of each list. */
function accountsOf({ transfers }: Filter): Hex[][] {
  const { account, route } = transfers ?? {}
  return [account && [account], route?.legs.map(({ router }) => router)].filter((list) => list !== undefined)
}

/** Finds records for operators. */
export class Queries {
  readonly #db: Database
  readonly #messages: Messages
  readonly #accounts: AccountIndex

  constructor(db: Database, messages: Messages, accounts: AccountIndex) {
    this.#accounts = accounts
    this.#db = db
    this.#messages = messages
  }

  /** Leaves out nonces that have no record, and those that a reorg removed. */
  async byNonces(protocol: string, origin: number, nonces: readonly number[]): Promise<MessageRecord[]> {
    const input = { sequence: `${protocol}:${origin}`, nonces: nonces.map(String) }
    const records = await this.#messages.getMany((await this.#db.run(IDS_BY_NONCE, input)) as string[])
    return records.filter(({ orphaned }) => !orphaned)
  }

  /** Newest first. `next` is unset only at the end: a search that spends its budget returns what it has. */
  async search(
    filter: Filter,
    limit: number,
    start?: Bookmark,
  ): Promise<{ records: MessageRecord[]; next?: Bookmark }> {
    const index = await this.#indexFor(filter, start)
    const isBySeenAt = !filter.transaction && accountsOf(filter).length > 0
    const records: MessageRecord[] = []
    const entries: Bookmark[] = []
    let next = start
    for (let reads = 0, read = 0; reads < SEARCH_READS && read < SEARCH_BUDGET; reads++) {
      const count = Math.min(reads === 0 ? limit + 1 : BATCH, BATCH, SEARCH_BUDGET - read)
      entries.push(...(await index(count - entries.length)))
      const isLast = entries.length < count
      const some = await this.#messages.getSome(entries.map(({ id }) => id))
      const found = new Map<string, MessageRecord>(some.records.map((record) => [record.message.id, record]))
      for (const entry of entries.splice(0, some.taken)) {
        const record = found.get(entry.id)
        // An earlier release leaves a record's old entry behind when it stores the message anew.
        const isStale = isBySeenAt && record?.seenAt !== entry.score
        if (record && !isStale && fits(record, filter)) {
          if (records.length === limit) return { records, next }
          records.push(record)
        }
        next = entry
      }
      if (isLast && entries.length === 0) return { records }
      read += some.taken
    }
    return { records, next }
  }

  /** Every match, newest first, a page at a time. */
  async *matching(filter: Filter): AsyncGenerator<MessageRecord[]> {
    let start: Bookmark | undefined
    do {
      const { records, next } = await this.search(filter, PAGE, start)
      if (records.length > 0) yield records
      start = next
    } while (start)
  }

  /** Every record, scored by `seenAt`. */
  everything(): Promise<Index> {
    return this.#indexFor({})
  }

  /** The narrowest index that holds every match after `start`. */
  async #indexFor(filter: Filter, start?: Bookmark): Promise<Index> {
    const { transaction, states, reason, destination } = filter
    if (transaction) {
      const ids = await this.#messages.idsOf([transaction])
      return indexOf(
        ids.map((id) => ({ score: 0, id })),
        start,
      )
    }
    const counts = (await this.#messages.counts()).filter(
      (count) => count.destination === UNRELAYED || allows(destination, count.destination),
    )
    const wanted = counts.filter(
      (count) => (states?.includes(count.state) ?? true) && allows(reason, count.reason),
    )
    const [first, ...others] = accountsOf(filter)
    if (first) {
      const byAccount = this.#accounts.search({ accounts: [first, ...others], start })
      return states || reason ? this.#shorterOf(byAccount, wanted, start) : byAccount
    }
    // A `why` list keeps its order while its messages are retried, and an `in` list does not.
    if (states || reason) return this.#merged(listsOf(wanted), start)
    const atRest = counts.filter((count) => count.reason && isAtRest(count.state, count.reason))
    return this.#merged(['all', ...listsOf(atRest)], start)
  }

  /** The few waiting transfers of a busy route are sooner found among the waiting records. Either way, by `seenAt`. */
  async #shorterOf(byAccount: Index, counts: readonly StateCount[], start?: Bookmark): Promise<Index> {
    const listed = sum(counts.map(({ count }) => count))
    if (listed > SEARCH_BUDGET) return byAccount
    const found = await byAccount(listed + 1)
    if (found.length <= listed) return indexOf(found, start)
    const entries = await this.#merged(listsOf(counts), undefined)(2 * SEARCH_BUDGET)
    // A `why` list is scored by `seenAt` already.
    if (counts.every(({ reason }) => reason)) return indexOf(entries, start)
    const records = await this.#messages.getMany([...new Set(entries.map(({ id }) => id))])
    return indexOf(
      records.map(({ message, seenAt }) => ({ id: message.id, score: seenAt })),
      start,
    )
  }

  /** Each list is read in pages that double from its share of a batch, so many lists cost little more than one. */
  #merged(names: readonly string[], start: Bookmark | undefined): Index {
    const share = Math.ceil(BATCH / names.length)
    const lists = names.map((name) => ({ name, after: start, count: share, oldestFirst: [] as Bookmark[] }))
    const refill = async (list: (typeof lists)[number]): Promise<void> => {
      const { name, after, count } = list
      const place = after && { id: after.id, score: `${after.score}` }
      const reply = (await this.#db.run(ENTRIES_BELOW, { list: name, count, ...place })) as string[]
      list.oldestFirst = chunk(reply, 2).map(([id = '', score]) => ({ id, score: Number(score) }))
      list.after = list.oldestFirst[0]
      list.count = list.oldestFirst.length < count ? 0 : Math.min(2 * count, BATCH)
    }
    let last: Bookmark | undefined
    return async (count) => {
      const entries: Bookmark[] = []
      while (entries.length < count) {
        const spent = lists.filter((list) => list.oldestFirst.length === 0 && list.count > 0)
        if (spent.length > 0) await Promise.all(spent.map(refill))
        let ahead: Bookmark[] = []
        for (const { oldestFirst } of lists) {
          const [own, best] = [oldestFirst.at(-1), ahead.at(-1)]
          if (own && (!best || newestFirst(own, best) < 0)) ahead = oldestFirst
        }
        const newest = ahead.pop()
        if (!newest) break
        // Until it is migrated, a record at rest is in two of the lists.
        if (newest.id !== last?.id) entries.push(newest)
        last = newest
      }
      return entries
    }
  }
}
