import { expect, test } from 'vitest'
import { LearntLimit } from './learnt-limit.ts'

test('a refusal halves the limit, never raises it, and lapses', () => {
  let time = 0
  const limit = new LearntLimit(1_000, { now: () => time, uptime: () => time })
  limit.refused(100)
  limit.refused(400)
  expect(limit.cap).toBe(50)
  time = 1_000
  expect(limit.cap).toBe(Number.POSITIVE_INFINITY)
})

test.each([
  [100, 80, 80],
  [100, 100, 50],
  [100, 0, 50],
  [1, undefined, 1],
])('refusing %i with a stated limit of %s leaves %i', (size, stated, cap) => {
  const limit = new LearntLimit(60_000)
  limit.refused(size, stated)
  expect(limit.cap).toBe(cap)
})
