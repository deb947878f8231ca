import fc from 'fast-check'
import { expect, test } from 'vitest'
import { overlaps, union, within, without } from './spans.ts'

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
