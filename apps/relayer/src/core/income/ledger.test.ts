import fc from 'fast-check'
import { expect, test } from 'vitest'
import { bigSum } from '../../support/numbers.ts'
import { firstCursor } from '../indexing/cursors.ts'
import { withCounts, withPlaces, withStarts } from '../indexing/sequences.ts'
import { DAY_MS } from '../sending/costs.ts'
import {
  countedBlocks,
  MAX_RECENT,
  MAX_TOKENS,
  missedBlocks,
  newLedger,
  partialDays,
  rewoundLedger,
  withRead,
} from './ledger.ts'

const cursorAt = (tip, fields = {}) => ({ ...firstCursor('scope', 0, tip, { number: tip }), ...fields })
const dayAt = (block) => (block < 10 ? '2026-01-01' : '2026-01-02')
const paid = (name, block, amount = 1, fields = {}) => ({
  name: `${name}`,
  block,
  amount: `${amount}`,
  ...fields,
})

function books(cursor = cursorAt(20)) {
  const entries = []
  const state = { ledger: newLedger(cursor) }
  const apply = (change) => {
    state.ledger = change.ledger
    entries.push(...change.entries)
  }
  return Object.assign(state, {
    entries,
    read(payments, span?, places = []) {
      const days = new Map(payments.map(({ block }) => [block, dayAt(block)]))
      apply(withRead(state.ledger, { payments, span, places }, days))
    },
    rewind: (block) => apply(rewoundLedger(state.ledger, block)),
    total: (day?) => bigSum(entries.flatMap((entry) => (!day || entry.day === day ? entry.amount : []))),
  })
}

test('any order of reads, omissions, repeats and reorgs leaves each day with what the chain has', () => {
  const block = fc.nat(20)
  const step = fc.oneof(
    fc.record({ from: block, to: block, omits: fc.nat(7), isWhole: fc.boolean() }),
    fc.record({ forkAbove: block, movesTo: fc.array(fc.option(block), { minLength: 1 }) }),
  )
  const property = fc.property(fc.array(block, { maxLength: 30 }), fc.array(step), (blocks, steps) => {
    let chain = blocks.map((at, name) => paid(name, at, 2 ** name))
    const { read, rewind, total } = books()
    for (const { from, to, omits, isWhole, forkAbove, movesTo } of steps) {
      if (movesTo) {
        rewind(forkAbove)
        chain = chain.flatMap((payment, at) => {
          const moved = movesTo[at % movesTo.length]
          return payment.block <= forkAbove ? payment : moved === null ? [] : { ...payment, block: moved }
        })
      } else {
        const seen = chain.filter(
          (payment, at) => payment.block >= from && payment.block <= to && at % 4 !== omits,
        )
        read([...seen, ...seen], isWhole ? { from, to } : undefined)
      }
    }
    read(chain, { from: 0, to: 20 })
    for (const day of ['2026-01-01', '2026-01-02'])
      expect(total(day)).toBe(
        bigSum(chain.flatMap((one) => (dayAt(one.block) === day ? BigInt(one.amount) : []))),
      )
  })
  fc.assert(property, { seed: 24, numRuns: 300 })
})

test('a flood is counted once, and only its newest payments are remembered', () => {
  const book = books()
  const flood = Array.from({ length: 3 * MAX_RECENT }, (_, name) => paid(name, 5 + (name % 12)))
  for (let times = 0; times < 2; times++) book.read(flood, { from: 5, to: 20 })
  expect(book.total()).toBe(BigInt(flood.length))
  expect(book.ledger.recent.size).toBeLessThanOrEqual(MAX_RECENT)

  // History below what is remembered, and a rewind that goes deeper than that.
  for (let times = 0; times < 2; times++) book.read([paid('old', 2)], { from: 0, to: 4 })
  book.rewind(-1)
  book.read([...flood, paid('old', 2)], { from: 0, to: 20 })
  expect(book.total()).toBe(BigInt(flood.length + 1))
})

test('made-up tokens get a bounded number of totals, and none adds to the native one', () => {
  const book = books()
  const payments = Array.from({ length: 100 }, (_, at) => paid(at, 3, 7, { token: `0x${at}` }))
  book.read(payments, { from: 0, to: 20 })
  const others = book.entries.filter(({ currency }) => currency === 'other')
  expect(new Set(book.entries.map(({ currency }) => currency)).size).toBe(MAX_TOKENS + 1)
  expect(others).toEqual(Array(100 - MAX_TOKENS).fill(expect.objectContaining({ amount: 0n, payments: 1n })))
})

test('blocks that the index read without the ledger are missed, but not those from before an upgrade', () => {
  const book = books(cursorAt(10, { backfill: [] }))
  book.read([], { from: 11, to: 12 })
  book.read([], { from: 16, to: 18 })
  expect(missedBlocks(book.ledger, cursorAt(20, { backfill: [{ from: 20, to: 20 }] }))).toEqual([
    { from: 13, to: 15 },
    { from: 19, to: 19 },
  ])
})

test('numbered payments count once, and one that is missed leaves its blocks to be read again', () => {
  const places = [3, 8, 15].map((block, index) => ({ sequence: 'payment', index, block }))
  const started = withStarts(cursorAt(20, { backfill: [] }), ['payment'])
  const cursor = withCounts(withPlaces(started, places), { counts: { payment: 3 } }, 20)
  const book = books()
  const read = (...numbers) =>
    book.read(
      numbers.map((number) => paid(number, places[number].block, 10 ** number, { number })),
      undefined,
      numbers.map((number) => places[number]),
    )
  read(2, 0)
  expect(missedBlocks(book.ledger, cursor)).toEqual([{ from: 3, to: 15 }])
  read(0, 1, 2)
  expect([book.total(), countedBlocks(book.ledger, cursor)]).toEqual([111n, [{ from: 0, to: 20 }]])
  expect(book.ledger.recent.size).toBe(0)
})

test('a day is whole only inside one period, and today once a period reaches it', () => {
  const at = (day, hours = 0) => Date.parse(`2026-01-0${day}`) + (hours * DAY_MS) / 24
  const days = [1, 2, 3, 4, 5, 6].map((day) => `2026-01-0${day}`)
  const known = [
    { from: at(1, 9), to: at(3, 12) },
    { from: at(3, 6), to: at(5, 1) },
  ]
  expect(partialDays(known, days, at(5, 20))).toEqual(['2026-01-01', '2026-01-03'])
  expect(partialDays(known, days, at(6, 1))).toEqual(['2026-01-01', '2026-01-03', '2026-01-05', '2026-01-06'])
})
