import { expect, test, vi } from 'vitest'
import { address, FakeChain, MAILBOX, requestOn } from '../chain.fixture.ts'
import { useFakeClock } from '../clock.fixture.ts'
import { LIMITS } from '../limits.ts'
import { guardPlugin } from './plugin.ts'
import { BuilderRegistry } from './registry.ts'

useFakeClock()

function setUp(...plugins) {
  const chain = new FakeChain()
  const registry = new BuilderRegistry()
  for (const plugin of plugins) registry.register(plugin)
  return { chain, registry, build: (ism, overrides) => registry.build(ism, requestOn(chain, overrides)) }
}

const giving = (metadata) => async () => ({ status: 'ready', metadata })

test('the limits are at least the Rust relayer’s', () => {
  expect(LIMITS.depth).toBeGreaterThanOrEqual(13)
  expect(LIMITS.isms).toBeGreaterThanOrEqual(100)
  expect(LIMITS.validators).toBeGreaterThanOrEqual(50)
})

test('a tree may be as deep as the limit, and no deeper', async () => {
  const { chain, build } = setUp()
  let ism = chain.noop()
  for (let depth = 1; depth < LIMITS.depth; depth++)
    ism = depth % 2 ? chain.routing(ism) : chain.aggregation([ism], 1)
  expect(await build(ism)).toMatchObject({ status: 'ready' })
  expect(await build(chain.routing(ism))).toMatchObject({ status: 'impossible', reason: 'ism-too-deep' })
})

test('a tree may hold as many modules as the limit, and no more', async () => {
  const { chain, build } = setUp()
  const ism = chain.aggregation(Array.from({ length: LIMITS.isms - 1 }, chain.noop), LIMITS.isms - 1)
  expect(await build(ism)).toMatchObject({ status: 'ready' })
  expect(await build(chain.routing(ism))).toMatchObject({ status: 'impossible', reason: 'ism-too-large' })
})

test.each(['quick', 'fresh', 'survey'])(
  'a tree of 10^8 paths costs a bounded number of calls (%s)',
  async (mode) => {
    const { chain, build } = setUp()
    let ism = chain.paused()
    for (let depth = 0; depth < 8; depth++) ism = chain.aggregation(Array(10).fill(ism), 10)
    expect(await build(ism, { mode })).toMatchObject({ status: 'impossible', reason: 'ism-too-large' })
    expect(chain.calls).toBeLessThan(10 * LIMITS.isms)
  },
)

test('a cycle is named, and a module that is merely used twice is not one', async () => {
  const { chain, build } = setUp()
  const loop = chain.ism(1, { route: () => back })
  const back = chain.aggregation([loop], 1)
  expect(await build(loop)).toMatchObject({ reason: 'ism-cycle', detail: expect.stringContaining(loop) })
  expect(chain.calls).toBeLessThan(10)
  const shared = chain.noop()
  expect(await build(chain.aggregation([shared, chain.routing(shared), loop], 2))).toMatchObject({
    status: 'ready',
  })
})

test.each([
  [11, 'module type 11 (OP L2 to L1),'],
  [200, 'module type 200,'],
])('unknown type %i is named', async (type, name) => {
  const { chain, build } = setUp()
  expect(await build(chain.ism(type))).toMatchObject({
    status: 'waiting',
    reason: 'unknown-module-type',
    detail: expect.stringContaining(name),
  })
})

test('an address with no code, and an ISM that lacks its type’s view, are unreadable', async () => {
  const { chain, build } = setUp()
  for (const ism of [address(1), ...[2, 4, 5, 7, 8, 9, 10].map((type) => chain.ism(type))])
    expect(await build(ism)).toMatchObject({ reason: 'ism-unreadable' })
})

test('a changed module type is noticed after a failure', async () => {
  const { chain, build } = setUp()
  let type = 6
  const ism = chain.deploy({ moduleType: () => type, verify: () => true })
  await build(ism)
  type = 200
  expect(await build(ism)).toMatchObject({ status: 'ready' })
  expect(await build(ism, { mode: 'fresh' })).toMatchObject({ reason: 'unknown-module-type' })
})

test('a null ISM that refuses a direct call is judged by simulating process', async () => {
  const { chain, build } = setUp()
  const ism = chain.ism(6, { verify: () => false })
  chain.deploy({}, MAILBOX)
  expect(await build(ism)).toMatchObject({ status: 'waiting', reason: 'ism-rejects' })
  chain.deploy({ process: () => undefined }, MAILBOX)
  expect(await build(ism)).toMatchObject({ status: 'ready', tree: { status: 'ready' } })
})

test('a plug-in by address wins over one by type, which wins over the built-in', async () => {
  const { chain, registry, build } = setUp({ moduleType: 6, build: giving('0x01') })
  const [one, another] = [chain.noop(), chain.noop()]
  registry.register({ address: one, build: giving('0x02') })
  expect([(await build(one)).metadata, (await build(another)).metadata]).toEqual(['0x02', '0x01'])
})

test.each([
  [undefined, 'build(ism, context)'],
  [{ build() {} }, 'moduleType or an address'],
  [{ build() {}, moduleType: 256 }, '0 to 255'],
  [{ build() {}, address: '0x12' }, '40 hex digits'],
])('malformed plug-in %# is refused', (plugin, problem) => {
  expect(() => setUp(plugin)).toThrow(problem)
})

test.each([
  [() => Promise.reject(new Error('no\nluck')), 'no luck'],
  [() => undefined, 'its result must be an object'],
  [giving('0x1'), 'metadata must be'],
  [() => ({ status: 'waiting', reason: 'Not A Code' }), 'kebab-case'],
  [() => ({ status: 'waiting', reason: 'late', wakes: [{ on: 'luck' }] }), 'a wake must be'],
])('faulty plug-in %# makes a wait', async (faulty, problem) => {
  const { chain, build } = setUp({ moduleType: 200, build: faulty })
  expect(await build(chain.ism(200))).toMatchObject({
    reason: 'plugin-failed',
    detail: expect.stringContaining(problem),
  })
})

test('a silent plug-in makes a wait', async () => {
  const silent = guardPlugin({ build: () => new Promise(() => {}) }, 1)
  expect(await silent.build(address(1), requestOn(new FakeChain()))).toMatchObject({
    reason: 'plugin-failed',
  })
})

test('a chain that cannot be asked is not blamed on a plug-in', async () => {
  const { chain, build } = setUp({ moduleType: 200, build: (ism, { origin }) => origin.read(ism, '0x') })
  const origin = { read: vi.fn().mockRejectedValue(new Error('RPC down')) }
  await expect(build(chain.ism(200), { origin })).rejects.toThrow('RPC down')
})
