import { expect, test } from 'vitest'
import { outlookLine, stillTrue } from './outlook.ts'

const unpaid = { state: 'waiting', reason: 'gas-unpaid' }
const delivered = { state: 'delivered', delivery: { by: 'ferry', block: 7 } }
const advice = {
  outlook: { status: 'blocked', reason: 'gas-unpaid', detail: 'Nobody has paid.', remedy: 'Call payForGas.' },
  diagnoses: [{ status: 'problem', detail: 'Nobody has paid.', fix: 'Call payForGas.' }],
}
const lineOf = (message, live) => outlookLine(message, stillTrue(message, live))

test('an answer from before the delivery gives no advice, and no old payment', () => {
  const live = { ...unpaid, ...advice, payment: { count: 0 } }
  expect(stillTrue(unpaid, live)).toEqual(live)
  expect(stillTrue(delivered, live)).toEqual({})
  expect(stillTrue(delivered, { ...delivered, ...advice, gasNeeded: 5 })).toEqual({
    ...delivered,
    gasNeeded: 5,
  })
})

test('an answer from after the delivery outranks the stored wait', () =>
  expect(lineOf(unpaid, delivered)).toBe('The destination says that it is delivered.'))

test('an answer from before a pause does not promise a delivery', () => {
  const live = { ...unpaid, outlook: { status: 'deliverable' } }
  expect(lineOf(unpaid, live)).toBe('An attempt now would deliver it.')
  expect(lineOf({ state: 'waiting', reason: 'chain-paused' }, live)).toBeUndefined()
})

test('an outlook is shown only where it adds to the stored reason', () => {
  const parked = { state: 'parked', reason: 'operator' }
  expect(lineOf(unpaid, { ...unpaid, ...advice })).toBeUndefined()
  expect(lineOf(parked, { ...parked, ...advice })).toBe(
    'An attempt now would wait: Nobody has paid. Call payForGas.',
  )
})
