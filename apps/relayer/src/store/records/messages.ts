import type { Hex } from 'viem'
import {
  type Change,
  type Envelope,
  type MessageRecord,
  type State,
  UNRELAYED,
  type WakeCause,
} from '../../core/record.ts'
import { chunk, groupBy } from '../../support/collections.ts'
import { sum } from '../../support/numbers.ts'
import { type Database, inParts, luaScript, PAGE } from '../database.ts'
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

export { PAGE }

const RECORDS_PER_READ = 128
/** A read ends with the record that takes it past this. */
const BYTES_PER_READ = 2 ** 20
const READY_BYTES = 4 * BYTES_PER_READ
const TIMERS_PER_WAKE = 128
const TRANSACTIONS_AT_ONCE = 32

export interface StateCount {
  destination: number
  state: State
  reason: string | undefined
  app: string
  count: number
}

/** The lists that have all the records of these counts. Those at rest are in no other. */
export const listsOf = (counts: readonly StateCount[]): string[] => [
  ...new Set(
    counts.map(({ state, destination, reason }) =>
      reason ? `why:${state}:${destination}:${reason}` : `in:${state}:${destination}`,
    ),
  ),
]

/** What one script has read. It took the first `taken` of the ids, and had no room for the `left` others. */
interface Reading {
  found: RawRecord[]
  compressed: Buffer
  taken: number
  left: number
  bytes: number
}

const recordsOf = ({ found, compressed }: Reading): MessageRecord[] =>
  found.map((record) => decodeRecord(record, compressed))

/** What is stored under an id. It has no message when facts have come first. */
export type Known = Pick<MessageRecord, 'facts'> & { message?: Envelope }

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
    const records: MessageRecord[] = []
    for await (const reading of this.#readings(ids)) records.push(...recordsOf(reading))
    return records
  }

  /** One script's worth of `getMany`, which covers the first `taken` ids. */
  async getSome(ids: readonly string[]): Promise<{ records: MessageRecord[]; taken: number }> {
    const reading = await this.#read({ ids: ids.slice(0, RECORDS_PER_READ) })
    return { records: recordsOf(reading), taken: reading.taken }
  }

  async knownOf(ids: readonly Hex[]): Promise<Map<Hex, Known>> {
    const known = new Map<Hex, Known>()
    for await (const { found, compressed } of this.#readings(ids, true))
      for (const raw of found) known.set(raw.id, 'progress' in raw ? decodeRecord(raw, compressed) : raw)
    return known
  }

  /** Those of these ids that have a record. */
  async storedAmong(ids: readonly Hex[]): Promise<Set<Hex>> {
    const stored: Hex[] = []
    for (const page of chunk(ids, PAGE))
      stored.push(...((await this.#db.run(STORED_IDS, { ids: page })) as Hex[]))
    return new Set(stored)
  }

  /** Rarely, it includes an id of another transaction. */
  async idsOf(transactions: readonly Hex[]): Promise<string[]> {
    const found = new Set<string>()
    const collect = async (transaction: Hex): Promise<void> => {
      for (let cursors: object = { loose: '0', packed: '0' }; Object.keys(cursors).length > 0; ) {
        const reply = await this.#db.run(IDS_BY_TRANSACTION, { transaction, ...cursors })
        const [ids, loose, packed] = reply as [string[], string, string]
        for (const id of ids) found.add(id)
        cursors = { ...(loose !== '0' && { loose }), ...(packed !== '0' && { packed }) }
      }
    }
    for (const some of chunk(transactions, TRANSACTIONS_AT_ONCE)) await Promise.all(some.map(collect))
    return [...found]
  }

  /** By urgency and then by turn. Large records make it fewer than `limit`. */
  async ready(destination: number, limit: number): Promise<MessageRecord[]> {
    const list = `in:ready:${destination}`
    // The list may move between two reads, and so give a record twice.
    const records = new Map<Hex, MessageRecord>()
    for (let offset = 0, bytes = 0; bytes < READY_BYTES; ) {
      const reading = await this.#read({ list, offset, limit: limit - offset })
      for (const record of recordsOf(reading)) records.set(record.message.id, record)
      if (reading.left === 0) break
      offset += reading.taken
      bytes += reading.bytes
    }
    return [...records.values()]
  }

  /** What simulating a message has cost. The later ready messages of its flow get fewer turns. */
  charge(message: Envelope, ms: number): void {
    this.#writer.readyTurns.charge(message, ms)
  }

  /** Every record that stays in these states while their lists are read, a page at a time, or the first `most`. */
  async *scan(
    destinations: readonly number[],
    states: readonly State[],
    most = Number.POSITIVE_INFINITY,
  ): AsyncGenerator<MessageRecord[]> {
    const ids = new Set<string>()
    // The second pass finds records that moved between lists during the first.
    for (let pass = 0; pass < 2; pass++)
      for (const list of listsOf(await this.#countsIn(destinations, states)))
        await this.#collect(list, ids, most)
    for await (const reading of this.#readings([...ids].slice(0, most))) yield recordsOf(reading)
  }

  async size(destinations: readonly number[], state: State): Promise<number> {
    if (state === 'waiting' || state === 'skipped') {
      const counts = await this.#countsIn(destinations, [state])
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
    const written: Change[] = []
    let start = 0
    const encoded = changes.map((change) => this.#writer.encode(change))
    await inParts(encoded, async (part) => {
      const flags = await this.#writer.run<number[]>(WRITE_CHANGES, { changes: part })
      const accepted = changes.slice(start, start + flags.length).filter((_, at) => flags[at] === 1)
      this.#writer.announce(accepted)
      written.push(...accepted)
      start += flags.length
      return flags.length
    })
    return written
  }

  /** Sends unsent and skipped messages back to be prepared. Returns how many there were. */
  async wake(ids: readonly Hex[], cause: WakeCause): Promise<number> {
    let woken = 0
    await inParts(ids, async (part) => {
      const [taken, count] = await this.#writer.run<[number, number]>(WAKE, { ids: part, cause })
      woken += count
      return taken
    })
    return woken
  }

  async wakeDue(domains: readonly number[]): Promise<number> {
    let woken = 0
    const limits = domains.map((domain) => ({ domain, limit: TIMERS_PER_WAKE }))
    await inParts(limits, async (destinations) => {
      const [finished, count, ofNext] = await this.#writer.run<[number, number, number]>(WAKE_DUE, {
        destinations,
      })
      const next = destinations[finished]
      if (next) next.limit -= ofNext
      woken += count
      return finished
    })
    return woken
  }

  /** Gives another job to the oldest records that have been pending since `before`. */
  requeue(destination: number, before: number): Promise<number> {
    return this.#writer.run(LIST_STALE_PENDING, { destination, before })
  }

  /**
   * Deletes final and skipped records: those from before `before`, and a destination's oldest beyond `keep`. Returns
   * how many. With a page or more, some may be left.
   */
  async prune(destinations: readonly number[], before: number, keep: number): Promise<number> {
    const counts = await this.#countsIn([...destinations, UNRELAYED], ['final', 'skipped'])
    let pruned = 0
    for (const own of groupBy(counts, ({ destination }) => destination).values()) {
      const input = { lists: listsOf(own), before, keep }
      for (const enough = pruned + PAGE; pruned < enough; ) {
        const [count, isAll] = await this.#writer.run<[number, number]>(PRUNE, input)
        pruned += count
        if (isAll) break
      }
    }
    return pruned
  }

  /** The time of the newest record that was pruned, or 0. */
  async prunedUntil(): Promise<number> {
    return Number(await this.#db.redis.hget(this.#db.key('meta'), 'prunedUntil'))
  }

  async *#readings(ids: readonly string[], withStrays?: true): AsyncGenerator<Reading> {
    for (let at = 0; at < ids.length; ) {
      const reading = await this.#read({ ids: ids.slice(at, at + RECORDS_PER_READ), withStrays })
      at += reading.taken
      yield reading
    }
  }

  async #read(
    which: { ids: string[]; withStrays?: true } | { list: string; offset: number; limit: number },
  ): Promise<Reading> {
    const reply = await this.#db.runForBytes(READ_RECORDS, { ...which, maxBytes: BYTES_PER_READ })
    const [json, taken, left, compressed] = reply as [Buffer, number, number, Buffer]
    return { found: JSON.parse(json.toString()), compressed, taken, left, bytes: json.length }
  }

  async #collect(list: string, ids: Set<string>, most: number): Promise<void> {
    for (let cursor = '0'; ids.size < most; ) {
      const [next, entries] = await this.#db.redis.zscan(this.#db.key(list), cursor, 'COUNT', PAGE)
      for (const [at, id] of entries.entries()) if (at % 2 === 0) ids.add(id)
      if (next === '0') return
      cursor = next
    }
  }

  async #countsIn(destinations: readonly number[], states: readonly State[]): Promise<StateCount[]> {
    return (await this.counts()).filter(
      ({ destination, state }) => destinations.includes(destination) && states.includes(state),
    )
  }

  #list(state: State, destination: number): string {
    return this.#db.key(`in:${state}:${destination}`)
  }
}
