import { expect, test } from 'vitest'
import { Lane } from './lane.ts'

const head = { number: 10 }

function laneAt(minedNonce) {
  const lane = new Lane('0x01', undefined)
  lane.noteMinedNonce(minedNonce, head)
  return lane
}

test('an empty pool raises no barrier, and neither does a later user of the key', () => {
  const lane = laneAt(4)
  lane.notePoolNonce(4)
  lane.notePoolNonce(6)
  expect([lane.isBehindBarrier, lane.nextNonce]).toEqual([false, 6])
})

test('a gap that opens under unknown transactions leaves the barrier standing until they are mined', () => {
  const lane = laneAt(4)
  lane.notePoolNonce(7)
  lane.notePoolNonce(4)
  expect(lane.unknownNonces).toEqual([4, 5, 6])
  lane.noteMinedNonce(6, head)
  expect(lane.isBehindBarrier).toBe(true)
  lane.noteMinedNonce(7, head)
  expect(lane.isBehindBarrier).toBe(false)
})

test('nonces behind a gap count, unless they are too far ahead to be its own', () => {
  const lane = laneAt(4)
  lane.notePooled([6, 5_000])
  lane.notePoolNonce(4)
  expect(lane.unknownNonces).toEqual([4, 5, 6])
})
