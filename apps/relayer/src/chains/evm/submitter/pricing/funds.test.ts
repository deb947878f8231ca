import { expect, test } from 'vitest'
import { fundingOf } from './funds.ts'

test.each([
  [30, 3_000n, true, { step: 'send' }],
  [30, 1_500n, false, { step: 'shrink', count: 15 }],
  [30, 1_500n, true, { step: 'wait' }],
  [30, 199n, false, { step: 'short', needed: 200n }],
  [1, 2_999n, false, { step: 'short', needed: 3_000n }],
  [30, undefined, false, { step: 'send' }],
  [30, undefined, true, { step: 'wait' }],
])(
  '%i messages that may cost 3000, with %s to spend and others pending: %s',
  (messages, available, hasPending, funding) => {
    expect(fundingOf({ cost: 3_000n, loneCost: 200n, messages }, available, hasPending)).toEqual(funding)
  },
)
