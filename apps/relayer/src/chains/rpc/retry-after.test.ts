import { expect, test } from 'vitest'
import { retryAfterMs } from './endpoint.ts'

const NOW = Date.UTC(2030, 10, 6, 8, 49, 30)

test.each([
  ['7', 7_000],
  [' 0 ', 0],
  ['1.5', 1_500],
  [['3', '9'], 3_000],
  ['86400', 60_000],
  ['9'.repeat(400), 60_000],
  ['Wed, 06 Nov 2030 08:49:37 GMT', 7_000],
  ['Wednesday, 06-Nov-30 08:49:37 GMT', 7_000],
  ['Wed Nov  6 08:49:37 2030', 7_000],
  ['Wed, 06 Nov 2030 08:00:00 GMT', 0],
  ['Thu, 07 Nov 2030 08:00:00 GMT', 60_000],
  ['-5', undefined],
  ['soon 5', undefined],
  ['', undefined],
  [undefined, undefined],
])('Retry-After %j is %s ms', (header, expected) => {
  expect(retryAfterMs({ 'retry-after': header }, NOW)).toBe(expected)
})

test("a date counts from the server's own clock", () => {
  const headers = { 'retry-after': 'Wed, 06 Nov 2030 07:00:09 GMT', date: 'Wed, 06 Nov 2030 07:00:00 GMT' }
  expect(retryAfterMs(headers, NOW)).toBe(9_000)
})
