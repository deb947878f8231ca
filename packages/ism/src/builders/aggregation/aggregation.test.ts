import { decodeAggregationMetadata } from '@ferry/codec'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { address, FakeChain, MAILBOX, RELAYER, requestOn, SEEDED } from '../../chain.fixture.ts'
import { useFakeClock } from '../../clock.fixture.ts'
import { BuilderRegistry } from '../../registry/registry.ts'

useFakeClock()

const ready = (gas, more = {}) => ({ status: 'ready', metadata: '0x01', gas, ...more })
const blocked = (status, reason, wakes = [{ on: 'backoff' }]) => ({ status, reason, wakes })
const NEVER = new Promise(() => {})

/** Builds an aggregation of children whose verdicts are given; `chosen` holds the positions in its metadata. */
async function aggregate(verdicts, threshold, { mode = 'quick', verifies = () => true } = {}) {
  const chain = new FakeChain()
  const registry = new BuilderRegistry()
  chain.deploy({}, MAILBOX)
  const modules = verdicts.map((verdict, position) => {
    const child = chain.ism(200, { verify: () => verifies(position) })
    registry.register({ address: child, build: async () => verdict })
    return child
  })
  const result = await registry.build(chain.aggregation(modules, threshold), requestOn(chain, { mode }))
  const children = result.metadata ? decodeAggregationMetadata(result.metadata, modules.length) : []
  return { ...result, chosen: children.flatMap((child, position) => (child ? [position] : [])) }
}

test('exactly the threshold is chosen, and no cheaper choice passes', async () => {
  const child = fc.option(fc.integer({ min: 20_000, max: 20_020 }), { nil: undefined, freq: 3 })
  await fc.assert(
    fc.asyncProperty(
      fc.array(child, { minLength: 1, maxLength: 7 }),
      fc.nat(),
      fc.constantFrom('quick', 'fresh', 'survey'),
      async (costs, n, mode) => {
        const threshold = 1 + (n % costs.length)
        const verdicts = costs.map((gas) => (gas ? ready(gas) : blocked('waiting', 'not-yet')))
        const result = await aggregate(verdicts, threshold, { mode })
        const passing = costs.filter(Boolean).sort()
        if (passing.length < threshold) expect(result).toMatchObject({ status: 'waiting', reason: 'not-yet' })
        else expect(result.chosen.map((at) => costs[at]).sort()).toEqual(passing.slice(0, threshold))
      },
    ),
    { ...SEEDED, numRuns: 60 },
  )
})

test('a child that never answers holds up neither a delivery nor the others’ wakes', async () => {
  expect((await aggregate([NEVER, ready(90_000)], 1)).chosen).toEqual([1])
  const { wakes } = await aggregate([NEVER, blocked('waiting', 'not-yet', [{ on: 'leaf' }])], 1)
  expect(wakes).toEqual([{ on: 'leaf' }, { on: 'poll', afterMs: 1_000 }])
})

test('after a failure, a cheap child that does not verify gives way', async () => {
  const children = [ready(20_000), ready(90_000)]
  const verifies = (position) => position === 1
  expect((await aggregate(children, 1, { verifies })).chosen).toEqual([0])
  expect((await aggregate(children, 1, { verifies, mode: 'fresh' })).chosen).toEqual([1])
  expect(await aggregate(children, 2, { verifies, mode: 'fresh' })).toMatchObject({ reason: 'ism-rejects' })
})

test('children that need different senders are not chosen together', async () => {
  const children = [
    ready(1, { sender: address(1) }),
    ready(2, { sender: RELAYER }),
    ready(3, { sender: RELAYER }),
  ]
  expect(await aggregate(children, 2)).toMatchObject({ chosen: [1, 2], sender: RELAYER })
  expect(await aggregate(children, 3)).toMatchObject({ reason: 'awaiting-modules' })
})

test('it is impossible only when too few children can ever pass', async () => {
  const children = [blocked('impossible', 'never'), blocked('waiting', 'not-yet', [{ on: 'leaf' }])]
  expect(await aggregate(children, 1)).toMatchObject(children[1])
  expect(await aggregate(children, 2)).toMatchObject({ status: 'impossible', reason: 'never' })
  expect(await aggregate(children, 3)).toMatchObject({ status: 'impossible', reason: 'invalid-threshold' })
})
