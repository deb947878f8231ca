import { expect, test } from 'vitest'
import { afterBroadcast, slotsShownBy } from './attempt.ts'

const error = { kind: 'other', detail: 'no' }
const offer = (fields) => ({ fees: { price: '1' }, isNewCall: false, ahead: 0, ...fields })
const after = (offers) =>
  offers.reduce((attempt, fields, at) => afterBroadcast(attempt, offer(fields), { at, block: at }), { at: 0 })

test.each([
  [
    'repricing does not restart the wait of a call',
    [{}, { fees: { price: '2' } }],
    { takenSince: { at: 0 }, takenFees: { price: '2' } },
  ],
  ['a new call does', [{}, { isNewCall: true }], { takenSince: { at: 1 } }],
  [
    'a refused version leaves the fees to outbid',
    [{}, { fees: { price: '2' }, error }],
    { takenFees: { price: '1' } },
  ],
  [
    'refusals last across versions',
    [{ error }, { error }, { error, isNewCall: true }],
    { refusal: { count: 1, since: { at: 0 } } },
  ],
])('%s', (_, offers, attempt) => {
  expect(after(offers)).toMatchObject(attempt)
})

test.each([
  [
    [
      { error, ahead: 5 },
      { error, ahead: 1 },
    ],
    { ahead: 0 },
    1,
  ],
  [[{ error, ahead: 1 }], { ahead: 0 }, undefined],
  [
    [
      { error, ahead: 1 },
      { error, ahead: 1 },
    ],
    { ahead: 1 },
    undefined,
  ],
])('history %# shows a limit of slots: $2', (offers, last, slots) => {
  expect(slotsShownBy(after(offers), offer(last))).toBe(slots)
})
