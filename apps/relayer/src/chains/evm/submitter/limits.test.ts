import { expect, test } from 'vitest'
import {
  afterMined,
  afterSetAside,
  afterShrunk,
  afterSlotLimit,
  batchCaps,
  loneWaitMs,
  NO_LIMITS,
  slotsOf,
  smallerCount,
  standingOf,
} from './limits.ts'
import { withBlock } from './planning/block-sizes.ts'

const NOW = 1e12
const MINUTE = 60_000
const size = (gas, bytes = gas / 100, fee = gas * 10) => ({ gas, bytes, fee })
const learnt = afterShrunk(NO_LIMITS, size(2e6), size(1e6), NOW)

test.each([
  ['every measure, when nothing is proven', NO_LIMITS, size(1.1e6)],
  [
    'only a measure that was never mined at that size',
    afterMined(NO_LIMITS, size(3e6, 5e3)),
    { bytes: 11_000 },
  ],
  ['every measure, when the limit is new', afterMined(NO_LIMITS, size(9e6)), size(1.1e6)],
  ['below what was refused', afterMined(NO_LIMITS, size(1.9e6)), size(1.95e6)],
])('a shrunk batch caps %s', (_, before, caps) => {
  expect(batchCaps(afterShrunk(before, size(2e6), size(1e6), NOW), NOW)).toEqual(caps)
})

test.each([
  ['ordinary bytes are not capped', NO_LIMITS, size(2e6, 3e3), { gas: 1.1e6, fee: 1.1e7 }],
  ['no cap is below the ordinary', NO_LIMITS, size(2e6, 9e3), size(1.1e6, 8e3)],
  [
    'ordinary bytes are capped if nothing else can be',
    afterMined(NO_LIMITS, size(3e6, 2e3)),
    size(2e6, 3e3),
    { bytes: 2_200 },
  ],
  [
    'a far refusal loosens no cap from a near one',
    afterShrunk(NO_LIMITS, size(1.04e6, 3e3), size(1e6, 2e3), NOW),
    size(2e6, 3e3),
    { gas: 1.02e6, fee: 1.02e7 },
  ],
])('when a batch of few bytes is mined, %s', (_, before, refused, caps) => {
  expect(batchCaps(afterShrunk(before, refused, size(1e6, 2e3), NOW), NOW)).toEqual(caps)
})

test('a limit is probed after a minute, later each time that fails, and rises when it passes', () => {
  const gasAt = (limits, ms) => batchCaps(JSON.parse(JSON.stringify(limits)), NOW + ms).gas
  expect([gasAt(learnt, MINUTE - 1), gasAt(learnt, MINUTE)]).toEqual([1.1e6, 2.2e6])
  const failed = afterShrunk(learnt, size(2.2e6), size(1e6), NOW + MINUTE)
  expect([gasAt(failed, 3 * MINUTE - 1), gasAt(failed, 3 * MINUTE)]).toEqual([1.1e6, 2.2e6])
  expect(gasAt(afterMined(learnt, size(2e6)), MINUTE)).toBe(4e6)
  expect(gasAt(learnt, 400 * MINUTE)).toBeUndefined()
})

test.each([
  [NO_LIMITS, size(2e5), 'proven'],
  [NO_LIMITS, size(6e5), 'unproven'],
  [learnt, size(1e6), 'proven'],
  [learnt, size(1.05e6), 'unproven'],
  [learnt, size(1e6, 1e4, 1e9), 'over-limit'],
])('size %# stands as $2', (limits, sized, standing) => {
  expect(standingOf(limits, sized, NOW)).toBe(standing)
})

test.each([
  ['as large', size(3e5, 1e5), size(2e5, 1e5), 0, MINUTE],
  ['as large, once a probe is due', size(3e5, 1e5), size(2e5, 1e5), MINUTE, 0],
  ['smaller', size(3e5, 1e5), size(9e6, 5e4), 0, 0],
  ['as large as one of ordinary size', size(2e5), size(2e5), 0, 0],
])('after one message is set aside, the wait of one that is %s', (_, refused, next, laterMs, waitMs) => {
  expect(loneWaitMs(afterSetAside(NO_LIMITS, refused, NOW), next, NOW + laterMs)).toBe(waitMs)
})

test.each([
  ['a refusal, by a quarter', NO_LIMITS, {}, 15],
  ['silence, by half', NO_LIMITS, { isRefused: false }, 10],
  ['a refusal of a size that was mined, by half', afterMined(NO_LIMITS, size(2e6)), {}, 10],
  ['a refusal over a learnt limit, to that limit', learnt, {}, 11],
  ['a refused probe, by a quarter', learnt, { isProbe: true }, 15],
  ['a refusal of two, to one', NO_LIMITS, { count: 2 }, 1],
])('a batch shrinks after %s', (_, limits, facts, count) => {
  const batch = { count: 20, size: size(2e6), isRefused: true, isProbe: false, ...facts }
  expect(smallerCount(limits, batch)).toBe(count)
})

test('whatever a node takes, the first batch that passes has three quarters of that or more', () => {
  for (let most = 1; most < 64; most++) {
    let count = 64
    while (count > most)
      count = smallerCount(NO_LIMITS, { count, size: size(count * 1e5), isRefused: true, isProbe: false })
    expect(count).toBeGreaterThanOrEqual(0.75 * most)
  }
})

test("a key's slots are its own, and are forgotten after a minute", () => {
  const limits = afterSlotLimit(NO_LIMITS, '0xa', 1, NOW)
  expect([
    slotsOf(limits, '0xa', NOW),
    slotsOf(limits, '0xb', NOW),
    slotsOf(limits, '0xa', NOW + MINUTE),
  ]).toEqual([1, Infinity, Infinity])
})

test.each([
  [[2, 30, 2], 1, [2, 30]],
  [[30, 2], 11 * MINUTE, [2, 2]],
  [[0, 5, 0], 1, [5, 5]],
  [[0, 0], 1, [0, 0]],
])('blocks of %j gas, %i ms apart, range over %j', (blocks, apartMs, range) => {
  const { smallest, largest } = blocks.reduce(
    (sizes, gas, at) => withBlock(sizes, gas, at * apartMs),
    undefined,
  )
  expect([smallest.gas, largest.gas]).toEqual(range)
})
