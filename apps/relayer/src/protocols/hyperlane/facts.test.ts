import { expect, test } from 'vitest'
import { paymentName, paymentsOf } from './facts.ts'

const paid = (wei) => ({ destination: 2, gas: '1', wei: `${wei}` })
const byLogIndex = (transaction, wei, logIndex) => [`payment:${transaction}:${logIndex}`, paid(wei)]
const byContent = (transaction, wei, copy) => [paymentName(transaction, paid(wei), copy), paid(wei)]

test.each([
  ['two equal payments of one transaction', [byContent('0xa', 5, 0), byContent('0xa', 5, 1)], 10n],
  ['one payment under both names', [byLogIndex('0xa', 5, 7), byContent('0xa', 5, 0)], 5n],
  [
    'two, of which one is read again',
    [byLogIndex('0xa', 5, 7), byLogIndex('0xa', 5, 8), byContent('0xa', 5, 0)],
    10n,
  ],
  ['another transaction', [byLogIndex('0xa', 5, 7), byContent('0xb', 5, 0)], 10n],
  ['another amount', [byLogIndex('0xa', 5, 7), byContent('0xa', 6, 0)], 11n],
])('payments count once: %s', (_, facts, wei) => {
  expect(paymentsOf({ message: { destinationDomain: 2 }, facts: Object.fromEntries(facts) }).wei).toBe(wei)
})
