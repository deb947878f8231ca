import { expect, test } from 'vitest'
import { fixedRate, unprofitable } from './break-even.ts'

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
  expect(unprofitable({ origin, paid, cost, spent: 0n, margin, rate }) !== undefined).toBe(expected)
})

test('with no oracle, no payment is enough', () => {
  const obstacle = unprofitable({ origin, paid: 10n ** 30n, cost: 1n, spent: 0n, margin: 1, rate: undefined })
  expect(obstacle.detail).toContain('no exchange rate')
})

/** A delivery that costs 1,292,600, through an oracle with a premium of half, that has moved `shift` into its gas price. */
function shifted(shift, paid, trade = {}) {
  const rate = { origin: 3n, destination: 2n * shift, gasPrice: 10n * shift }
  return unprofitable({ origin, paid, cost: 1_292_600n, spent: 0n, gas: 129_260, margin: 1, rate, ...trade })
}

test.each([194n, 10n ** 12n])(
  'a rate that is 10,000 times too low holds a payment of %i, and says why',
  (paid) => {
    expect(shifted(10_000n, paid)).toEqual({
      reason: 'unprofitable',
      detail: expect.stringMatching(/quotes 1,?938,?900 A for its gas, yet values its cost at only 194 A/),
      remedy: expect.stringContaining('exchangeRate'),
    })
  },
)

test("with a rate that is only doubtful, the paymaster's quote counts as the cost", () => {
  expect(shifted(100n, 1_938_899n).remedy).toContain(' 1 more')
  expect(shifted(100n, 1_938_900n)).toBeUndefined()
})

test('failed attempts do not make a rate look sound, and a free delivery needs none', () => {
  expect(shifted(10_000n, 10n ** 12n, { spent: 10n ** 10n })).toBeDefined()
  expect(shifted(10_000n, 1n, { cost: 0n })).toBeUndefined()
})

test("the operator's rate is in whole tokens", () => {
  const [sol, eth] = [9, 18].map((decimals) => ({ nativeToken: { decimals } }))
  // One ETH is worth 20 SOL, so 0.001 ETH takes 0.02 SOL.
  const trade = { origin, cost: 10n ** 15n, spent: 0n, gas: 1, margin: 1, rate: fixedRate(20, sol, eth) }
  expect(unprofitable({ ...trade, paid: 19_999_999n }).remedy).toContain(' 1 more')
  expect(unprofitable({ ...trade, paid: 20_000_000n })).toBeUndefined()
})
