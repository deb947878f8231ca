import { randomUUID } from 'node:crypto'
import type { Hex } from '@ferry/codec'
import { z } from 'zod'
import type { Currency, IncomeEntry, Ledger, LedgerChange, Period } from '../core/income/ledger.ts'
import { groupBy } from '../support/collections.ts'
import { bigMax, bigSum } from '../support/numbers.ts'
import type { HashIncrements } from './costs.ts'
import { type Database, inParts, luaScript } from './database.ts'
import { fieldOf, incrementsOf, sumsIn } from './sums.ts'

const WRITE_INCOME = luaScript('costs/write-income')
const ADD_TOTALS = luaScript('costs/add-cost')

const LEDGERS = 'income-ledgers'
const DAYS = 'income-days'
const SAVED_PERIODS = 'income-saved'
const dayKey = (day: string): string => `income:${day}`
const savedDayKey = (day: string): string => `income-saved:${day}`
const recentKey = (name: string): string => `income-recent:${name}`
const nameOf = (domain: number, paymaster: string): string => `${domain}|${paymaster}`

const NO_INCOME = { amount: 0n, payments: 0n }

export interface StoredLedger {
  ledger: Ledger
  revision: string
}

interface OfPaymaster {
  domain: number
  paymaster: Hex
}

export type DayIncome = IncomeEntry & OfPaymaster
export type KnownIncome = OfPaymaster & Pick<Ledger, 'known' | 'tokens'>

const hex = z.string().regex(/^0x[0-9a-f]{1,64}$/)
const whole = z.string().regex(/^(0|[1-9]\d{0,99})$/)
const ofPaymaster = { domain: z.uint32(), paymaster: hex }

/** What a backup holds of income. An emptied Redis counts it again only as far back as `index.from`. */
export const SavedIncome = z.object({
  totals: z.array(
    z.object({
      ...ofPaymaster,
      day: z.iso.date(),
      currency: z.union([hex, z.enum(['native', 'other'])]),
      amount: whole,
      payments: whole,
    }),
  ),
  periods: z.array(z.object({ ...ofPaymaster, from: z.int().min(0), to: z.int().min(0) })),
})
export type SavedIncome = z.infer<typeof SavedIncome>

function paymasterNamed(name: string): OfPaymaster {
  const [domain, paymaster] = name.split('|')
  return { domain: Number(domain), paymaster: paymaster as Hex }
}

function encodeEntries(name: string, entries: readonly IncomeEntry[]): HashIncrements[] {
  return [...groupBy(entries, ({ day }) => day)].map(([day, ofDay]) => ({
    key: dayKey(day),
    increments: [...groupBy(ofDay, ({ currency }) => currency)].flatMap(([currency, own]) =>
      incrementsOf(`${name}|${currency}`, {
        amount: bigSum(own.map(({ amount }) => amount)),
        payments: bigSum(own.map(({ payments }) => payments)),
      }),
    ),
  }))
}

/**
 * What each paymaster was paid, by day, kept for good. Restored totals are kept apart from those that are counted
 * here, as both may hold the same payments. Neither is ever too high, so the higher of the two is shown.
 */
export class Income {
  readonly #db: Database

  constructor(db: Database) {
    this.#db = db
  }

  async ledger(domain: number, paymaster: Hex): Promise<StoredLedger | undefined> {
    const name = nameOf(domain, paymaster)
    // The revision is read first, so a write in between makes the next one fail.
    const { revision, ...recent } = await this.#hash(recentKey(name))
    const json = await this.#db.redis.hget(this.#db.key(LEDGERS), name)
    if (!revision || !json) return undefined
    const payments = Object.entries(recent).map(([key, payment]) => [key, JSON.parse(payment)] as const)
    return { ledger: { ...JSON.parse(json), recent: new Map(payments) }, revision }
  }

  /** `undefined`, with nothing written, if the ledger is no longer the one that was `read`. */
  async write(
    domain: number,
    paymaster: Hex,
    read: StoredLedger | undefined,
    { ledger, entries }: LedgerChange,
  ): Promise<StoredLedger | undefined> {
    const name = nameOf(domain, paymaster)
    const { recent, ...rest } = ledger
    const before: Ledger['recent'] = read?.ledger.recent ?? new Map()
    const revision = randomUUID()
    const isWritten = await this.#db.run(WRITE_INCOME, {
      name,
      recentKey: recentKey(name),
      read: read?.revision ?? '',
      revision,
      ledger: JSON.stringify(rest),
      forgotten: [...before.keys()].filter((key) => !recent.has(key)),
      added: [...recent].flatMap(([key, payment]) => (before.has(key) ? [] : [key, JSON.stringify(payment)])),
      days: [...new Set(entries.map(({ day }) => day))],
      totals: encodeEntries(name, entries),
    })
    return isWritten ? { ledger, revision } : undefined
  }

  /** `day` is a UTC day, as in 2026-01-31. */
  async ofDay(day: string): Promise<DayIncome[]> {
    const hashes = await Promise.all([this.#hash(dayKey(day)), this.#hash(savedDayKey(day))])
    const rows = groupBy(
      hashes.flatMap((hash) => [...sumsIn(hash, NO_INCOME)]),
      ([row]) => row,
    )
    return [...rows]
      .map(([row, counts]) => ({
        ...paymasterNamed(row),
        day,
        currency: row.split('|')[2] as Currency,
        amount: bigMax(0n, ...counts.map(([, { amount }]) => amount)),
        payments: bigMax(0n, ...counts.map(([, { payments }]) => payments)),
      }))
      .filter(({ payments }) => payments > 0n)
  }

  /** Of every paymaster that has been counted, also those that are no longer in the config. */
  async known(): Promise<KnownIncome[]> {
    const [ledgers, saved] = await Promise.all([this.#hash(LEDGERS), this.#hash(SAVED_PERIODS)])
    const restored = groupBy(Object.entries(saved), ([field]) => field.replace(/\|\d+$/, ''))
    return [...new Set([...Object.keys(ledgers), ...restored.keys()])].map((name) => {
      const { known = [], tokens = [] }: Partial<Ledger> = JSON.parse(ledgers[name] ?? '{}')
      const periods = (restored.get(name) ?? []).map(
        ([field, to]): Period => ({ from: Number(field.split('|')[2]), to: Number(to) }),
      )
      return { ...paymasterNamed(name), known: [...periods, ...known], tokens }
    })
  }

  async saved(): Promise<SavedIncome> {
    // Periods are read first, so that none claims a payment that the totals lack.
    const periods = (await this.known()).flatMap(({ domain, paymaster, known }) =>
      known.map((period) => ({ domain, paymaster, ...period })),
    )
    const totals: SavedIncome['totals'] = []
    for (const day of Object.keys(await this.#hash(DAYS)).sort())
      for (const row of await this.ofDay(day))
        totals.push({ ...row, amount: `${row.amount}`, payments: `${row.payments}` })
    return { totals, periods }
  }

  /** It lowers nothing, and may be repeated. */
  async restore({ totals, periods }: SavedIncome): Promise<void> {
    const days = totals.flatMap(
      ({ domain, paymaster, day, currency, amount, payments }): HashIncrements[] => {
        const row = `${nameOf(domain, paymaster)}|${currency}`
        const maxima: HashIncrements['maxima'] = [
          [fieldOf('amount', 0, row), amount],
          [fieldOf('payments', 0, row), payments],
        ]
        return [
          { key: DAYS, maxima: [[day, '1']] },
          { key: savedDayKey(day), maxima },
        ]
      },
    )
    const ends = periods.map(
      ({ domain, paymaster, from, to }): HashIncrements => ({
        key: SAVED_PERIODS,
        maxima: [[`${nameOf(domain, paymaster)}|${from}`, `${to}`]],
      }),
    )
    await inParts([...days, ...ends], async (part) => {
      await this.#db.run(ADD_TOTALS, { totals: part })
      return part.length
    })
  }

  #hash(key: string): Promise<Record<string, string>> {
    return this.#db.redis.hgetall(this.#db.key(key))
  }
}
