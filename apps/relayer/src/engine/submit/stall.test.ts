import { expect, test } from 'vitest'
import { stallOf } from './stall.ts'

const NOW = 1_000_000
const state = (fields) => ({ name: 'beta', blockTimeMs: 1_000, progressAt: 0, submitted: 0, ...fields })
const refused = [{ signer: '0xa', problem: 'the RPC refuses its transaction: no' }]

test.each([
  [14_999, 1_000, false],
  [15_000, 1_000, true],
  [119_000, 12_000, false],
  [120_000, 12_000, true],
])('%i ms without progress, at %i ms a block, is a stall: %s', (elapsedMs, blockTimeMs, stalled) => {
  const stall = stallOf(state({ progressAt: NOW - elapsedMs, blockTimeMs }), NOW)
  expect(stall?.since).toBe(stalled ? NOW - elapsedMs : undefined)
})

test.each([
  ['request-failing', { loop: { error: 'no head' }, status: { lanes: refused } }, 'failing: no head.'],
  ['request-failing', { submitted: 1, status: { lanes: [], fault: 'no receipt.' } }, 'failing: no receipt.'],
  [
    'signer-blocked',
    { submitted: 1, status: { lanes: refused, fault: 'other' } },
    '0xa cannot send: the RPC',
  ],
  ['not-mined', { submitted: 1, status: { lanes: [{ signer: '0xa' }] } }, 'none is seen in a block'],
  ['not-sending', { submitted: 1, loop: { stalled: true } }, 'has sent none'],
  ['not-sending', {}, 'has sent none'],
  ['not-mined', { submitted: 1, throttled: true }, 'rate limit'],
])('cause %# is %s', (reason, fields, words) => {
  expect(stallOf(state(fields), NOW)).toMatchObject({ reason, detail: expect.stringContaining(words) })
})
