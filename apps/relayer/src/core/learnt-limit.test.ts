import fc from 'fast-check'
import { expect, test } from 'vitest'
import { LearntLimit } from './learnt-limit.ts'
import { RpcError } from './rpc-error.ts'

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

test('a size that has passed is a limit only when it is refused twice in a row', () => {
  const limit = new LearntLimit(60_000)
  for (let fault = 0; fault < 3; fault++) {
    limit.passed(100)
    limit.refused(100)
  }
  expect(limit.cap).toBe(Number.POSITIVE_INFINITY)
  limit.refused(100)
  expect(limit.cap).toBe(50)
})

test('groups hold every item in order under any limit, and are not refused a second time', async () => {
  const size = fc.integer({ min: 1, max: 120 })
  await fc.assert(
    fc.asyncProperty(
      size,
      size,
      size,
      fc.constantFrom('range', 'other'),
      async (count, allowed, most, kind) => {
        const items = Array.from({ length: count }, (_, at) => at)
        const limit = new LearntLimit(600_000)
        let sizes = []
        const request = async (group) => {
          sizes.push(group.length)
          if (group.length > allowed) throw new RpcError(kind, 'refused')
          return group
        }
        expect((await limit.inGroups(items, request, most)).flat()).toEqual(items)
        sizes = []
        expect((await limit.inGroups(items, request, most)).flat()).toEqual(items)
        expect(Math.max(...sizes)).toBeLessThanOrEqual(Math.min(allowed, most))
      },
    ),
    { seed: 4_007, numRuns: 100 },
  )
})

test.each([
  ['other', 4],
  ['timeout', 1],
])('a failure of kind %s that no size cures teaches nothing, in %i requests', async (kind, expected) => {
  const limit = new LearntLimit(60_000)
  let requests = 0
  const request = async () => {
    requests++
    throw new RpcError(kind, 'refused')
  }
  await expect(limit.inGroups(Array(8).fill(0), request)).rejects.toMatchObject({ kind })
  expect([requests, limit.cap]).toEqual([expected, Number.POSITIVE_INFINITY])
})
