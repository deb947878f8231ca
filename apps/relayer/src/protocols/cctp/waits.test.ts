import { expect, test } from 'vitest'
import { pollDelayMs, unattested, waitAfterFastRevert } from './waits.ts'

const DAY_MS = 86_400_000

test('polls for an attestation slow with age, and use no retries', () => {
  const delays = [0, 600_000, 14 * DAY_MS].map(
    (ageMs) => unattested({ status: 'pending', listed: true }, pollDelayMs(2_000, ageMs, 0)).retry,
  )
  expect(delays).toEqual([2_000, 10_000, 300_000])
})

test('a fast message that reverts uses retries only once finality cannot be the cause', () => {
  expect(waitAfterFastRevert('0x', 2_000, 600_000, 0).retry).toBe(10_000)
  expect(waitAfterFastRevert('0x', 2_000, DAY_MS, 0).retry).toBe('backoff')
})
