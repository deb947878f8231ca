import { expect, test } from 'vitest'
import { Transitions } from '../core/transitions.ts'
import { Finalizer } from './finalizer.ts'

/** The states that three passes give a delivered message, when its protocol always answers `done`. */
async function statesAfter(done) {
  const progress = { timeline: [], delivery: { by: 'other', block: 5 } }
  const record = {
    message: { id: '0x01', protocol: 'any' },
    state: 'delivered',
    since: 0,
    facts: {},
    progress,
  }
  const states = []
  const write = async (changes) => {
    states.push(...changes.map(({ state }) => state))
    return changes
  }
  const chain = {
    config: { domainId: 1, blockTimeMs: 1_000 },
    pollIntervalMs: 100,
    head: async () => ({ number: 10, hash: '0x0a' }),
    finality: async () => ({ height: 8 }),
  }
  const finalizer = new Finalizer(chain, {
    events: { emit: () => undefined },
    protocols: { named: () => ({ isDone: async () => done }) },
    store: {
      signals: { isAwaited: async () => true, awaiting: async () => [record.message.id] },
      messages: { getMany: async () => [record], write },
    },
    transitions: new Transitions(1),
  })
  for (let pass = 0; pass < 3; pass++) await finalizer.step()
  return new Set(states)
}

test('a delivery is reopened on a no, and kept while its protocol cannot tell', async () => {
  expect(await statesAfter(true)).toEqual(new Set(['final']))
  expect(await statesAfter(false)).toEqual(new Set(['pending']))
  expect(await statesAfter(undefined)).toEqual(new Set())
})
