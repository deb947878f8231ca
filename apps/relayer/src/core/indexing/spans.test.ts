import fc from 'fast-check'
import { expect, test } from 'vitest'
import { headStart } from '../../chains/evm/indexer/head-start.ts'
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

test('a large page is split between blocks, and a small one is not', () => {
  const logs = Array.from({ length: 1_000 }, (_, at) => ({ blockNumber: 10 + Math.floor(at / 200) }))
  expect(headStart({ from: 5, to: 20, logs })).toEqual([
    { from: 5, to: 11, logs: logs.slice(0, 400) },
    { from: 12, to: 20, logs: logs.slice(400) },
  ])
  expect(headStart({ from: 5, to: 20, logs: logs.slice(0, 500) })).toHaveLength(1)
})
