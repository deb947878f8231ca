import { expect, test } from 'vitest'
import { attemptOf } from './receiver.ts'

const answer = (status, headers = {}, body = '') =>
  attemptOf({ outcome: 'response', status, headers, body }, 0)

test.each([
  ['sent', [200, 202, 204]],
  ['refused', [400, 410, 413, 422]],
  ['failed', [302, 307, 401, 404, 408, 429, 500, 503]],
])('a notice is %s on HTTP %j', (outcome, statuses) => {
  for (const status of statuses) expect(answer(status).outcome).toBe(outcome)
})

test("a receiver's wait comes from its header or Discord's body, and is at most an hour", () => {
  expect(answer(429, { 'retry-after': '600' }).retryAfterMs).toBe(600_000)
  expect(answer(503, { 'retry-after': '999999' }).retryAfterMs).toBe(3_600_000)
  expect(answer(429, {}, '{"message": "Slow down.", "retry_after": 64.57}').retryAfterMs).toBeCloseTo(64_570)
  expect(answer(500).retryAfterMs).toBeUndefined()
})

test("a problem quotes neither the answer nor the network's error", () => {
  const failure = (code) =>
    attemptOf({ outcome: 'error', error: Object.assign(new Error('hush'), { code }) }, 0)
  expect(failure('ENOTFOUND').problem).toBe('it cannot be reached (ENOTFOUND)')
  expect(failure('hush.example.org').problem).toBe('it cannot be reached')
  expect(answer(404, {}, 'Cannot POST /hush').problem).toBe('it answered HTTP 404')
})
