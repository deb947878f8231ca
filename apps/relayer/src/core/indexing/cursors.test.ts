import { expect, test } from 'vitest'
import { firstCursor, resumedCursor, rewoundCursor } from './cursors.ts'

const head = (number, hash = `0x${number}`) => ({ number, hash, parentHash: `0x${number - 1}` })
const stored = {
  ...firstCursor('scope', 10, 100, head(102)),
  backfill: [],
  runs: { nonce: [{ start: 0, end: 5, firstBlock: 20, lastBlock: 101 }] },
}

test.each([
  [40, 40, [{ from: 40, to: 100 }]],
  [-30, 70, [{ from: 70, to: 100 }]],
  [-500, 0, [{ from: 0, to: 100 }]],
  [150, 150, []],
])('index.from %i starts at the tip, with history from block %i', (configured, from, backfill) => {
  expect(firstCursor('scope', configured, 100, head(102))).toMatchObject({ from, tip: 100, backfill })
})

test('a restart keeps a negative index.from where it was, and tries pruned history again', () => {
  const unreachable = [{ from: 10, to: 19 }]
  expect(resumedCursor({ ...stored, unreachable }, 'scope', -5)).toEqual({ ...stored, backfill: unreachable })
})

test.each([
  [50, 50],
  [-5, 10],
  [-95, 5],
])('new settings with index.from %i read history again from block %i', (configured, from) => {
  const cursor = resumedCursor(stored, 'new', configured)
  expect(cursor).toMatchObject({ from, backfill: [{ from, to: 100 }] })
  expect(cursor.runs).toEqual({})
})

test('a fork rewinds to below its first undone log, and doubts the blocks since the last good one', () => {
  const undone = [4, 3].map((index) => ({ block: 87 + index, position: { sequence: 'nonce', index } }))
  expect(rewoundCursor(stored, { head: head(105), finalHeight: 103, undone, lastGood: 80 })).toMatchObject({
    tip: 89,
    anchor: { number: 105 },
    backfill: [{ from: 81, to: 89 }],
    runs: { nonce: [{ start: 0, end: 3, lastBlock: 90 }] },
  })
})

test('a lower head never puts the tip below a log that is still stored', () => {
  const fork = { head: head(100), finalHeight: 98, undone: [] }
  expect(rewoundCursor(stored, { ...fork, lastGood: 100 }).tip).toBe(100)
  expect(rewoundCursor(stored, { ...fork, lastGood: 50 }).tip).toBe(98)
})
