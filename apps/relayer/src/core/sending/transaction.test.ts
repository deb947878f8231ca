import { expect, test } from 'vitest'
import { carriedBy, withVersion } from './transaction.ts'

const messages = (ids) => [...ids].map((id) => ({ id, gas: 1 }))
const idsOf = (carried) => carried.map(({ id }) => id).join('')

test.each([[['abc', 'abc']], [['abc', 'a', 'abc']], [['a', 'b', '', 'ba']], [['', 'a']]])(
  'each of the versions %j keeps its own messages, and the nonce keeps them all',
  (versions) => {
    const transaction = versions.reduce(
      (base, ids, at) => withVersion(base, `0x${at}`, messages(ids)),
      undefined,
    )
    expect(versions.map((_, at) => idsOf(carriedBy(transaction, `0x${at}`)))).toEqual(versions)
    expect(idsOf(carriedBy(transaction))).toBe(versions.at(-1))
    expect(idsOf(transaction.messages)).toBe([...new Set(versions.join(''))].join(''))
  },
)

test('in what the first release stored, a no-op is the newest version', () => {
  const stored = { messages: messages('ab'), hashes: ['0x1'], noOpHashes: [] }
  expect([idsOf(carriedBy(stored)), idsOf(carriedBy({ ...stored, noOpHashes: ['0x2'] }))]).toEqual(['ab', ''])
})
