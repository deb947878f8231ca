import { expect, test } from 'vitest'
import { isStalled, nextStep } from './stuck.ts'

const NOW = 1_000_000
const moment = (blocks, baseFee = 10n, blockTimeMs = 1_000) => ({
  now: NOW,
  head: { number: 100 + blocks, baseFee },
  blockTimeMs,
})
const transaction = { fees: { price: '20' }, signedAtBlock: 100, noOpHashes: [] }
const taken = (agoMs) => ({ at: NOW - agoMs })
const refused = (kind, agoMs, forMs = agoMs) => ({ ...taken(agoMs), refusal: { kind, since: NOW - forMs } })

test.each([
  ['never offered by this process', undefined, false, moment(0), 'resend'],
  ['in the queue of a lane that moves', taken(60_000), false, moment(50), 'wait'],
  ['stalled for three blocks', taken(3_000), true, moment(3), 'reprice'],
  ['stalled, but just offered', taken(1_500), true, moment(3), 'wait'],
  ['stalled where no block comes', taken(3_000), true, moment(0), 'resend'],
  ['under the base fee', taken(1_000), false, moment(1, 21n), 'reprice'],
  ['underpriced', refused('underpriced', 300), false, moment(0), 'reprice'],
  ['underpriced for long, and just offered', refused('underpriced', 1_000, 60_000), false, moment(0), 'wait'],
  ['short of funds for long', refused('no-funds', 5_000, 600_000), true, moment(50), 'resend'],
  ['at a used nonce', refused('nonce-low', 3_000), true, moment(50), 'resend'],
  ['refused for an unknown reason', refused('other', 1_000), false, moment(0), 'resend'],
  ['refused for an unknown reason, for long', refused('other', 3_000, 10_000), false, moment(0), 'cancel'],
])('a transaction that is %s', (_, attempt, stalled, when, step) => {
  expect(nextStep(transaction, attempt, stalled, when)).toBe(step)
})

test('a no-op is not cancelled again', () => {
  const noOp = { ...transaction, noOpHashes: ['0x01'] }
  expect(nextStep(noOp, refused('other', 3_000, 10_000), false, moment(0))).toBe('resend')
})

test.each([
  [3, 1_500, 12_000, true],
  [30, 1_000, 250, false],
  [2, 30_000, 12_000, false],
  [0, 36_000, 12_000, true],
])('%i blocks in %i ms, at %i ms a block, stall a lane: %s', (blocks, elapsedMs, blockTimeMs, stalled) => {
  const lane = { moved: { at: NOW - elapsedMs, block: 100 } }
  expect(isStalled(lane, 3, moment(blocks, 10n, blockTimeMs))).toBe(stalled)
})
