import { expect, test } from 'vitest'
import { DAY_MS } from './costs.ts'
import { record } from './record.fixture.ts'
import { overBudget, overspendOf } from './spend-limit.ts'
import { charged } from './transitions.ts'

const item = (gas, wasted = 0) => ({ record: charged(record(), { gas: 0, wei: `${wasted}` }), gas })

test.each([
  ['no limit', {}, { maxCost: 999n }, undefined],
  ['exactly the rest of the day', { perDay: 100n }, { maxCost: 50n, inFlight: 20n }, undefined],
  [
    'one more than that',
    { perDay: 100n },
    { maxCost: 51n, inFlight: 20n },
    { limit: 'perDay', needed: 51n, left: 50n, provisional: true },
  ],
  [
    'a batch whose shares fit',
    { perMessage: 30n },
    { maxCost: 60n, messages: [item(1), item(1)] },
    undefined,
  ],
  [
    'a batch with a heavy share',
    { perMessage: 30n },
    { maxCost: 60n, messages: [item(1), item(2)] },
    { limit: 'perMessage', needed: 40n, left: 30n },
  ],
  [
    'a message that has failed before',
    { perMessage: 30n },
    { maxCost: 20n, messages: [item(1, 11)] },
    { limit: 'perMessage', needed: 20n, left: 19n },
  ],
  ['a dear no-op', { perMessage: 30n }, { maxCost: 31n }, { limit: 'perMessage', needed: 31n, left: 30n }],
])('%s', (_, limits, planned, expected) => {
  expect(overspendOf(limits, { messages: [], inFlight: 0n, ...planned }, 30n)).toEqual(expected)
})

test('a message that waits for the daily limit is looked at again by midnight UTC', () => {
  const chain = { name: 'beta', nativeToken: { decimals: 0, symbol: 'X' } }
  const overspend = { limit: 'perDay', needed: 2n, left: -1n }
  expect(overBudget(chain, record({ seenAt: 0 }), overspend, {}, 9 * DAY_MS - 500)).toMatchObject({
    retry: 500,
    detail: 'Its delivery may cost 2 X, and chains.beta.spendLimit.perDay leaves 0 X.',
  })
})

test('an old message that was held for unmined transactions is looked at again soon', () => {
  const chain = { name: 'beta', nativeToken: { decimals: 0, symbol: 'X' } }
  const retryWith = (inFlight) => {
    const overspend = overspendOf({ perDay: 10n }, { maxCost: 11n, messages: [], inFlight }, 0n)
    return overBudget(chain, record({ seenAt: 0 }), overspend, {}, 9 * DAY_MS).retry
  }
  expect([retryWith(1n), retryWith(0n)]).toEqual([2_000, 3_600_000])
})
