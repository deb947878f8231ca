import { randomUUID } from 'node:crypto'
import { missingShares, NO_WRITER, type Share, withWriter } from '../core/backup.ts'
import type { MessageRecord } from '../core/record.ts'
import { DAY_MS, dayOf } from '../core/sending/costs.ts'
import { chunk, groupBy } from '../support/collections.ts'
import { bigMax, bigSum } from '../support/numbers.ts'
import { dayKey, encodeDayCount, spentKey } from './costs.ts'
import { type Database, inParts, luaScript, PAGE } from './database.ts'
import { accountHashes } from './records/account-index.ts'
import type { RecordWriter } from './records/record-writer.ts'
import { isRefusal } from './redis/faults.ts'
import type { ChainIdentity } from './replicas/deployment.ts'
import { fieldOf, incrementsOf, sumsIn } from './sums.ts'

const ADD_COST = luaScript('costs/add-cost')
const ADD_PARKED = luaScript('records/add-parked')
const READ_SHARES = luaScript('costs/read-shares')
const RESTORE_SHARES = luaScript('costs/restore-shares')

/** A managed Redis may not list its keys, so each day since this one is asked for. Ferry is younger. */
const FIRST_DAY = Date.UTC(2020, 0, 1)
/** The replicas' time may have been ahead. */
const DAYS_AHEAD = 7
const SHARES_PER_WRITE = 200
/** Stands for the name of data that could not be given one. */
const UNMARKED = 'unmarked'

type Fields = Record<string, string>

interface SavedCosts {
  day: string
  shares: Share[]
}

/** The count behind a daily limit. */
interface SavedCount extends SavedCosts {
  destination: number
  /** The second release's name for the count, and so the writer of what that release booked. */
  id?: string
}

const hasUnnamed = (shares: readonly Share[]): boolean => shares.some(({ writer }) => writer === NO_WRITER)

function sharesOf(fields: Fields, writer: string): Share[] {
  return [...sumsIn<Record<string, bigint>>(fields, {})].flatMap(([row, sums]) =>
    Object.entries(sums).map(([name, sum]) => ({
      writer,
      name,
      row,
      booked: bigMax(sum, 0n),
      refunded: bigMax(-sum, 0n),
    })),
  )
}

/** The fields of `shares:KEY` are `WRITER|SIGN|FIELD`. What the totals have beyond those, an earlier release booked. */
function decodeShares(totals: Fields, shares: Fields): Share[] {
  const parts = Object.entries(shares).flatMap(([name, value]) => {
    const [writer = '', sign, ...field] = name.split('|')
    return sign ? { writer, sign, field: field.join('|'), value } : []
  })
  const rest = { ...totals }
  for (const { field, value } of parts) rest[field] = `${BigInt(rest[field] ?? 0) - BigInt(value)}`
  const named = [...groupBy(parts, ({ writer, sign }) => writer + sign).values()].flatMap((own) =>
    sharesOf(Object.fromEntries(own.map(({ field, value }) => [field, value])), own[0]?.writer as string),
  )
  return [...named, ...sharesOf(rest, NO_WRITER)].filter(({ booked, refunded }) => booked + refunded > 0n)
}

/** Reads and writes what only a backup and a restore need. It uses no command that a relayer does not. */
export class BackupStore {
  readonly #writer: RecordWriter
  readonly #db: Database
  /** Set once amounts of an earlier release have been read. */
  lineage: string | undefined

  constructor(writer: RecordWriter) {
    this.#writer = writer
    this.#db = writer.db
  }

  /** The chains whose data this is. None in an empty Redis. */
  async chains(): Promise<(ChainIdentity & { domainId: number })[]> {
    return Object.entries(await this.#db.redis.hgetall(this.#db.key('meta')))
      .filter(([field]) => field.startsWith('chain:'))
      .map(([field, json]) => ({ domainId: Number(field.slice('chain:'.length)), ...JSON.parse(json) }))
  }

  /** Returns the records that were stored. The index has found the others meanwhile. */
  async addParked(records: readonly MessageRecord[]): Promise<MessageRecord[]> {
    const encoded = records.map(({ message, facts, progress, seenAt, app, reason, urgency, orphaned }) => ({
      id: message.id,
      message: JSON.stringify(message),
      progress: JSON.stringify(progress),
      facts: Object.entries(facts).map(([name, value]) => ({ name, value: JSON.stringify(value) })),
      accounts: accountHashes({ message, facts }),
      origin: message.originDomain,
      dest: message.destinationDomain,
      tx: message.transaction,
      sequence: `${message.protocol}:${message.originDomain}`,
      nonce: message.nonce,
      seenAt,
      app,
      reason,
      urgency,
      orphaned,
    }))
    const added: number[] = []
    await inParts(encoded, async (part) => {
      const flags = await this.#writer.run<number[]>(ADD_PARKED, { records: part })
      added.push(...flags)
      return flags.length
    })
    return records.filter((_, at) => added[at] === 1)
  }

  async costs(now: number): Promise<SavedCosts[]> {
    const length = Math.ceil((now - FIRST_DAY) / DAY_MS) + DAYS_AHEAD
    const saved: SavedCosts[] = []
    for (const days of chunk(
      Array.from({ length }, (_, at) => dayOf(FIRST_DAY + at * DAY_MS)),
      PAGE,
    )) {
      const found = await Promise.all(days.map((day) => this.#db.redis.exists(this.#db.key(dayKey(day)))))
      for (const day of days.filter((_, at) => found[at])) {
        const { shares } = await this.#readCosts(day)
        saved.push({
          day,
          shares: hasUnnamed(shares) ? withWriter(shares, await this.#markLineage()) : shares,
        })
      }
    }
    return saved
  }

  /** Returns whether the day lacked anything. */
  async restoreCosts(
    { day, shares: saved }: SavedCosts,
    { createdAt, lineage }: { createdAt: number; lineage?: string },
  ): Promise<boolean> {
    const key = dayKey(day)
    for (let changed = false; ; ) {
      let { shares, restores } = await this.#readCosts(day)
      if (hasUnnamed(shares)) {
        const own = await this.#markLineage()
        // Nothing that began after the backup can have booked on an earlier day, so this is a copy of the same data.
        const isCopy = day < dayOf(createdAt) && !saved.some(({ writer }) => writer === own)
        shares = withWriter(shares, (isCopy && lineage) || own)
      }
      const pages = chunk(missingShares(shares, saved), SHARES_PER_WRITE)
      let written = 0
      for (const page of pages) {
        const totals = page.map(({ writer, name, row, booked, refunded }) => ({
          key,
          writer,
          increments: incrementsOf(row, { [name]: booked - refunded }),
        }))
        if ((await this.#db.run(RESTORE_SHARES, { key, restores: restores++, totals })) !== 1) break
        written++
        changed = true
      }
      if (written === pages.length) return changed
    }
  }

  async count(destination: number, day: string): Promise<SavedCount> {
    const { id, shares } = await this.#readCount(destination, day)
    return {
      day,
      destination,
      id,
      shares: hasUnnamed(shares) ? withWriter(shares, id ?? (await this.#markLineage())) : shares,
    }
  }

  /** Returns how much it has added. */
  async restoreCount({ destination, day, ...saved }: SavedCount): Promise<bigint> {
    const { id, shares } = await this.#readCount(destination, day)
    // With no id of its own, the row is one that a replica has put back from the count that was saved.
    const named = hasUnnamed(shares)
      ? withWriter(shares, id ?? saved.id ?? (await this.#markLineage()))
      : shares
    const missing = missingShares(named, saved.shares)
    const rows = new Map(shares.map((share) => [share.writer, share]))
    const maxima = missing.map(({ writer, booked, refunded }): [string, bigint] =>
      booked > 0n
        ? [fieldOf('spent', 0, writer), booked + (rows.get(writer)?.booked ?? 0n)]
        : [fieldOf('refunded', 0, writer), refunded + (rows.get(writer)?.refunded ?? 0n)],
    )
    for (const page of chunk(maxima, SHARES_PER_WRITE))
      await this.#db.run(ADD_COST, {
        totals: [encodeDayCount(spentKey(Date.parse(day), destination), new Map(page))],
      })
    return bigSum(missing.map(({ booked, refunded }) => booked - refunded))
  }

  async #readCosts(day: string): Promise<{ shares: Share[]; restores: number }> {
    const reply = (await this.#db.run(READ_SHARES, { key: dayKey(day) })) as string[][]
    const [totals, shares] = reply.map((fields): Fields => Object.fromEntries(chunk(fields, 2))) as [
      Fields,
      Fields,
    ]
    return { shares: decodeShares(totals, shares), restores: Number(shares.restores ?? 0) }
  }

  async #readCount(destination: number, day: string): Promise<{ id?: string; shares: Share[] }> {
    const { id, ...fields } = await this.#db.redis.hgetall(
      this.#db.key(spentKey(Date.parse(day), destination)),
    )
    const shares = [...sumsIn(fields, { spent: 0n, refunded: 0n })].map(([writer, { spent, refunded }]) => ({
      writer,
      name: 'spent',
      row: '',
      booked: bigMax(spent, 0n),
      refunded,
    }))
    return { id, shares }
  }

  /**
   * An earlier release's amounts name no writer. So the data gets a name that is lost with it, which tells the same
   * amounts from those that were booked after a loss.
   */
  async #markLineage(): Promise<string> {
    if (this.lineage) return this.lineage
    const { redis } = this.#db
    const key = this.#db.key('lineage')
    // A Redis that is full or read-only must still be backed up.
    await redis.set(key, randomUUID(), 'NX').catch((error: unknown) => {
      if (!isRefusal(error)) throw error
    })
    this.lineage = (await redis.get(key)) ?? UNMARKED
    return this.lineage
  }
}
