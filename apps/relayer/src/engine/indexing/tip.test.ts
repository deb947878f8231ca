import { expect, test } from 'vitest'
import { endToRead } from './tip.ts'

test.each([
  ['a new block', 101, 0, 'oldest'],
  ['four reads behind', 180, 0, 'oldest'],
  ['further behind', 181, 0, 'newest'],
  ['one failure', 110, 1, 'oldest'],
  ['two failures', 110, 2, 'newest'],
  ['three failures', 110, 3, 'oldest'],
])('the end to read from after %s', (_, to, failures, end) => {
  expect(endToRead({ from: 101, to }, 20, failures)).toBe(end)
})
