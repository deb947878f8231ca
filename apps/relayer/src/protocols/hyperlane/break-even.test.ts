import { expect, test } from 'vitest'
import { unprofitable } from './break-even.ts'

const origin = { name: 'alpha', nativeToken: { decimals: 0, symbol: 'A' } }
// Three of the origin's units buy two of the destination's.
const rate = { origin: 3n, destination: 2n }

test.each([
  [150n, 100n, 1, false],
  [149n, 100n, 1, true],
  [180n, 100n, 1.2, false],
  [179n, 100n, 1.2, true],
  [151n, 101n, 1, true],
  [75n, 100n, 0.5, false],
])('%i paid for a cost of %i at a margin of %d is unprofitable: %s', (paid, cost, margin, expected) => {
  expect(unprofitable({ origin, paid, cost, margin, rate }) !== undefined).toBe(expected)
})

test('with no oracle, no payment is enough', () => {
  const obstacle = unprofitable({ origin, paid: 10n ** 30n, cost: 1n, margin: 1, rate: undefined })
  expect(obstacle.detail).toContain('no exchange rate')
})
