import { expect, test } from 'vitest'
import { nextStep } from './progress.ts'

const OUT = { lastValidBlockHeight: 150 }
const LANDED = { ...OUT, landed: { slot: 100 } }
const ALIVE = { height: 150, slot: 170 }
const PAST = { height: 151, slot: 171 }
const seen = (level, slot = 100) => ({ status: { level, slot, err: null }, nodeSlot: 200 })
const unseen = (nodeSlot) => ({ status: undefined, nodeSlot })

test.each([
  ['unseen, with the final block unknown', OUT, unseen(999), undefined, 'broadcast'],
  ['unseen at its last valid height', OUT, unseen(999), ALIVE, 'broadcast'],
  ['unseen past it', OUT, unseen(171), PAST, 'expired'],
  ['unseen past it, by a node that is not that far', OUT, unseen(170), PAST, 'wait'],
  ['processed, which a fork may undo', OUT, seen('processed'), ALIVE, 'broadcast'],
  ['processed past its last height', OUT, seen('processed'), PAST, 'wait'],
  ['confirmed', OUT, seen('confirmed'), undefined, 'landed'],
  ['first seen when it is final and its blockhash has expired', OUT, seen('finalized'), PAST, 'landed'],
  ['landed and still confirmed', LANDED, seen('confirmed'), undefined, 'wait'],
  ['landed and final', LANDED, seen('finalized'), undefined, 'final'],
  ['landed, and only processed at a slower node', LANDED, seen('processed'), undefined, 'wait'],
  ['landed, and unknown to a node that lags', LANDED, unseen(100), PAST, 'wait'],
  ['landed, and unknown to a node that is further', LANDED, unseen(101), undefined, 'undone'],
  ['landed, and final in another slot', LANDED, seen('finalized', 104), undefined, 'undone'],
])('%s', (_, transaction, observation, final, step) => {
  expect(nextStep(transaction, observation, final)).toBe(step)
})
