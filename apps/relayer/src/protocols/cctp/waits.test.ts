import { expect, test } from 'vitest'
import { otherCaller, waitForCaller } from './waits.ts'

const DAY_MS = 86_400_000

test('another caller is awaited for 7 days, with no retry and ever more slowly', () => {
  const pauseAt = (ageMs) => waitForCaller(otherCaller('0x01', undefined), 2_000, ageMs, 0)?.retry
  expect([0, 7 * DAY_MS - 1, 7 * DAY_MS].map(pauseAt)).toEqual([10_000, 300_000, undefined])
})

test('with no nonce, it is not said that the caller has yet to deliver', () => {
  expect(otherCaller('0x01', 'The API is down.').detail).toMatch(/The API is down\. .* is unknown\.$/)
})
