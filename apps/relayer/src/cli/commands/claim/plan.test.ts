import { expect, test } from 'vitest'
import { judgeClaim } from './plan.ts'

const quote = { cost: 40n, maxCost: 100n }

test('a claim must be worth more than its maximum cost, and may never cost as much as it brings', () => {
  expect(judgeClaim(100n, quote, 100n).status).toBe('skipped')
  expect(judgeClaim(101n, quote, 100n)).toEqual({ status: 'ready', limit: 100n })
})

test.each([
  ['L1 data fee', 10n ** 30n, { ...quote, lacksDataFee: true }, 100n],
  ['its worth is not known', undefined, quote, 100n],
  ['cannot pay', 10n ** 30n, quote, 99n],
])('it is refused with "%s"', (words, worth, quoted, funds) => {
  expect(judgeClaim(worth, quoted, funds)).toEqual({
    status: 'problem',
    reason: expect.stringContaining(words),
  })
})
