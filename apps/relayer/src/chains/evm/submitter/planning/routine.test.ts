import { expect, test } from 'vitest'
import { routineNonces } from './routine.ts'

const a = { available: 10n, nextNonce: 5, slots: 3 }
const b = { available: 100n, nextNonce: 0, slots: 9 }
const plan = (lane, fields) => ({ lane, payload: { data: '0x00', gas: 1 }, maxCost: 1n, ...fields })
const large = { payload: { data: `0x${'00'.repeat(200_000)}`, gas: 1 } }

test.for([
  ['each lane counts its own nonces', [plan(a), plan(b), plan(a), plan(b)], [5, 0, 6, 1]],
  ['it stops where a lane is full', [plan(a), plan(a), plan(a), plan(a), plan(b)], [5, 6, 7]],
  ['the last wei may be spent', [plan(a, { maxCost: 9n }), plan(a), plan(a)], [5, 6]],
  ['it stops at a special plan', [plan(a), plan(a, { isSpecial: true }), plan(b)], [5]],
  ['one write is bounded', [plan(b, large), plan(b, large), plan(b, large)], [0, 1]],
])('%s', ([, plans, nonces]) => {
  expect(routineNonces(plans, ({ lane }, ahead) => ahead.length < lane.slots)).toEqual(nonces)
})
