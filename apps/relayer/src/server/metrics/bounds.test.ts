import { setImmediate as nextTurn } from 'node:timers/promises'
import { afterEach, expect, test, vi } from 'vitest'
import { address, DEFAULT_ISM, meteredEngine } from './engine.fixture.ts'
import { MAX_FOREIGN_REASONS } from './labels.ts'
import { MAX_VALIDATORS } from './validators.ts'

const INDEX = 'hyperlane_observed_validator_latest_index'
const many = (length, make) => Array.from({ length }, (_, n) => make(n))

async function build({ events, message }, ism, node, app = 'Unknown') {
  const tree = { address: ism, moduleType: 5, status: 'ready', ...node }
  events.emit('prepared', { ...message().record, app }, { status: 'ready', tree }, 0.5)
  await nextTurn()
}
const signers = (...numbers) => ({
  validators: numbers.map((n) => ({ address: address(n), latestIndex: 3 })),
})

afterEach(() => vi.useRealTimers())

test("a plug-in's reasons are bounded, and never crowd out Ferry's own", async () => {
  const { message, stored, series, values } = meteredEngine()
  const reasons = [...many(500, (n) => `reason-${n}`), 'Bad"\nreason', 'gas-unpaid']
  for (const reason of reasons) message().step('waiting', { reason, retry: 'never' })
  stored.counts = reasons.map((reason) => ({ destination: 2, state: 'waiting', reason, app: 'a', count: 1 }))
  stored.oldest = Object.fromEntries(reasons.map((reason) => [reason, Date.now() - 100_000]))
  for (const [name, labels] of [
    ['ferry_transitions_total', {}],
    ['ferry_messages', { app_context: 'a' }],
    ['ferry_oldest_waiting_seconds', {}],
  ]) {
    const found = (await series(name, labels)).map((sample) => sample.labels.reason)
    expect(found).toHaveLength(MAX_FOREIGN_REASONS + 2)
    expect(found).toEqual(expect.arrayContaining(['other', 'gas-unpaid']))
  }
  expect(await values('ferry_messages', { reason: 'other' })).toEqual([501 - MAX_FOREIGN_REASONS])
  const [oldest] = await values('ferry_oldest_waiting_seconds', { reason: 'other' })
  expect(oldest).toBeGreaterThanOrEqual(100)
  expect(oldest).toBeLessThan(1_000)
})

test('destinations that are not relayed share one label', async () => {
  const { message, series } = meteredEngine()
  for (let domain = 100; domain < 200; domain++)
    message({ destinationDomain: domain }).step('skipped', { reason: 'destination-not-relayed' })
  expect(await series('ferry_transitions_total')).toMatchObject([
    { labels: { destination: 'other' }, value: 100 },
  ])
})

test("only the default ISM's and the app contexts' validators get an index, for one read of the mailbox", async () => {
  const engine = meteredEngine()
  await build(engine, DEFAULT_ISM, signers(1))
  await build(engine, address(99), signers(2))
  await build(
    engine,
    address(98),
    { moduleType: 1, children: [{ moduleType: 4, status: 'ready', ...signers(3) }] },
    'warp',
  )
  engine.events.emit('validatorIndex', 'alpha', address(1), -1)
  expect(await engine.series(INDEX)).toMatchObject([
    { labels: { validator: address(1), app_context: 'default_ism', destination: 'beta' }, value: -1 },
    { labels: { validator: address(3), app_context: 'warp' }, value: 3 },
  ])
  expect(
    (await engine.series('hyperlane_ism_build_count')).map(
      ({ labels }) => `${labels.app_context} ${labels.ism_type}`,
    ),
  ).toEqual(['default_ism message_id_multisig', 'Unknown message_id_multisig', 'warp merkle_root_multisig'])
  expect(await engine.values('hyperlane_metadata_build_duration', { app_context: 'Unknown' })).toEqual([1])
  expect(engine.reads).toHaveLength(1)
})

test("a flood of validators is bounded, and does not hide a flag of the default ISM's", async () => {
  const engine = meteredEngine()
  const flood = many(2_000, (n) => n + 10)
  await build(engine, address(99), signers(...flood), 'warp')
  for (const n of flood) engine.events.emit('validatorReorgFlag', 'alpha', address(n), true)
  await engine.registry.metrics()
  await build(engine, DEFAULT_ISM, signers(1))
  engine.events.emit('validatorReorgFlag', 'alpha', address(1), true)
  expect(await engine.series(INDEX)).toHaveLength(MAX_VALIDATORS + 1)
  expect(await engine.series('ferry_validator_reorg_flag')).toHaveLength(2 * MAX_VALIDATORS + 2)
  expect(await engine.values('ferry_validator_reorg_flag', { validator: address(1) })).toEqual([1])
})

test('a validator leaves after its set has been rotated, and not because the route is quiet', async () => {
  vi.useFakeTimers({ toFake: ['performance'] })
  const engine = meteredEngine()
  const listed = async () => (await engine.series(INDEX)).map(({ labels }) => labels.validator)
  await build(engine, DEFAULT_ISM, signers(1, 2))
  vi.advanceTimersByTime(2 * 3_600_000)
  expect(await listed()).toEqual([address(1), address(2)])
  await build(engine, DEFAULT_ISM, signers(2, 3))
  expect(await listed()).toEqual([address(2), address(3)])
})

test("nonsense in a plug-in's part of the tree makes no series and no error", async () => {
  const engine = meteredEngine()
  const validators = [{}, { address: 5 }, { address: '<b>' }, { address: address(1), latestIndex: 'x' }]
  await build(engine, DEFAULT_ISM, { validators, children: [{ children: 'x', validators: [null] }] })
  expect(await engine.values(INDEX)).toEqual([-1])
})
