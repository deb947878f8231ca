import { expect, test } from 'vitest'
import { problemsOf } from './problems.ts'

const chain = (name, fields) => ({ name, health: 'live', lanes: [], leases: { submitter: 'one' }, ...fields })

test('names each chain that cannot be relayed to or from, and no other', () => {
  const chains = [
    chain('fine', { health: 'idle', paused: true }),
    chain('dark', { health: 'unindexed' }),
    chain('mute', { leases: {} }),
    chain('poor', { lanes: [{ signer: '0xa', problem: 'fund it' }, { signer: '0xb' }] }),
    chain('stuck', { stall: { detail: 'None is mined.', remedy: 'Raise the cap.' } }),
  ]
  expect(problemsOf({ chains })).toEqual([
    'dark: no replica indexes it.',
    'mute: no replica submits to it.',
    'poor: signer 0xa cannot send: fund it.',
    'stuck: delivery has stalled. None is mined. Raise the cap.',
  ])
})

test('a Redis that takes no writes comes first', () => {
  const status = { problem: 'Redis: it is full.', chains: [chain('dark', { health: 'unindexed' })] }
  expect(problemsOf(status)).toEqual(['Redis: it is full.', 'dark: no replica indexes it.'])
})
