import { expect, test } from 'vitest'
import { charged } from '../../core/transitions.ts'
import { meteredEngine } from './engine.fixture.ts'

const SLOT = { signer: '0x01', nonce: 0 }
const ROUTE = { origin: 'alpha', remote: 'beta' }
const HOLD = { reason: 'operator', detail: '', remedy: '' }

const deliver = (message) =>
  message.step('ready', {}).step('submitted', SLOT).step('deliveredByUs', { block: 1 })
const stageSums = async ({ series }) =>
  Object.fromEntries(
    (await series('ferry_delivery_seconds_sum')).map(({ labels, value }) => [labels.stage, value]),
  )

test('a message is processed once, at finality, even if a reorg reopens it', async () => {
  const { message, values } = meteredEngine()
  const delivered = deliver(message())
  expect(await values('hyperlane_messages_processed_count', ROUTE)).toEqual([0])
  deliver(delivered.step('final').step('pending', 'reorg')).step('final')
  message().step('deliveredByOther', { block: 1 }).step('final')
  expect(await values('hyperlane_messages_processed_count', ROUTE)).toEqual([2])
  expect(await values('ferry_delivery_seconds_count')).toEqual([1, 1, 1, 1, 1])
})

test('the stages add up to the total, and waits count as preparing', async () => {
  const engine = meteredEngine()
  const message = engine.message().step('waiting', { reason: 'awaiting-signatures', retry: 'rarely' })
  for (const [ms, name, argument] of [
    [7_000, 'ready', {}],
    [500, 'submitted', SLOT],
    [2_000, 'deliveredByUs', { block: 1 }],
    [60_000, 'final'],
  ]) {
    engine.clock.now += ms
    message.step(name, argument)
  }
  expect(await stageSums(engine)).toEqual({ prepare: 7, queue: 0.5, inclusion: 2, total: 9.5, finality: 60 })
})

test('a transaction that is mined again after a reorg is timed once, and a slow clock gives no negative time', async () => {
  const engine = meteredEngine()
  const message = engine.message()
  engine.clock.now -= 1_000
  deliver(message).step('submitted', SLOT).step('deliveredByUs', { block: 2 })
  expect(await engine.values('ferry_delivery_seconds_count')).toEqual([1, 1, 1, 1])
  expect((await stageSums(engine)).total).toBe(0)
})

test("each step has the Rust relayer's phase, and a message is dropped once", async () => {
  const { message, series } = meteredEngine()
  deliver(message().step('waiting', { reason: 'gas-unpaid', retry: 'never' }).step('pending', 'fact')).step(
    'final',
  )
  message().step('parked', HOLD).step('parked', HOLD)
  const phases = await series('hyperlane_operations_processed_count', { chain: 'beta' })
  expect(Object.fromEntries(phases.map(({ labels, value }) => [labels.phase, value]))).toEqual({
    prepared: 1,
    submitted: 1,
    confirmed: 1,
    failed: 1,
    dropped: 1,
  })
})

test("gas paid and spent cover the same messages, each in its own chain's token", async () => {
  const { message, values } = meteredEngine()
  const payment = { destination: 2, gas: '100000', wei: `${10n ** 17n}` }
  const facts = { 'payment:a': payment, 'payment:b': payment, 'payment:c': { ...payment, destination: 9 } }
  const ours = deliver(message({}, facts))
  ours.record = charged(ours.record, { gas: 80_000, wei: '2500000' })
  ours.step('final')
  message({}, facts).step('deliveredByOther', { block: 1 }).step('final')
  expect(await values('ferry_gas_paid_total')).toEqual([200_000])
  expect(await values('ferry_gas_spent_total')).toEqual([80_000])
  expect(await values('ferry_paid_tokens_total')).toEqual([0.2])
  expect(await values('ferry_spent_tokens_total')).toEqual([2.5])
})

test("another protocol's messages are timed and counted, and leave Hyperlane's nonces alone", async () => {
  const { message, events, values } = meteredEngine()
  const foreign = deliver(message({ protocol: 'cctp', nonce: 900 })).step('final')
  for (const nonce of [7, 3]) deliver(message({ nonce })).step('final')
  events.emit('indexed', 'alpha', [{ kind: 'message', message: foreign.record.message }])
  expect(await values('ferry_delivery_seconds_count', { protocol: 'cctp', stage: 'total' })).toEqual([1])
  expect(await values('ferry_transitions_total', { protocol: 'cctp', state: 'final' })).toEqual([1])
  expect(await values('hyperlane_last_known_message_nonce', { origin: 'alpha' })).toEqual([7])
  expect(await values('hyperlane_contract_sync_stored_events', { chain: 'alpha' })).toEqual([0, 0, 0])
})

test('a payment that is read twice is stored once', async () => {
  const { events, values } = meteredEngine()
  for (const name of ['payment:a:0', 'payment:a:0', 'payment:a:1'])
    events.emit('indexed', 'alpha', [{ kind: 'fact', name }])
  const labels = { chain: 'alpha', data_type: 'gas_payments' }
  expect(await values('hyperlane_contract_sync_stored_events', labels)).toEqual([2])
})

test("transactions and failed calls reach the lander's counters", async () => {
  const { events, message, values } = meteredEngine()
  for (const event of ['sent', 'repriced', 'sent', 'displaced', 'final'])
    events.emit('transaction', 'beta', event)
  events.emit('transaction', 'beta', 'reverted', 500_000n)
  message().step('ready', {}).step('waiting', { reason: 'delivery-reverts', retry: 'backoff' })
  message().step('ready', {}).step('waiting', { reason: 'signer-unfunded', retry: 'rarely' })
  message().step('submitted', SLOT).step('waiting', { reason: 'transaction-failed', retry: 'backoff' })
  const beta = { destination: 'beta' }
  expect(await values('hyperlane_lander_transaction_submissions', beta)).toEqual([3])
  expect(await values('hyperlane_lander_dropped_transactions', beta)).toEqual([1])
  expect(await values('hyperlane_lander_finalized_transactions', beta)).toEqual([1])
  expect(await values('hyperlane_lander_dropped_payloads', beta)).toEqual([1, 1])
  expect(await values('ferry_transaction_fee_tokens_total', { chain: 'beta' })).toEqual([0.5])
})

test('a counter starts at 0, and keeps its sum over scrapes', async () => {
  const { events, values } = meteredEngine()
  const reorgs = () => values('ferry_reorgs_total', { chain: 'alpha', side: 'origin' })
  expect(await reorgs()).toEqual([0])
  events.emit('reorg', 'alpha', 'origin')
  events.emit('reorg', 'alpha', 'destination')
  expect(await Promise.all([reorgs(), reorgs()])).toEqual([[1], [1]])
  events.emit('reorg', 'alpha', 'origin')
  expect(await reorgs()).toEqual([2])
})

test('an amount that no counter can take is left out', async () => {
  const { events, values } = meteredEngine()
  for (const seconds of [Number.NaN, -1, 2, Number.POSITIVE_INFINITY])
    events.emit('rpc', 'alpha', 'rpc.example', 'eth_call', true, seconds, {
      priority: 'tip',
      waitedSeconds: 0,
      refused: false,
    })
  expect(await values('hyperlane_request_duration_seconds')).toEqual([2])
  expect(await values('hyperlane_request_count')).toEqual([4])
})

test("an endpoint's rate limit shows with its waits and refusals, and one with no limit has no series", async () => {
  const { events, values, budgets } = meteredEngine()
  const queued = { delivery: 0, tip: 1, history: 4 }
  budgets.alpha = [
    { host: 'free.example', perSecond: 1.5, queued },
    {
      host: 'paid.example',
      perSecond: Number.POSITIVE_INFINITY,
      queued: { delivery: 0, tip: 0, history: 0 },
    },
  ]
  for (const [waitedSeconds, refused] of [
    [0, true],
    [2, false],
    [3, false],
  ])
    events.emit('rpc', 'alpha', 'free.example', 'eth_call', !refused, 1, {
      priority: 'tip',
      waitedSeconds,
      refused,
    })
  expect(await values('ferry_rpc_rate_limit')).toEqual([1.5])
  expect(await values('ferry_rpc_queued_requests')).toEqual([0, 1, 4])
  expect(await values('ferry_rpc_waits_total')).toEqual([2])
  expect(await values('ferry_rpc_wait_seconds_total')).toEqual([5])
  expect(await values('ferry_rpc_rate_limited_total')).toEqual([1])
})
