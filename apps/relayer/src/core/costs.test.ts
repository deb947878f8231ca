import { expect, test } from 'vitest'
import { costOfChange, NO_TOTALS } from './costs.ts'
import { record } from './record.fixture.ts'
import { charged, Transitions } from './transitions.ts'

const transitions = new Transitions(9)
const SLOT = { signer: '0x1', nonce: 0 }
const FAILED = { reason: 'transaction-failed', detail: '', remedy: '', retry: 'backoff' }
const pay = (subject, wei) => charged(subject, { gas: Math.sign(wei), wei: `${wei}` })
const after = ({ record, state, progress }) => ({ ...record, state, progress, charge: undefined })
const totals = (change) => costOfChange(change, () => 7n)?.totals
const sent = record({ state: 'submitted' })
const ours = transitions.deliveredByUs(pay(sent, 5), { block: 1 })
const beaten = transitions.deliveredByOther(pay(sent, 5), { block: 1 })

test.each([
  ['our delivery', ours, 5n, 0n],
  ['one step of several', transitions.pending(pay(sent, 5), 'submitter'), 5n, 0n],
  ['a revert', transitions.waiting(pay(sent, 5), FAILED), 5n, 5n],
  ['a failure in a batch', transitions.readyAlone(pay(sent, 5)), 5n, 5n],
  ['a call that another relayer beat', beaten, 5n, 5n],
  ['a reorg of our delivery', transitions.submitted(pay(after(ours), -5), SLOT), -5n, 0n],
  ['a reorg of a wasted call', transitions.submitted(pay(after(beaten), -5), SLOT), -5n, -5n],
])('%s', (_, change, spent, wasted) => {
  expect(totals(change)).toEqual({ ...NO_TOTALS, spent, wasted })
})

test('a message and its payment count once, when our delivery is final', () => {
  const final = transitions.final(after(ours))
  expect(totals(final)).toMatchObject({ messages: 1n, paid: 7n, spent: 0n })
  expect(totals(transitions.final(after(final)))).toBeUndefined()
  expect(totals(transitions.final(after(beaten)))).toBeUndefined()
})
