import { setImmediate as nextTurn } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { TurnLimit } from './pacing.ts'

test('a turn limit lets callers go on in order, a few in each turn, and at once after a rest', async () => {
  const limit = new TurnLimit(2)
  const admitted = []
  const turns = []
  for (let caller = 0; caller < 5; caller++)
    void Promise.resolve(limit.admit()).then(() => admitted.push(caller))
  await Promise.resolve()
  for (let turn = 0; turn < 4; turn++) {
    turns.push(admitted.splice(0))
    await nextTurn()
  }
  expect(turns).toEqual([[0, 1], [2, 3], [4], []])
  expect(limit.admit()).toBeUndefined()
})
