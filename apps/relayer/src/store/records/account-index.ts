import { hash } from 'node:crypto'
import type { Hex } from 'viem'
import type { MessageRecord } from '../../core/record.ts'
import { FROM_FACT, walletsOf } from '../../core/transfers.ts'
import { systemClock } from '../../support/clock.ts'
import { type Database, inParts, luaScript } from '../database.ts'
import { type Bookmark, type Index, newestFirst } from './bookmark.ts'
import type { RecordWriter } from './record-writer.ts'

const FIND = luaScript('accounts/find')
const MISSING = luaScript('accounts/missing')
const PUT = luaScript('accounts/put')
const SWEEP = luaScript('accounts/sweep')

// lua/shared/accounts.lua describes the stored format, of which these are part.
const HASH_BYTES = 3
const HASHES_BYTES = 4 * HASH_BYTES
const TIME_BYTES = 6
const ENTRY_BYTES = HASHES_BYTES + TIME_BYTES + 32
const POSITIONS_PER_MS = 1_024
const NO_HASH = '000000'
/** In the place of a `from` that was asked for in vain. */
const UNKNOWN_HASH = '000001'

/** The highest position of a record that was seen at this time. */
const lastPosition = (seenAt: number): string => `${(seenAt + 1) * POSITIONS_PER_MS - 1}`
export const NEWEST_POSITION = `${Number.MAX_SAFE_INTEGER}`

/** So short that accounts share hashes, and whoever searches must check the records that it gets. */
function hashOf(account: Hex): string {
  const digits = hash('sha1', account, 'hex').slice(0, 2 * HASH_BYTES)
  return digits > UNKNOWN_HASH ? digits : 'ffffff'
}

/** The part of a record's entry that searches look at. */
export function accountHashes(record: Pick<MessageRecord, 'message' | 'facts'>): Hex {
  const { sender, recipient } = record.message
  const { from, to } = walletsOf(record)
  const noFrom = FROM_FACT in record.facts ? UNKNOWN_HASH : NO_HASH
  return `0x${hashOf(sender)}${hashOf(recipient)}${to ? hashOf(to) : NO_HASH}${from ? hashOf(from) : noFrom}`
}

export interface AccountSearch {
  /** A record must have one account of each list. The rarest list goes first. */
  accounts: readonly [readonly Hex[], ...(readonly Hex[])[]]
  /** Only records whose sender is of the first list, and whose origin has not been asked for their `from`. */
  awaitsFrom?: boolean
  /** Only records that come after this one, newest first. */
  start?: Bookmark
  /** Only records that were seen at this time or later. */
  since?: number
}

function* entriesIn(bytes: Buffer): Generator<Bookmark & { hashes: string[] }> {
  for (let at = 0; at < bytes.length; at += ENTRY_BYTES)
    yield {
      hashes: bytes.toString('hex', at, at + HASHES_BYTES).match(/.{6}/g) ?? [],
      score: bytes.readUIntBE(at + HASHES_BYTES, TIME_BYTES),
      id: `0x${bytes.toString('hex', at + HASHES_BYTES + TIME_BYTES, at + ENTRY_BYTES)}`,
    }
}

/** Finds records by their senders, recipients and wallets. The scripts that add and prune records keep it in step. */
export class AccountIndex {
  readonly #writer: RecordWriter
  readonly #db: Database

  constructor(writer: RecordWriter) {
    this.#writer = writer
    this.#db = writer.db
  }

  /** Scored by `seenAt`. It may give a few records that do not match, or that are gone. */
  search({ accounts: [first, ...others], awaitsFrom, start, since = 0 }: AccountSearch): Index {
    const hashes = [...new Set(first.map((account) => `0x${hashOf(account)}`))]
    const alsoWanted = others.map((accounts) => new Set(accounts.map(hashOf)))
    const input = { hashes, awaitsFrom, downTo: `${since * POSITIONS_PER_MS}` }
    const found: Bookmark[] = []
    let upTo: string | undefined = start ? lastPosition(start.score) : NEWEST_POSITION
    return async (count) => {
      while (upTo !== undefined && found.length < count) {
        const reply = await this.#db.runForBytes(FIND, { ...input, upTo, count })
        const [bytes, next] = reply as [Buffer, Buffer?]
        const entries = [...entriesIn(bytes)]
          .filter((entry) => alsoWanted.every((wanted) => entry.hashes.some((own) => wanted.has(own))))
          .filter((entry) => entry.score >= since && (!start || newestFirst(start, entry) < 0))
        for (const { score, id } of entries.sort(newestFirst)) found.push({ score, id })
        upTo = next?.toString()
      }
      return found.splice(0, count)
    }
  }

  /** Stores what was learnt of transfers from their origin, and makes their wallets searchable. */
  addFacts(learnt: readonly { record: MessageRecord; facts: Record<string, string> }[]): Promise<void> {
    return this.#put(
      learnt.map(({ record, facts }) => ({
        ...encodeEntry({ ...record, facts: { ...record.facts, ...facts } }),
        facts,
      })),
    )
  }

  /** The ids of those that have no entry, since an earlier release stored them. Scores must be `seenAt`. */
  async missingAmong(places: readonly Bookmark[]): Promise<string[]> {
    return (await this.#db.run(MISSING, { places })) as string[]
  }

  /** Leaves alone a record that has an entry. */
  add(records: readonly MessageRecord[]): Promise<void> {
    return this.#put(records.map(encodeEntry))
  }

  /** Removes some entries whose records are gone. Returns the position to go on from, until there is none. */
  async sweep(upTo: string): Promise<string | undefined> {
    return ((await this.#db.run(SWEEP, { upTo })) as string | null) ?? undefined
  }

  /** When a walk last found an entry for every record; `undefined` until one has. */
  async filledAt(): Promise<number | undefined> {
    const at = await this.#db.redis.hget(this.#db.key('meta'), 'accountsFilledAt')
    return at === null ? undefined : Number(at)
  }

  async markFilled(): Promise<void> {
    await this.#db.redis.hset(this.#db.key('meta'), 'accountsFilledAt', systemClock.now())
  }

  #put(entries: readonly object[]): Promise<void> {
    return inParts(entries, (records) => this.#writer.run(PUT, { records }))
  }
}

function encodeEntry(record: MessageRecord): object {
  return { id: record.message.id, seenAt: record.seenAt, hashes: accountHashes(record) }
}
