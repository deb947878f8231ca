import { expect, test } from 'vitest'
import { compareCounts, countsBefore, judgeBase } from './count-verdicts.ts'

const runs = { nonce: [{ start: 5, end: 9 }], leaf: [{ start: 3, end: 7 }] }
const SPAN = [{ from: 1, to: 2 }]

test.each([
  [9, 7, 'equal'],
  [10, 7, 'ahead'],
  [10, 6, 'behind'],
  [0, 0, 'behind'],
])('counts of %i and %i at the tip are %s', (nonce, leaf, standing) => {
  expect(compareCounts({ counts: { nonce, leaf } }, runs)).toBe(standing)
})

test.each([
  [5, 3, {}, 'agrees'],
  [5, 3, { backfill: SPAN }, 'unknown'],
  [4, 2, { unreachable: SPAN }, 'unknown'],
  [9, 7, { backfill: SPAN }, 'wrong'],
  [5, 4, {}, 'wrong'],
  [4, 3, {}, 'lower'],
])('a base of %i and %i with %j: %s', (nonce, leaf, rest, verdict) => {
  expect(judgeBase({ counts: { nonce, leaf } }, { runs, backfill: [], unreachable: [], ...rest })).toBe(
    verdict,
  )
})

test('counts lose the later events that they include, and with them the frontier', () => {
  const read = { counts: { nonce: 9 }, frontier: { count: 9 } }
  const later = (...indexes) =>
    indexes.map((index) => ({ event: { position: { sequence: 'nonce', index } } }))
  expect(countsBefore(read, later(9, 10))).toEqual(read)
  expect(countsBefore(read, later(7, 8, 9))).toEqual({ counts: { nonce: 7 } })
})
