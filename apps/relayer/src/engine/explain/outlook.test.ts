import { expect, test } from 'vitest'
import { outlookOf, withoutAdviceIfDelivered } from './outlook.ts'

const obstacle = (reason) => ({ reason, detail: 'It is stuck.', remedy: 'Free it.' })
const waits = (reason, more) => ({ status: 'waiting', wait: { ...obstacle(reason), ...more } })
const READY = { status: 'ready' }
const STANDING_BY = waits('standing-by', { deliverable: { at: 1 } })

test.each([
  ['waiting', 'gas-unpaid', READY, undefined, 'deliverable'],
  ['waiting', 'chain-paused', READY, 'chain-paused', 'chain-paused'],
  ['waiting', 'chain-paused', READY, undefined, 'deliverable'],
  ['waiting', 'chain-paused', undefined, 'chain-paused', 'chain-paused'],
  ['skipped', 'denied', STANDING_BY, 'denied', 'denied'],
  ['ready', undefined, READY, 'signer-unfunded', 'signer-unfunded'],
  ['parked', 'operator', waits('delivery-reverts'), 'operator', 'delivery-reverts'],
  ['skipped', 'denied', { status: 'done' }, 'denied', 'delivered'],
  ['waiting', 'standing-by', STANDING_BY, undefined, 'standing-by'],
  ['waiting', 'over-budget', STANDING_BY, undefined, undefined],
  ['waiting', 'signer-missing', READY, undefined, undefined],
  ['waiting', 'gas-unpaid', undefined, undefined, undefined],
  ['delivered', undefined, waits('gas-unpaid'), undefined, undefined],
  ['final', undefined, READY, 'chain-paused', undefined],
])(
  '%s (%s), assessed as %j and held by %s, has the outlook %s',
  (state, reason, assessment, held, expected) => {
    const outlook = outlookOf({ state, reason }, assessment, held && obstacle(held))
    expect(outlook?.reason ?? outlook?.status).toBe(expected)
  },
)

const advised = {
  remedy: 'Call payForGas.',
  nextAttemptAt: 1,
  diagnoses: [{ check: 'one', fix: 'Mend it.' }],
}

test.each([
  { state: 'delivered' },
  { state: 'final' },
  { state: 'waiting', outlook: { status: 'delivered' } },
])('%j gets no advice', (arrived) => {
  expect(withoutAdviceIfDelivered({ ...arrived, ...advised })).toEqual({
    ...arrived,
    diagnoses: [{ check: 'one' }],
  })
})

test('a message that waits keeps its advice', () => {
  expect(withoutAdviceIfDelivered({ state: 'waiting', ...advised })).toMatchObject(advised)
})
