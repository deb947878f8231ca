import { expect, test } from 'vitest'
import { bidFor, costOf, offeredPrice, rentFor, unitLimitFor } from './costs.ts'

const RATES = { perSignature: 5_000n, rentMinimum: 890_880n }

test.each([
  [200_000, 220_000],
  [1, 2],
  [1_300_000, 1_400_000],
])('%i units get a limit of %i', (units, limit) => expect(unitLimitFor(units)).toBe(limit))

test.each([
  [0n, 0n],
  [1_001n, 1_102n],
  [4_546n, 5_000n],
  [10n ** 12n, 5_000n],
])('an oracle price of %i becomes %i', (price, offered) => {
  expect(offeredPrice(price, { priorityFeePercent: 110, maxPriorityFee: 5_000n })).toBe(offered)
})

test('a token account has the rent that Solana publishes', () => expect(rentFor(165, RATES)).toBe(2_039_280n))

test.each([
  ['no priority', 0n, 'rpc', 1, undefined, 5_000n, 5_000n],
  ['a price, rounded up', 1n, 'rpc', 1, undefined, 5_001n, 5_001n],
  ['a co-signer and rent', 10_000n, 'rpc', 2, 57, 12_000n, 1_299_600n],
  ['a tip, which a failure does not pay', 10_000n, 'jito', 1, undefined, 5_000n, 7_000n],
  ['the least tip', 0n, 'jito', 1, undefined, 5_000n, 6_000n],
])('the cost with %s', (_, price, submitter, signatures, opens, fee, total) => {
  expect(costOf(bidFor(200_000, price, submitter), signatures, opens, RATES)).toEqual({ fee, total })
})
