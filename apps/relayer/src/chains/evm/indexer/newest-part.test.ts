import { expect, test } from 'vitest'
import { newestPart } from './newest-part.ts'

const pageOf = (blocks) => ({
  from: 0,
  to: blocks + 5,
  logs: Array.from({ length: 3 * blocks }, (_, at) => ({ blockNumber: Math.floor(at / 3) })),
})

test('a small page stays whole', () => {
  expect(newestPart(pageOf(300))).toEqual(pageOf(300))
})

test('a large page is cut between two blocks', () => {
  const page = pageOf(1_000)
  expect(newestPart(page)).toEqual({ from: 966, to: page.to, logs: page.logs.slice(3 * 966) })
})
