import { expect, test } from 'vitest'
import { record } from '../record.fixture.ts'
import { DAY_MS } from './costs.ts'
import { allowanceAfter, budgetLevel, overBudget, overspendOf } from './spend-limit.ts'

const chain = {
  name: 'beta',
  domainId: 2,
  nativeToken: { decimals: 0, symbol: 'X' },
  spendLimit: { perMessage: 30n },
}
const waitFor = (overspend, now = 0) =>
  overBudget(chain, record({ seenAt: 0 }), { offered: 2n, ...overspend }, {}, now)

test.each([
  ['no limit', {}, 999n, undefined],
  ['exactly the rest of the day', { perDay: 100n }, 50n, undefined],
  ['one more than that', { perDay: 100n }, 51n, { limit: 'perDay', needed: 51n, left: 50n }],
  [
    'a message that has failed before',
    { perMessage: 30n },
    20n,
    { limit: 'perMessage', needed: 20n, left: 19n },
  ],
])('%s', (_, limits, maxCost, expected) => {
  expect(overspendOf(allowanceAfter(limits, { perDay: 50n, perMessage: 11n }), maxCost)).toEqual(expected)
})

test('a message that waits for the daily limit is looked at again by midnight UTC', () => {
  expect(waitFor({ limit: 'perDay', needed: 2n, left: -1n }, 9 * DAY_MS - 500)).toMatchObject({
    retry: 500,
    detail: 'Its delivery may cost 2 X, and chains.beta.spendLimit.perDay leaves 0 X.',
  })
})

test.each([
  ['the day has no more room', 'perDay', 19n, 2n, false],
  ['a reservation has ended', 'perDay', 20n, 2n, true],
  ['gas costs half as much', 'perDay', 10n, 1n, true],
  ['nothing has changed for a message with half its limit left', 'perMessage', 30n, 2n, false],
  ['gas costs half as much for it', 'perMessage', 30n, 1n, true],
])('when %s, its signal wakes it: %s', (_, limit, budget, offered, wakes) => {
  const [, { level }] = waitFor({ limit, needed: 20n, left: 15n }).signals
  expect(budgetLevel(budget, offered) >= level).toBe(wakes)
})
