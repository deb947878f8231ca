import { expect, test } from 'vitest'
import { compareCounts, countsBefore, isRepeatDue } from './count-check.ts'
import { judgeBase } from './tree-base.ts'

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

test('an answer is asked again ever more rarely, and never less often than every 10 minutes', () => {
  const asked = [0]
  for (let now = 0; now <= 1_900_000; now += 1_000)
    if (isRepeatDue({ firstAt: 0, at: asked.at(-1) }, now)) asked.push(now)
  expect(asked.map((ms) => ms / 1_000)).toEqual([0, 5, 10, 20, 40, 80, 160, 320, 640, 1_240, 1_840])
})
