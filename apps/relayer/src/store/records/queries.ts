import type { Hex } from 'viem'
import { type MessageRecord, type State, UNRELAYED } from '../../core/record.ts'
import { isAtRest } from '../../core/stored-body.ts'
import { type Database, luaScript } from '../database.ts'
import { listOf, type Messages } from './messages.ts'

const IDS_BY_NONCE = luaScript('records/ids-by-nonce')

/** The most records that one search reads, whatever it finds. */
const SEARCH_BUDGET = 2_000
const BATCH = 200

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
}

/** A place in an index. It stays valid when its record moves or is pruned. */
export interface Bookmark {
  score: number
  id: string
}

const ENTRIES_BELOW = luaScript('records/entries-below')

const newestFirst = (a: Bookmark, b: Bookmark): number =>
  b.score - a.score || Number(b.id > a.id) - Number(b.id < a.id)

const allows = <T>(wanted: T | undefined, value: T): boolean => wanted === undefined || wanted === value

function fits({ message, state, reason }: MessageRecord, filter: Filter): boolean {
  return (
    (filter.states?.includes(state) ?? true) &&
    allows(filter.reason, reason) &&
    allows(filter.origin, message.originDomain) &&
    allows(filter.destination, message.destinationDomain) &&
    allows(filter.protocol, message.protocol) &&
    allows(filter.sender, message.sender) &&
    allows(filter.recipient, message.recipient) &&
    allows(filter.transaction, message.transaction)
  )
}

/** Gives the next `count` entries after a bookmark. */
type Index = (after: Bookmark | undefined, count: number) => Promise<Bookmark[]>

/** Finds records for operators. */
export class Queries {
  readonly #db: Database
  readonly #messages: Messages

  constructor(db: Database, messages: Messages) {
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
    const index = await this.#indexFor(filter)
    const records: MessageRecord[] = []
    let next = start
    for (let read = 0; read < SEARCH_BUDGET; ) {
      const count = Math.min(read === 0 ? limit + 1 : BATCH, BATCH, SEARCH_BUDGET - read)
      const entries = await index(next, count)
      const found = await Promise.all(entries.map(({ id }) => this.#messages.get(id as Hex)))
      for (const [at, record] of found.entries()) {
        if (record && fits(record, filter)) {
          if (records.length === limit) return { records, next }
          records.push(record)
        }
        next = entries[at]
      }
      if (entries.length < count) return { records }
      read += count
    }
    return { records, next }
  }

  /** The narrowest index that holds every match. */
  async #indexFor({ transaction, states, reason, destination }: Filter): Promise<Index> {
    if (transaction) {
      const ids = await this.#messages.idsOf([transaction])
      const entries = ids.map((id) => ({ score: 0, id })).sort(newestFirst)
      return async (after, count) =>
        entries.filter((entry) => !after || newestFirst(after, entry) < 0).slice(0, count)
    }
    const counts = await this.#messages.counts()
    if (!states && !reason) {
      const atRest = counts.filter((count) => count.reason && isAtRest(count.state, count.reason))
      return this.#merged(['all', ...new Set(atRest.map(listOf))])
    }
    // A `why` list keeps its order while its messages are retried, and an `in` list does not.
    const lists = counts
      .filter((count) => (states?.includes(count.state) ?? true) && allows(reason, count.reason))
      .filter((count) => count.destination === UNRELAYED || allows(destination, count.destination))
      .map(listOf)
    return this.#merged([...new Set(lists)])
  }

  #merged(lists: readonly string[]): Index {
    return async (after, count) => {
      const place = after && { id: after.id, score: `${after.score}` }
      const replies = await Promise.all(
        lists.map((list) => this.#db.run(ENTRIES_BELOW, { list, count, ...place })),
      )
      const entries = (replies as [string, string][][]).flat()
      // Until it is migrated, a record at rest is in two of the lists.
      return [...new Map(entries)]
        .map(([id, score]) => ({ id, score: Number(score) }))
        .sort(newestFirst)
        .slice(0, count)
    }
  }
}
