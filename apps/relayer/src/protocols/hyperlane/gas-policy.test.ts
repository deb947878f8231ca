import { expect, test } from 'vitest'
import { mayWantPayment } from './gas-policy.ts'

const paying = (...matchingList) => ({ policy: { type: 'minimum', payment: 1n }, matchingList })
const free = (...matchingList) => ({ policy: { type: 'none' }, matchingList })

test.each([
  ['all are free', [free()], false],
  ['all must pay', [paying()], true],
  ['only another origin must pay', [paying({ originDomain: [2] }), free()], false],
  ['one recipient must pay', [paying({ recipientAddress: ['0x01'] }), free()], true],
  ['the origin is let off first', [free({ originDomain: [1] }), paying()], false],
  [
    'only one of its routes is let off',
    [free({ originDomain: [1], destinationDomain: [2] }), paying()],
    true,
  ],
])('whether an origin may be asked to pay when %s', (_, rules, expected) => {
  expect(mayWantPayment(1, rules)).toBe(expected)
})
