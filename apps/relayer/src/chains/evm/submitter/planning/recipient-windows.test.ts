import { expect, test } from 'vitest'
import { Urgency } from '../../../../core/record.ts'
import { RecipientWindows } from './recipient-windows.ts'

const to = (recipient, count, urgency = Urgency.fresh) =>
  Array.from({ length: count }, (_, id) => ({ message: { recipient, id }, urgency }))

test.each([
  ['a new recipient', {}, 64],
  ['one with calls being simulated', { simulating: 50 }, 14],
  ['one with more than its window being simulated', { simulating: 70 }, 0],
  ['one whose calls have passed', { passed: 32 }, 192],
  ['one whose calls then failed', { passed: 32, rejected: 8 }, 64],
  ['a chain with larger batches', { batchSize: 100 }, 100],
])('what fits for %s', (_, { simulating = 0, passed = 0, rejected = 0, batchSize = 32 }, fits) => {
  const windows = new RecipientWindows()
  for (let at = 0; at < passed; at++) windows.notePassed('0xa')
  for (let at = 0; at < rejected; at++) windows.noteRejected('0xa')
  const { fitting } = windows.turns([...to('0xa', 300), ...to('0xb', 2)], to('0xa', simulating), batchSize)
  expect(fitting).toEqual([...to('0xa', fits), ...to('0xb', 2)])
})

test('only new messages beyond the window of a recipient with a rejected call give way', () => {
  const windows = new RecipientWindows()
  windows.noteRejected('0xa')
  const line = [...to('0xa', 100), ...to('0xb', 100), ...to('0xa', 10, Urgency.backfill)]
  expect(windows.turns(line, [], 32).crowding).toEqual(to('0xa', 100).slice(64))
})
