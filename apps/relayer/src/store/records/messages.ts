import type { Hex } from 'viem'
import {
  type Change,
  type Envelope,
  type MessageRecord,
  type State,
  UNRELAYED,
  type WakeCause,
} from '../../core/record.ts'
import { chunk } from '../../support/collections.ts'
import { sum } from '../../support/numbers.ts'
import { type Database, luaScript } from '../database.ts'
import { decodeRecord, type RawRecord } from './record-codec.ts'
import type { RecordWriter } from './record-writer.ts'

const IDS_BY_TRANSACTION = luaScript('records/ids-by-transaction')
const LIST_STALE_PENDING = luaScript('records/list-stale-pending')
const PRUNE = luaScript('records/prune')
const READ_RECORDS = luaScript('records/read-records')
const STORED_IDS = luaScript('records/stored-ids')
const WAKE = luaScript('records/wake')
const WAKE_DUE = luaScript('records/wake-due')
const WRITE_CHANGES = luaScript('records/write-changes')

/** How many records one script or pipeline handles, which bounds how long Redis is busy. */
export const PAGE = 500
const RECORDS_PER_READ = 128
/** A read ends with the record that takes it past this. */
const BYTES_PER_READ = 2 ** 20
const READY_BYTES = 4 * BYTES_PER_READ
const TIMERS_PER_WAKE = 128

export interface StateCount {
  destination: number
  state: State
  reason: string | undefined
  app: string
  count: number
}

/** The list that has all the records of a count. Those at rest are in no other. */
export const listOf = ({ state, destination, reason }: StateCount): string =>
  reason ? `why:${state}:${destination}:${reason}` : `in:${state}:${destination}`

/** Message records: reading them, and moving them from state to state. */
export class Messages {
  readonly #writer: RecordWriter
  readonly #db: Database

  constructor(writer: RecordWriter) {
    this.#writer = writer
    this.#db = writer.db
  }

  async get(id: Hex): Promise<MessageRecord | undefined> {
    return (await this.getMany([id]))[0]
  }

  /** In the order of `ids`, leaving out those that have no record. */
  async getMany(ids: readonly string[]): Promise<MessageRecord[]> {
    const pages = await Promise.all(
      chunk(ids, RECORDS_PER_READ).map(async (some) => {
        const records: MessageRecord[] = []
        for await (const page of this.#pages(some)) records.push(...page)
        return records
      }),
    )
    return pages.flat()
  }

  /** Those of these ids that have a record. */
  async storedAmong(ids: readonly Hex[]): Promise<Set<Hex>> {
    const pages = chunk(ids, PAGE).map((page) => this.#db.run(STORED_IDS, { ids: page }))
    return new Set(((await Promise.all(pages)) as Hex[][]).flat())
  }

  /** Rarely, it includes an id of another transaction. */
  async idsOf(transactions: readonly Hex[]): Promise<string[]> {
    const pages = chunk(transactions, RECORDS_PER_READ).map((page) =>
      this.#db.run(IDS_BY_TRANSACTION, { transactions: page }),
    )
    return [...new Set(((await Promise.all(pages)) as string[][]).flat())]
  }

  /** By urgency and then by turn, in one round trip. Large records make it fewer than `limit`. */
  async ready(destination: number, limit: number): Promise<MessageRecord[]> {
    const { records } = await this.#read({ list: `in:ready:${destination}`, limit }, READY_BYTES)
    return records
  }

  /** What simulating a message has cost. The later ready messages of its flow get fewer turns. */
  charge(message: Envelope, ms: number): void {
    this.#writer.readyTurns.charge(message, ms)
  }

  /** Every record that stays in these states while their lists are read, a page at a time. */
  async *scan(destinations: readonly number[], states: readonly State[]): AsyncGenerator<MessageRecord[]> {
    const ids = new Set<string>()
    // The second pass finds records that moved between lists during the first.
    for (let pass = 0; pass < 2; pass++)
      for (const list of await this.#lists(destinations, states)) await this.#collect(list, ids)
    yield* this.#pages([...ids])
  }

  async size(destinations: readonly number[], state: State): Promise<number> {
    if (state === 'waiting' || state === 'skipped') {
      const counts = (await this.counts()).filter(
        (count) => count.state === state && destinations.includes(count.destination),
      )
      return sum(counts.map(({ count }) => count))
    }
    return sum(
      await Promise.all(
        destinations.map((destination) => this.#db.redis.zcard(this.#list(state, destination))),
      ),
    )
  }

  async counts(): Promise<StateCount[]> {
    return Object.entries(await this.#db.redis.hgetall(this.#db.key('counts'))).map(([field, count]) => {
      const [destination, state, reason, ...app] = field.split('|')
      return {
        destination: Number(destination),
        state: state as State,
        reason: reason || undefined,
        app: app.join('|'),
        count: Number(count),
      }
    })
  }

  /** When the oldest record with this state and reason was indexed. */
  async oldest(destination: number, state: State, reason: string): Promise<number | undefined> {
    const list = this.#db.key(`why:${state}:${destination}:${reason}`)
    const [, seenAt] = await this.#db.redis.zrange(list, 0, '0', 'WITHSCORES')
    return seenAt === undefined ? undefined : Number(seenAt)
  }

  /** Returns the changes that were written. The others were overtaken by a newer one. */
  async write(changes: readonly Change[]): Promise<Change[]> {
    if (changes.length === 0) return []
    const ready = changes.filter(({ state }) => state === 'ready')
    if (ready.length > 0)
      await this.#writer.readyTurns.follow(
        ready.map(({ record, urgency }) => [record.message.destinationDomain, urgency]),
      )
    const flags = await this.#writer.run<number[]>(WRITE_CHANGES, {
      changes: changes.map((change) => this.#writer.encode(change)),
    })
    const written = changes.filter((_, index) => flags[index] === 1)
    this.#writer.announce(written)
    return written
  }

  /** Sends unsent and skipped messages back to be prepared. Returns how many there were. */
  wake(ids: readonly Hex[], cause: WakeCause): Promise<number> {
    return this.#writer.run(WAKE, { ids, cause })
  }

  wakeDue(destinations: readonly number[]): Promise<number> {
    return this.#writer.run(WAKE_DUE, { destinations, limit: TIMERS_PER_WAKE })
  }

  /** Gives another job to the oldest records that have been pending since `before`. */
  requeue(destination: number, before: number): Promise<number> {
    return this.#writer.run(LIST_STALE_PENDING, { destination, before, limit: PAGE })
  }

  /** Deletes up to a page of final and skipped records: those from before `before`, and beyond `keep`. */
  async prune(destinations: readonly number[], before: number, keep: number): Promise<number> {
    const lists = await this.#lists([...destinations, UNRELAYED], ['final', 'skipped'])
    return this.#writer.run(PRUNE, { lists, before, keep, limit: PAGE })
  }

  async *#pages(ids: readonly string[]): AsyncGenerator<MessageRecord[]> {
    for (let at = 0; at < ids.length; ) {
      const { records, read } = await this.#read(
        { ids: ids.slice(at, at + RECORDS_PER_READ) },
        BYTES_PER_READ,
      )
      at += read
      yield records
    }
  }

  /** `read` is how many ids it got through. */
  async #read(
    which: { ids: string[] } | { list: string; limit: number },
    maxBytes: number,
  ): Promise<{ records: MessageRecord[]; read: number }> {
    const reply = await this.#db.runForBytes(READ_RECORDS, { ...which, maxBytes })
    const [json, read, bytes] = reply as [Buffer, number, Buffer]
    const records = (JSON.parse(json.toString()) as RawRecord[]).map((record) => decodeRecord(record, bytes))
    return { records, read }
  }

  async #collect(list: string, ids: Set<string>): Promise<void> {
    let cursor = '0'
    do {
      const [next, entries] = await this.#db.redis.zscan(this.#db.key(list), cursor, 'COUNT', PAGE)
      for (const [at, id] of entries.entries()) if (at % 2 === 0) ids.add(id)
      cursor = next
    } while (cursor !== '0')
  }

  async #lists(destinations: readonly number[], states: readonly State[]): Promise<string[]> {
    const counts = (await this.counts()).filter(
      ({ destination, state }) => destinations.includes(destination) && states.includes(state),
    )
    return [...new Set(counts.map(listOf))]
  }

  #list(state: State, destination: number): string {
    return this.#db.key(`in:${state}:${destination}`)
  }
}
