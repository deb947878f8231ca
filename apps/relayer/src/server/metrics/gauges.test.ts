import { expect, test } from 'vitest'
import { spanOf } from './cursors.ts'
import { meteredEngine } from './engine.fixture.ts'
import { finalizedNonce } from './transactions.ts'

const count = (state, reason, n) => ({ destination: 2, state, reason, app: 'Unknown', count: n })
const run = (start, end) => ({ start, end })

test("states and reasons add up in the Rust relayer's queues, and an emptied series goes", async () => {
  const { stored, series } = meteredEngine()
  const queues = async () =>
    Object.fromEntries(
      (await series('hyperlane_submitter_queue_length', { remote: 'beta' }))
        .filter(({ value }) => value > 0)
        .map(({ labels, value }) => [`${labels.queue_name} ${labels.operation_status}`, value]),
    )
  stored.counts = [
    count('pending', undefined, 1),
    count('waiting', 'gas-underpaid', 2),
    count('waiting', 'no-gas-policy', 3),
    count('waiting', 'a-plug-ins-own', 4),
    count('ready', undefined, 6),
    count('submitted', undefined, 7),
    count('delivered', undefined, 8),
    count('parked', 'gas-unpaid', 9),
    count('skipped', 'denied', 10),
    count('final', undefined, 11),
  ]
  expect(await queues()).toEqual({
    'prepare_queue FirstPrepareAttempt': 1,
    'prepare_queue Retry(Gas payment requirement not met)': 5,
    'prepare_queue Retry(Could not fetch metadata)': 4,
    'submit_queue ReadyToSubmit': 6,
    'confirm_queue Confirm(Submitted by this relayer)': 7,
    'confirm_queue Confirm(Already submitted, awaiting confirmation)': 8,
  })
  stored.counts = []
  expect(await queues()).toEqual({})
})

test.each([
  ['nothing', [], { oldest: 0, newest: 0, max: 0 }],
  ['an empty mailbox', [run(0, 0)], { oldest: 0, newest: 0, max: 0 }],
  ['everything', [run(0, 10)], { oldest: 0, newest: 9, max: 9 }],
  ['nothing since index.from', [run(10, 10)], { oldest: 9, newest: 9, max: 9 }],
  [
    'a hole, and missing logs at the end',
    [run(0, 3), run(5, 8), run(12, 12)],
    { oldest: 5, newest: 7, max: 11 },
  ],
])('a sequence with %s', (_, runs, span) => {
  expect(spanOf(runs)).toEqual(span)
})

test('a nonce is final only below every open transaction of its own signer', () => {
  const slots = [
    { signer: 'a', nonce: 4 },
    { signer: 'b', nonce: 0 },
  ]
  expect(finalizedNonce({ signer: 'a', minedNonce: 6 }, slots)).toBe(3)
  expect(finalizedNonce({ signer: 'a', minedNonce: 6 }, [])).toBe(5)
  expect(finalizedNonce({ signer: 'b', minedNonce: 1 }, slots)).toBeUndefined()
})

test('height and lag come from the replica that has seen most', async () => {
  const { stored, values } = meteredEngine()
  const replica = (head) => ({
    roles: [],
    settings: '',
    views: [{ name: 'alpha', head, finalHeight: head - 2 }],
  })
  stored.replicas = [replica(50), replica(120)]
  const backfill = [{ from: 10, to: 19 }]
  stored.cursor = { tip: 100, from: 0, anchor: { number: 102 }, backfill, unreachable: [], runs: {} }
  const alpha = { chain: 'alpha' }
  expect(await values('hyperlane_block_height', alpha)).toEqual([120])
  expect(await values('ferry_index_lag_blocks', alpha)).toEqual([18])
  expect(await values('ferry_index_backfill_blocks', alpha)).toEqual([10])
})

test('a root mismatch lasts while Redis holds a message for it, or the index has diverged', async () => {
  const { stored, events, message, values } = meteredEngine()
  const mismatches = () => values('hyperlane_merkle_root_mismatch')
  stored.counts = [count('waiting', 'root-mismatch', 1)]
  events.emit('prepared', message().record, { status: 'waiting', wait: { reason: 'root-mismatch' } }, 0)
  expect(await mismatches()).toEqual([1, 0])
  stored.counts = []
  events.emit('diverged', 'beta', true)
  expect(await mismatches()).toEqual([0, 1])
  events.emit('lease', 'beta', 'indexer', false)
  expect(await mismatches()).toEqual([0, 0])
})

test('a chain that has not joined is a critical error until it does', async () => {
  const { problems, values } = meteredEngine()
  problems.set(2, 'its chain id is wrong')
  expect(await values('hyperlane_critical_error')).toEqual([0, 1])
  expect(await values('ferry_chain_status', { status: 'unreachable' })).toEqual([0, 1])
  problems.clear()
  expect(await values('hyperlane_critical_error')).toEqual([0, 0])
})

test("each signer has its own balance and state, and its transactions are in their chain's pools", async () => {
  const { stored, values } = meteredEngine()
  const lanes = [
    { signer: '0x0a', minedNonce: 2, nextNonce: 3, inFlight: 1, balance: '1500000' },
    { signer: '0x0b', inFlight: 0, balance: '0', problem: 'fund it' },
  ]
  stored.submitter = { updatedAt: 5_500, lanes }
  stored.slots = [0, 1, 2].map((nonce) => ({ signer: '0x0a', nonce }))
  const beta = { destination: 'beta' }
  expect(await values('hyperlane_wallet_balance', { chain: 'beta' })).toEqual([1.5, 0])
  expect(await values('ferry_signer_blocked', beta)).toEqual([0, 1])
  expect(await values('hyperlane_lander_inclusion_stage_pool_length', beta)).toEqual([1])
  expect(await values('hyperlane_lander_finality_stage_pool_length', beta)).toEqual([2])
  expect(await values('hyperlane_lander_task_liveness', beta)).toEqual(Array(10).fill(5))
})

test("a signer's series have its address, and also the Rust relayer's short form of it", async () => {
  const { stored, events, series } = meteredEngine()
  const [used, unused] = [`0x73b5${'0'.repeat(32)}ae9f`, `0x${'12'.repeat(20)}`]
  stored.submitter = { lanes: [{ signer: used, minedNonce: 3, nextNonce: 3 }, { signer: unused }] }
  events.emit('transaction', 'beta', 'displaced', undefined, used)
  const bySigner = async (name, destination = 'beta') =>
    Object.fromEntries(
      (await series(name, { destination })).map(({ labels, value }) => [labels.signer, value]),
    )
  expect(await bySigner('hyperlane_lander_upper_nonce')).toEqual({
    [used]: 3,
    '0x73b5…ae9f': 3,
    '0x1212…1212': 0,
  })
  expect(await bySigner('hyperlane_lander_mismatched_nonce')).toMatchObject({ '0x73b5…ae9f': 1, [unused]: 0 })
  expect(await bySigner('hyperlane_lander_mismatched_nonce', 'alpha')).toMatchObject({ [used]: 0 })
  expect(await bySigner('ferry_signer_blocked')).toEqual({ [used]: 0, [unused]: 0 })
})

test('the gas price that a submitter left behind is not shown', async () => {
  const { stored, values } = meteredEngine()
  Object.assign(stored, { submitter: { lanes: [], gasPrice: '7' }, holder: 'this' })
  expect(await values('hyperlane_gas_price', { chain: 'beta' })).toEqual([7])
  stored.holder = undefined
  expect(await values('hyperlane_gas_price')).toEqual([])
})

test("a chain's settings show where they are numbers", async () => {
  const { values } = meteredEngine()
  expect(await values('hyperlane_chain_config_reorg_period')).toEqual([15])
  expect(await values('hyperlane_chain_config_confirmations')).toEqual([2])
  expect(await values('hyperlane_chain_config_estimated_block_time')).toEqual([0.25, 0.25])
  expect(await values('hyperlane_chain_config_native_token_decimals')).toEqual([18, 6])
})
