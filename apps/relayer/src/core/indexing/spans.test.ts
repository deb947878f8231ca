import fc from 'fast-check'
import { expect, test } from 'vitest'
import { overlaps, partsOf, union, within, without } from './spans.ts'

const SEEDED = { seed: 4_004, numRuns: 200 }
const BLOCKS = Array.from({ length: 31 }, (_, block) => block)
const span = fc.record({ from: fc.nat(30), to: fc.nat(30) })
const filled = span.filter(({ from, to }) => from <= to)
const has = (spans, block) => spans.some(({ from, to }) => from <= block && block <= to)

function expectBlocks(spans, isWanted) {
  expect(BLOCKS.filter((block) => has(spans, block))).toEqual(BLOCKS.filter(isWanted))
  expect(spans.every(({ from, to }, at) => from <= to && (at === 0 || from > spans[at - 1].to + 1))).toBe(
    true,
  )
}

test('spans act as sets of blocks, and come out sorted and apart', () => {
  fc.assert(
    fc.property(fc.array(span, { maxLength: 5 }), filled, (spans, other) => {
      const before = JSON.stringify(spans)
      expectBlocks(union(spans), (block) => has(spans, block))
      expectBlocks(within(spans, other), (block) => has(spans, block) && has([other], block))
      expectBlocks(without(spans, other), (block) => has(spans, block) && !has([other], block))
      expect(JSON.stringify(spans)).toBe(before)
    }),
    SEEDED,
  )
})

test('spans overlap when they share a block', () => {
  fc.assert(
    fc.property(filled, filled, (a, b) => {
      expect(overlaps(a, b)).toBe(BLOCKS.some((block) => has([a], block) && has([b], block)))
    }),
    SEEDED,
  )
})

const eventsIn = (block, count) => Array.from({ length: count }, (_, index) => ({ block, index }))

test('a large page is split between blocks, and a small one is not', () => {
  const [first, second, third] = [eventsIn(10, 200), eventsIn(11, 100), eventsIn(14, 400)]
  expect(partsOf({ from: 5, to: 20, events: [...first, ...second, ...third] })).toEqual([
    { from: 5, to: 13, events: [...first, ...second] },
    { from: 14, to: 20, events: third },
  ])
  for (const events of [[], third, [...first, ...second]])
    expect(partsOf({ from: 5, to: 20, events })).toEqual([{ from: 5, to: 20, events }])
})

test('the parts cover the page’s blocks once, and each has the events of its own blocks', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(400), { minLength: 1, maxLength: 12 }), (counts) => {
      const events = counts.flatMap((count, at) => eventsIn(100 + 2 * at, count))
      const page = { from: 100, to: 100 + 2 * counts.length, events }
      const parts = partsOf(page)
      expect([page.from, ...parts.map(({ to }) => to + 1)]).toEqual([
        ...parts.map(({ from }) => from),
        page.to + 1,
      ])
      for (const { from, to, events: own } of parts)
        expect(own).toEqual(events.filter(({ block }) => block >= from && block <= to))
    }),
    { seed: 4_004, numRuns: 50 },
  )
})
