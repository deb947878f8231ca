import { expect, test } from 'vitest'
import { RelayLimits } from './relay.ts'

test('the window slides, and a refusal does not count', () => {
  const limits = new RelayLimits({ rateLimitMaxRequests: 2, rateLimitWindowSecs: 10 })
  const waits = [0, 4_000, 5_000, 9_999, 10_000, 10_001, 14_000].map((now) => limits.admit(now))
  expect(waits).toEqual([0, 0, 5, 1, 0, 4, 0])
})
