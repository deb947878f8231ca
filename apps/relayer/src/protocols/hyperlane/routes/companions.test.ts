import { expect, test } from 'vitest'
import { envelope, word } from '../../../core/record.fixture.ts'
import { systemClock } from '../../../support/clock.ts'
import { Companions } from './companions.ts'
import { noHooks } from './router-reader.ts'

test('strangers share one reading of the hooks, and a hook that is newer than it is found', async () => {
  const route = { matchingList: [{ originDomain: [1], destinationDomain: [2], senderAddress: [word('aa')] }] }
  const chain = { reads: 0, companions: [] }
  const hooks = async () => {
    chain.reads++
    return { ...noHooks(), companions: [...chain.companions] }
  }
  const companions = new Companions([route], () => ({ hooks }))
  const includes = (fields, seenAt) => companions.includes({ message: envelope(fields), seenAt })

  expect([await includes({}, 0), await includes({ sender: word('01') }, 0), chain.reads]).toEqual([
    false,
    false,
    1,
  ])
  chain.companions.push({ sender: word('5e'), recipient: word('7e') })
  const later = systemClock.now() + 60_000
  expect([await includes({}, later), await includes({}, later), chain.reads]).toEqual([true, true, 2])
  expect([await includes({ recipient: word('01') }, 0), await includes({ destinationDomain: 3 }, 0)]).toEqual(
    [false, false],
  )
})
