import { expect, test } from 'vitest'
import { knownIds } from './known-ids.ts'

const burn = (logIndex, copy = undefined, payload = '0xaa') => ({
  id: `id${logIndex}`,
  protocol: 'cctp',
  originDomain: 1,
  transaction: '0x01',
  payload,
  logIndex,
  copy,
})

test.each([
  ['new messages keep their ids', [], [burn(3, 0), burn(5, 1)], [3, 5]],
  ['a renumbered message', [burn(3, 0)], [burn(9, 0)], [3]],
  ['another payload is another message', [burn(3, 0, '0xbb')], [burn(9, 0)], [9]],
  ['numbers that overlap', [burn(3, 0), burn(5, 1)], [burn(5, 0), burn(7, 1)], [3, 5]],
  ['records with no copy, renumbered', [burn(5), burn(3)], [burn(5, 0), burn(7, 1)], [3, 5]],
  ['a record with no copy, whose twin was left out', [burn(5)], [burn(3, 0), burn(5, 1)], [3, 5]],
  ['a twin that was left out takes the free id', [burn(5, 0)], [burn(3, 0), burn(5, 1)], [5, 3]],
  ['a log that is listed twice', [], [burn(3, 0), burn(3, 0)], [3, 3]],
])('%s', (_, stored, read, expected) => {
  const ids = knownIds(read, stored)
  expect(read.map((message) => ids.get(message))).toEqual(expected.map((number) => `id${number}`))
})
