// Decides which payments to a paymaster are new. The indexer reads blocks again and again and in any order, and anyone
// can make payments, so a ledger remembers ranges that it has counted, and only the newest payments by name.
import type { Hex } from '@ferry/codec'
import type { BlockSpan, Cursor, Run } from '../indexing/cursor.ts'
import { PAYMENT_SEQUENCE, type Payment, type Place } from '../indexing/indexed-event.ts'
import { gapsIn, runOfCount, runOfOne, withRuns } from '../indexing/sequences.ts'
import { union, within, without } from '../indexing/spans.ts'
import { DAY_MS, dayOf } from '../sending/costs.ts'

/** A reorg can take back, and a second read can add to, the blocks of this many payments. It also bounds one write. */
export const MAX_RECENT = 2_000
/** Any contract can make a payment look like one in its own token, so a paymaster has totals for only this many. */
export const MAX_TOKENS = 16

export const NATIVE = 'native'
/** Stands for all tokens beyond `MAX_TOKENS`. Their amounts cannot be added up, so only their payments are counted. */
export const OTHER_TOKENS = 'other'
export type Currency = Hex | typeof NATIVE | typeof OTHER_TOKENS

/** In Unix milliseconds, inclusive. */
export interface Period {
  from: number
  to: number
}

/** An addition to one day's income. One that is taken back is negative. */
export interface IncomeEntry {
  day: string
  currency: Currency
  amount: bigint
  payments: bigint
}

export interface CountedPayment {
  block: number
  day: string
  currency: Currency
  amount: string
}

export interface Ledger {
  /** The first block that has to be counted. Older ones are counted if the indexer happens to read them. */
  start: number
  /** Where payments have no numbers: the blocks that were read whole. No payment outside them is counted. */
  blocks: BlockSpan[]
  /** By name, every such payment that is counted in a block above `floor`. */
  recent: ReadonlyMap<string, CountedPayment>
  floor: number
  /** Where payments have numbers: those that were read. */
  runs: Run[]
  tokens: Hex[]
  /** The times for which every payment is counted. */
  known: Period[]
  /** The block that the newest of those periods starts with, which a node may no longer have. */
  first?: { block: number; at: number }
}

/** `name` is unique among the paymaster's payments, and stays the same when a reorg moves it. */
export type ReadPayment = Payment & { name: string; block: number }

/** What one read of a chain says about one paymaster. */
export interface PaymentRead {
  payments: ReadPayment[]
  /** Set when the read has all the payments of these blocks. */
  span?: BlockSpan
  /** The payment numbers that it has seen, those of other paymasters included. */
  places: Place[]
}

export interface LedgerChange {
  ledger: Ledger
  entries: IncomeEntry[]
}

/** For an index that has already read its history, as an earlier release leaves it, income starts at the tip. */
export function newLedger({ backfill, tip, runs }: Cursor): Ledger {
  const newest = runs[PAYMENT_SEQUENCE]?.at(-1)
  return {
    start: Math.min(backfill[0]?.from ?? tip + 1, tip + 1),
    blocks: [],
    recent: new Map(),
    floor: -1,
    runs: newest ? [runOfCount(newest.end, tip)] : [],
    tokens: [],
    known: [],
  }
}

const holds = ({ from, to }: BlockSpan, block: number): boolean => from <= block && block <= to

/** The payments of a read that are to be counted, each once. */
export function newPayments(ledger: Ledger, { payments, span }: PaymentRead): ReadPayment[] {
  const isNew = ({ name, block, number }: ReadPayment): boolean => {
    if (number !== undefined) return !ledger.runs.some(({ start, end }) => start <= number && number < end)
    if (ledger.recent.has(name)) return false
    if (ledger.blocks.some((counted) => holds(counted, block))) return block > ledger.floor
    return span !== undefined && holds(span, block)
  }
  return [...new Map(payments.filter(isNew).map((payment) => [payment.name, payment])).values()]
}

const entryOf = ({ day, currency, amount }: CountedPayment, sign: bigint): IncomeEntry => ({
  day,
  currency,
  amount: sign * BigInt(amount),
  payments: sign,
})

/** Forgets whole blocks, the oldest first. */
function trimmed(recent: Ledger['recent'], floor: number): Pick<Ledger, 'recent' | 'floor'> {
  if (recent.size <= MAX_RECENT) return { recent, floor }
  const raised = [...recent.values()].map(({ block }) => block).sort((a, b) => b - a)[MAX_RECENT] as number
  return { recent: new Map([...recent].filter(([, { block }]) => block > raised)), floor: raised }
}

/** `days` has the day of each new payment's block. */
export function withRead(ledger: Ledger, read: PaymentRead, days: ReadonlyMap<number, string>): LedgerChange {
  const tokens = [...ledger.tokens]
  const recent = new Map(ledger.recent)
  const entries = newPayments(ledger, read).map(({ name, block, number, token, amount }) => {
    if (token && !tokens.includes(token) && tokens.length < MAX_TOKENS) tokens.push(token)
    const currency = !token ? NATIVE : tokens.includes(token) ? token : OTHER_TOKENS
    const day = days.get(block) as string
    const counted: CountedPayment = { block, day, currency, amount: currency === OTHER_TOKENS ? '0' : amount }
    if (number === undefined && block > ledger.floor) recent.set(name, counted)
    return entryOf(counted, 1n)
  })
  const blocks = union([...ledger.blocks, ...(read.span ? [read.span] : [])])
  const runs = withRuns(
    ledger.runs,
    read.places.map(({ index, block }) => runOfOne(index, block)),
  )
  return { ledger: { ...ledger, ...trimmed(recent, ledger.floor), blocks, runs, tokens }, entries }
}

/** Takes back the blocks above `block`, as far down as it still knows their payments. Numbered payments are final. */
export function rewoundLedger(ledger: Ledger, block: number): LedgerChange {
  const undone = [...ledger.recent.values()].filter((payment) => payment.block > block)
  const firstUndoneDay = Math.min(...undone.map(({ day }) => Date.parse(day)))
  return {
    ledger: {
      ...ledger,
      recent: new Map([...ledger.recent].filter(([, payment]) => payment.block <= block)),
      blocks: within(ledger.blocks, { from: 0, to: Math.max(block, ledger.floor) }),
      known: within(ledger.known, { from: 0, to: firstUndoneDay - 1 }),
    },
    entries: undone.map((payment) => entryOf(payment, -1n)),
  }
}

/** The blocks that hold no other numbers than those of an index's run that are counted. */
function blocksOfRun(indexed: Run, counted: readonly Run[]): BlockSpan[] {
  const overlapping =
    indexed.start === indexed.end
      ? [indexed]
      : counted.filter(({ start, end }) => start <= indexed.end && end >= indexed.start)
  return overlapping.map((own) => ({
    from: (own.start <= indexed.start ? indexed : own).firstBlock + 1,
    to: (own.end >= indexed.end ? indexed : own).lastBlock - 1,
  }))
}

/** The blocks whose payments are all counted. */
export function countedBlocks({ blocks, runs }: Ledger, cursor: Cursor): BlockSpan[] {
  const numbered = (cursor.runs[PAYMENT_SEQUENCE] ?? []).flatMap((indexed) => blocksOfRun(indexed, runs))
  return union([...blocks, ...numbered])
}

/** The blocks that the index has read and the ledger lacks: a process died in between, or was of an earlier release. */
export function missedBlocks(ledger: Ledger, cursor: Cursor): BlockSpan[] {
  const gaps = gapsIn(cursor.runs).filter(({ sequence }) => sequence === PAYMENT_SEQUENCE)
  const owed = union([{ from: Math.max(ledger.start, cursor.from), to: cursor.tip }])
  return [...countedBlocks(ledger, cursor), ...cursor.backfill, ...cursor.unreachable, ...gaps].reduce(
    without,
    owed,
  )
}

/**
 * The days of these that no period holds whole. Two periods may be counts of their own, one of them restored, so a
 * day needs to be in one. Today is whole so far once a period reaches into it.
 */
export function partialDays(known: readonly Period[], days: readonly string[], now: number): string[] {
  return days.filter((day) => {
    const start = Date.parse(day)
    const end = day === dayOf(now) ? start : start + DAY_MS
    return start <= now && !known.some(({ from, to }) => from <= start && to >= end)
  })
}
