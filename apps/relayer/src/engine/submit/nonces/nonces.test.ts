import { expect, test } from 'vitest'
import { followingHeadAgeMs } from './nonce-lane.ts'
import { Nonces } from './nonces.ts'

const head = { at: 0, block: 10 }

function laneAt(minedNonce, pooled = []) {
  const lane = new Nonces({ transactions: [] }, pooled, head)
  lane.noteMined(minedNonce, head)
  return lane
}

test('an empty pool raises no barrier, and neither does a later user of the key', () => {
  const lane = laneAt(4)
  lane.notePool(4)
  lane.notePool(6)
  expect([lane.isBehindBarrier, lane.next]).toEqual([false, 6])
})

test('a gap that opens under unknown transactions leaves the barrier standing until they are mined', () => {
  const lane = laneAt(4)
  lane.notePool(7)
  lane.notePool(4)
  expect(lane.unknownNonces).toEqual([4, 5, 6])
  lane.noteMined(6, head)
  expect(lane.isBehindBarrier).toBe(true)
  lane.noteMined(7, head)
  expect(lane.isBehindBarrier).toBe(false)
})

test('nonces behind a gap count, unless they are too far ahead to be its own', () => {
  const lane = laneAt(4, [6, 5_000])
  lane.notePool(4)
  expect(lane.unknownNonces).toEqual([4, 5, 6])
})

test.each([
  ['only finality is awaited', [], {}, 5_000],
  ['no block can hold it yet', [900], {}, 5_000],
  ['its block is due, so an earlier head will not do', [1_100], {}, 50],
  ['it is late', [4_000], {}, 500],
  ['the oldest decides', [4_000, 0], {}, 500],
  ['blocks are slow', [2_150], { blockTimeMs: 12_000 }, 100],
  ['it needs attention', [Number.POSITIVE_INFINITY], {}, 500],
  ['the operator has set an interval', [], { restMs: 0 }, 500],
])('the head may be old when %s', (_, sentAgoMs, settings, ageMs) => {
  const pace = { pollIntervalMs: 500, blockTimeMs: 1_000, restMs: 5_000, at: 1_000_000, ...settings }
  expect(
    followingHeadAgeMs(
      sentAgoMs.map((ago) => pace.at - ago),
      pace,
      pace,
    ),
  ).toBe(ageMs)
})
