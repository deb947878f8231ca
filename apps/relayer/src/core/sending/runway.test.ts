import { expect, test } from 'vitest'
import { DAY_MS, HOUR_MS, MINUTE_MS } from './costs.ts'
import { runwaySeconds } from './runway.ts'

const NOW = 100 * DAY_MS
const HOURS = 3_600
const key = (balance, more) => ({ balance: balance?.toString(), ...more })
/** `count` periods that end now, in each of which `spent` went in five charges. */
const steady = (count, lengthMs, spent, end = NOW) =>
  Array.from({ length: count }, (_, at) => ({ at: end - (at + 1) * lengthMs, spent, charges: 5 }))

const A_DAY = steady(24, HOUR_MS, 6_000n)

test.each([
  ['a day at one rate', [key(24_000)], A_DAY, 4 * HOURS],
  ['a start 25 minutes ago', [key(24_000)], steady(25, MINUTE_MS, 100n), 4 * HOURS],
  ['two keys', [key(12_000), key(12_000)], A_DAY, 4 * HOURS],
  ['a key with dust beside it', [key(23_999), key(1)], A_DAY, 4 * HOURS],
  ['a key that cannot pay beside it', [key(24_000), key(900, { isShort: true })], A_DAY, 4 * HOURS],
  ['a key that has left the config', [key(24_000), key(1e9, { isRetired: true })], A_DAY, 4 * HOURS],
  ['a balance that is 30 s old', [key(24_000, { balanceAt: NOW - 30_000 })], A_DAY, 4 * HOURS - 30],
  ['an RPC that is down', [key(24_000, { balanceAt: NOW - DAY_MS })], A_DAY, 4 * HOURS - 60],
  [
    'a surge after a quiet day',
    [key(180_000)],
    [...steady(23, HOUR_MS, 1n, NOW - HOUR_MS), ...steady(2, MINUTE_MS, 60_000n)],
    180,
  ],
  ['a lull after a busy hour', [key(12_000)], steady(1, HOUR_MS, 6_000n, NOW - HOUR_MS), 4 * HOURS],
  ['one delivery, just now', [key(864_000)], [{ at: NOW - 1, spent: 86_400n, charges: 1 }], 240 * HOURS],
  ['a reorg that took a cost back', [key(5)], [{ at: NOW - 1, spent: -9n, charges: 0 }], undefined],
  ['an empty key, and no spending', [key(0)], [], 0],
  ['only keys that cannot pay', [key(900, { isShort: true })], [], 0],
  ['no spending', [key(5)], [], undefined],
  ['no balance', [key(undefined)], A_DAY, undefined],
  ['no key', [], A_DAY, undefined],
])('the runway with %s', (_, lanes, periods, seconds) => {
  expect(runwaySeconds(lanes, periods, NOW)).toBe(seconds)
})
