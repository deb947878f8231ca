import { expect, test } from 'vitest'
import { address, FakeChain, MAILBOX, requestOn } from '../chain.fixture.ts'
import { useFakeClock } from '../clock.fixture.ts'
import { LIMITS } from '../limits.ts'
import { BuilderRegistry } from './registry.ts'

useFakeClock()

const revertOf = (bytes) => () => ({ revert: `0x${'ab'.repeat(bytes)}` })
const build = (chain, ism) => new BuilderRegistry().build(ism, requestOn(chain, { mode: 'survey' }))
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n))
const tooLarge = ({ tree }) =>
  tree.children.filter(({ detail }) => detail.includes('tree')).map(({ detail }) => detail)

test.each([
  ['moduleType', (chain, huge) => chain.deploy({ moduleType: huge }), ['backoff']],
  ['route', (chain, huge) => chain.ism(1, { route: huge }), ['backoff']],
  ['verify', (chain, huge) => chain.ism(6, { verify: huge }), ['backoff']],
  [
    'a child',
    (chain, huge) => chain.aggregation([chain.ism(1, { route: huge }), chain.paused()], 1),
    ['read'],
  ],
])('a 512 KB revert of %s leaves a small wait', async (_, deploy, wakes) => {
  const chain = new FakeChain()
  const huge = revertOf(512 * 1024)
  chain.deploy({ process: huge }, MAILBOX)
  const result = await build(chain, deploy(chain, huge))
  expect(JSON.stringify(result).length).toBeLessThan(2_000)
  expect(result.wakes.map(({ on }) => on)).toEqual(wakes)
})

test('an answer over 1 MiB is named, and not decoded', async () => {
  const chain = new FakeChain()
  const { detail } = await build(chain, chain.deploy({ moduleType: revertOf(LIMITS.answerBytes + 1) }))
  expect(detail).toContain('more than 1048576 bytes')
})

test('a message keeps 32 watches, and a timer stands in for the rest', async () => {
  const chain = new FakeChain()
  const { wakes } = await build(chain, chain.aggregation(times(40, chain.paused), 1))
  expect(wakes.map(({ on }) => on)).toEqual([...times(32, () => 'read'), 'poll'])
})

test('watches that are each small enough are bounded together', async () => {
  const chain = new FakeChain()
  const children = times(20, () => chain.deploy({ moduleType: revertOf(4_000) }))
  const { wakes } = await build(chain, chain.aggregation(children, 1))
  expect(wakes.filter(({ on }) => on === 'read')).toHaveLength(4)
})

test('a tree gets eight lookups', async () => {
  const chain = new FakeChain()
  const result = await build(
    chain,
    chain.aggregation(
      times(10, (n) => chain.ism(7 + (n % 2))),
      1,
    ),
  )
  expect(tooLarge(result)).toEqual(
    times(2, () => 'The ISM tree has more than 8 CCIP-read or Arbitrum modules.'),
  )
})

test('a tree gets 1,024 validators', async () => {
  const chain = new FakeChain()
  const multisig = () => chain.ism(5, { validatorsAndThreshold: () => [times(255, address), 1] })
  const { tree } = await build(chain, chain.aggregation(times(5, multisig), 1))
  const refused = tree.children.filter(({ status }) => status === 'impossible')
  expect(refused).toMatchObject([{ detail: 'The ISM tree names more than 1024 validators.' }])
})
