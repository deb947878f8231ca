import { randomBytes } from 'node:crypto'
import { encodeMessage } from '@ferry/codec'
import { startRedis, waitFor } from '@ferry/devnet'
import { Redis } from 'ioredis'
import { pad } from 'viem'
import { afterAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import { NO_CONTROLS } from '../../apps/relayer/src/core/controls.ts'
import { JOURNAL_SIZE } from '../../apps/relayer/src/core/indexing/cursor.ts'
import { firstCursor } from '../../apps/relayer/src/core/indexing/cursors.ts'
import { admissionOf } from '../../apps/relayer/src/core/policy/admission.ts'
import { exclusionOf, rulesChange } from '../../apps/relayer/src/core/policy/filters.ts'
import { watchSignal } from '../../apps/relayer/src/core/signal-keys.ts'
import { transferFacts } from '../../apps/relayer/src/core/transfers.ts'
import { Transitions } from '../../apps/relayer/src/core/transitions.ts'
import { unprofitable } from '../../apps/relayer/src/protocols/hyperlane/break-even.ts'
import {
  loggedPaymentKey,
  MAX_PAYMENTS,
  paymentFact,
  paymentsOf,
} from '../../apps/relayer/src/protocols/hyperlane/facts.ts'
import { checkPayments } from '../../apps/relayer/src/protocols/hyperlane/gas-policy.ts'
import { Database } from '../../apps/relayer/src/store/database.ts'
import { MAX_STRAYS } from '../../apps/relayer/src/store/records/index-store.ts'
import { systemClock } from '../../apps/relayer/src/support/clock.ts'
import { chunk } from '../../apps/relayer/src/support/collections.ts'
import { sum } from '../../apps/relayer/src/support/numbers.ts'
import { indexWriterFor, openStore } from '../support/store.ts'

const server = await startRedis({ args: ['--appendonly', 'no', '--slowlog-max-len', '0'] })
const redis = new Redis({ host: '127.0.0.1', port: server.port })
afterAll(() => {
  redis.disconnect()
  return server.kill()
})

const [ORIGIN, DESTINATION] = [42_161, 8_453]
const cursor = firstCursor('scope', 0, 1, { number: 1, hash: '0x01' })
const transitions = new Transitions(66)
const random = (bytes) => `0x${randomBytes(bytes).toString('hex')}`
const signals = [rulesChange(NO_CONTROLS)]

let store
let write
beforeEach(async () => {
  await redis.flushall()
  store = await openStore(server, 'replica')
  // No worker takes jobs here, so they would count as the messages' bytes.
  store.jobs.add = async () => undefined
  write = await indexWriterFor(store, ORIGIN, cursor)
})

function envelope(nonce, bytes) {
  const parties = { sender: pad(random(20)), recipient: pad(random(20)) }
  const route = { origin: ORIGIN, destination: DESTINATION }
  const payload = encodeMessage({ version: 3, nonce, ...route, ...parties, body: random(bytes) })
  const place = { block: 300_000_000 + nonce, transaction: random(32), logIndex: 3 }
  const domains = { originDomain: ORIGIN, destinationDomain: DESTINATION }
  return {
    id: random(32),
    protocol: 'hyperlane',
    nonce,
    payload,
    bodyOffset: 77,
    ...parties,
    ...domains,
    ...place,
  }
}

function payment(id, wei, gas = wei) {
  const value = { destination: DESTINATION, gas: `${gas}`, wei: `${wei}` }
  return paymentFact(id, loggedPaymentKey(random(32), value, 0), value)
}

const index = (messages, facts = []) =>
  write({ messages: messages.map((message) => ({ message, app: 'Unknown' })), facts })

/** Without the connections' buffers, which come and go. */
async function usedMemory() {
  const [[, info], [, clients]] = await redis.multi().info('memory').client('LIST').exec()
  const buffers = [...clients.matchAll(/tot-mem=(\d+)/g)].map(([, bytes]) => Number(bytes))
  return Number(/used_memory:(\d+)/.exec(info)[1]) - sum(buffers)
}

/**
 * The bytes of Redis that each message costs, with its leaf, once `decide` has put it to rest. Messages share the keys
 * of their indexes, so few are a harder test than many.
 */
async function bytesEach(count, bodyBytes, decide, paid = () => [], from = undefined) {
  const rest = async (nonces) => {
    const messages = nonces.map((nonce) => envelope(nonce, bodyBytes))
    const facts = messages.flatMap(({ id, nonce, block }) => [
      { id, name: `leaf:${nonce}`, value: { index: nonce, block } },
      ...paid(id),
    ])
    await index(messages, facts)
    const records = await store.messages.getMany(messages.map(({ id }) => id))
    if (from)
      await store.accounts.addFacts(
        records.map((record) => ({ record, facts: transferFacts(record, from()) })),
      )
    await store.messages.write(records.map(decide))
  }
  // Redis's first run of a script or a command takes memory of its own.
  await rest([count])
  const before = await usedMemory()
  for (const nonces of chunk([...Array(count).keys()], bodyBytes > 1_000 ? 10 : 200)) await rest(nonces)
  const each = ((await usedMemory()) - before) / count
  console.info(`${count} messages of ${bodyBytes} bytes: ${Math.round(each)} bytes each`)
  return each
}

function unpaid(record) {
  const obstacle = checkPayments({ type: 'minimum', payment: 10n ** 15n }, paymentsOf(record), 0, 0)
  return transitions.waiting(record, { ...obstacle, signals, retry: 'never' })
}

test('an unpaid message costs at most 1,200 bytes', async () => {
  expect(await bytesEach(1_000, 64, unpaid)).toBeLessThan(1_200)
  expect(await store.messages.size([DESTINATION], 'waiting')).toBe(1_001)
})

test('an unpaid transfer, which also has its `from`, costs at most 1,200 bytes', async () => {
  expect(await bytesEach(1_000, 64, unpaid, undefined, () => random(32))).toBeLessThan(1_200)
})

test('an unpaid message of 100 KB costs under 4,000 bytes', async () => {
  expect(await bytesEach(100, 100_000, unpaid)).toBeLessThan(4_000)
})

test('a skipped message costs at most 1,200 bytes', async () => {
  const filters = { whitelist: [{ originDomain: [1] }], blacklist: [], addressBlacklist: [] }
  const skip = (record) =>
    transitions.skipped(record, exclusionOf(record.message, filters, NO_CONTROLS), signals)
  expect(await bytesEach(1_000, 500, skip)).toBeLessThan(1_200)
})

test('a message for a paused chain costs at most 1,200 bytes', async () => {
  const filters = { whitelist: [], blacklist: [], addressBlacklist: [] }
  const controls = { ...NO_CONTROLS, paused: [DESTINATION] }
  const wait = (record) =>
    transitions.waiting(record, {
      ...exclusionOf(record.message, filters, controls),
      signals,
      retry: 'never',
    })
  expect(await bytesEach(1_000, 500, wait)).toBeLessThan(1_200)
})

test('timers at rest fire once each when they are due, and leave no key', async () => {
  const messages = Array.from({ length: 300 }, (_, nonce) => envelope(nonce, 64))
  await index(messages)
  const read = () => store.messages.getMany(messages.map(({ id }) => id))
  const isDue = ({ message }) => message.nonce % 3 === 0
  const wait = (record) =>
    new Transitions(66, () => Date.now() - (isDue(record) ? 7_200_000 : 0)).waiting(record, {
      reason: 'unprofitable',
      detail: '',
      remedy: '',
      signals,
      retry: 3_600_000,
    })
  await store.messages.write((await read()).map(wait))
  expect(await store.messages.wakeDue([DESTINATION])).toBe(100)
  expect(await store.messages.wakeDue([DESTINATION])).toBe(0)
  for (const record of await read()) expect(record.state).toBe(isDue(record) ? 'pending' : 'waiting')
  await store.signals.release(signals)
  await store.signals.released()
  for (const name of ['timers', 'due']) expect(await server.command('keys', `*:${name}:*`)).toBe('')
})

test('an unprofitable message, which also has a payment and a timer, costs at most 1,200 bytes', async () => {
  const wait = (record) => {
    const paid = paymentsOf(record).wei
    const origin = { name: 'origin', nativeToken: { decimals: 18, symbol: 'ETH' } }
    const obstacle = unprofitable({
      origin,
      paid,
      cost: paid * 3n,
      spent: 0n,
      margin: 1,
      rate: { origin: 1n, destination: 1n },
    })
    return transitions.waiting(record, { ...obstacle, signals, retry: 60_000, gasNeeded: 123_456 })
  }
  const paid = (id) => [payment(id, 123_456_789_012_345n, 50_000)]
  expect(await bytesEach(6_000, 64, wait, paid)).toBeLessThan(1_200)
})

test('a final record costs at most 1,600 bytes', async () => {
  const final = (record) => {
    const { progress } = transitions.deliveredByUs(record, { transaction: random(32), block: 20_000_000 })
    return transitions.final({ ...record, progress })
  }
  expect(await bytesEach(1_000, 64, final, (id) => [payment(id, 10n ** 14n, 50_000)])).toBeLessThan(1_600)
})

test('a record at rest is found by every index, woken by new rules, and leaves no key when pruned', async () => {
  const message = envelope(7, 64)
  const leaf = { id: message.id, name: 'leaf:7', value: { index: 7, block: 300_000_007 } }
  await index([message], [leaf, payment(message.id, 5)])
  const before = await store.messages.get(message.id)
  const change = unpaid(before)
  await store.messages.write([change])
  const rested = await store.messages.get(message.id)
  expect([rested.message, rested.facts, rested.progress]).toEqual([message, before.facts, change.progress])
  for (const filter of [{}, { states: ['waiting'] }, { transaction: message.transaction }])
    expect((await store.queries.search(filter, 5)).records).toEqual([rested])
  expect(await store.queries.byNonces('hyperlane', ORIGIN, [6, 7])).toEqual([rested])

  await store.signals.release([{ key: 'rules', level: 0 }])
  expect(await store.messages.get(message.id)).toEqual(rested)
  await store.signals.release(signals)
  const woken = await store.messages.get(message.id)
  expect(woken.state).toBe('pending')

  await store.messages.write([
    transitions.skipped(woken, { reason: 'denied', detail: '', remedy: '' }, signals),
  ])
  expect(await store.messages.prune([DESTINATION], Date.now(), 0)).toBe(1)
  const keys = (await server.command('keys', '*')).split('\n')
  expect(keys.filter((key) => !/:(meta|fences|cursors|lease:.*)$/.test(key))).toEqual([])
})

test('a write that is based on a record which Redis has since lost is refused', async () => {
  const message = envelope(0, 64)
  await index([message])
  const lost = await store.messages.get(message.id)
  await server.command('flushall')
  await waitFor('the clock to move', () => Date.now() > lost.seenAt)
  const other = await openStore(server, 'another')
  const lease = await other.leases.acquire('indexer', ORIGIN)
  onTestFinished(() => lease.release())
  await other.index(ORIGIN).write(lease, { cursor, messages: [{ message, app: 'Unknown' }] })
  expect(await store.messages.write([unpaid(lost)])).toEqual([])
  expect(await store.messages.write([unpaid(await store.messages.get(message.id))])).toHaveLength(1)
})

test('a migration that is cut short is finished by another replica, and changes no record', async () => {
  const messages = Array.from({ length: 400 }, (_, nonce) => envelope(nonce, 64))
  const ids = messages.map(({ id }) => id)
  await index(messages)
  // A wait that is not at rest is stored as format 1 stored every wait. Only its reason has to change.
  const wait = { reason: 'other', detail: '', remedy: '', signals, retry: 'never' }
  await store.messages.write(
    (await store.messages.getMany(ids)).map((record) => transitions.waiting(record, wait)),
  )
  const script =
    "for _, key in ipairs(redis.call('keys', '*:m:*')) do redis.call('hset', key, 'reason', 'gas-unpaid') end"
  await server.command('eval', script, '0')
  await server.command('hset', '{ferry}:meta', 'format', '1')
  const before = await store.messages.getMany(ids)
  const unpacked = async () => Number(await server.command('zcard', '{ferry}:all'))

  await store.deployment.claim([])
  expect(await store.migration.step()).toBe(true)
  expect(await unpacked()).toBeLessThan(400)
  expect(await store.messages.getMany(ids)).toEqual(before)
  const { migration } = await openStore(server, 'another')
  while (await migration.step());
  expect(await unpacked()).toBe(0)
  expect(await store.messages.getMany(ids)).toEqual(before)
})

test('75 empty payments fold into one, and real ones count once through a rescan and a reorg', async () => {
  const message = envelope(0, 64)
  const real = [payment(message.id, 5), payment(message.id, 7)]
  const facts = [...Array.from({ length: 75 }, () => payment(message.id, 0)), ...real]
  const paid = async () => paymentsOf(await store.messages.get(message.id))
  await index([message], facts)
  await store.messages.write([unpaid(await store.messages.get(message.id))])
  await index([message], facts)
  expect((await store.messages.get(message.id)).state).toBe('waiting')
  expect(await paid()).toEqual({ count: 3, gas: 12n, wei: 12n })
  await write({ undone: [{ id: message.id, fact: real[1].name }] })
  expect((await paid()).wei).toBe(5n)
  await index([], facts)
  expect((await paid()).wei).toBe(12n)
})

test('dust neither grows a record without end nor pushes out a real payment', async () => {
  const message = envelope(0, 64)
  const dust = Array.from({ length: 2 * MAX_PAYMENTS }, () => payment(message.id, 1))
  const facts = [...dust, payment(message.id, 1_000)]
  for (let read = 0; read < 2; read++) await index([message], facts)
  expect(paymentsOf(await store.messages.get(message.id))).toMatchObject({
    count: MAX_PAYMENTS,
    wei: BigInt(1_000 + MAX_PAYMENTS - 1),
  })
})

test('a payment in a fee token loses its wei on a rescan, though its message has all the payments it can keep', async () => {
  const message = envelope(0, 64)
  const inToken = payment(message.id, 1_000, 1)
  await index([message], [inToken, ...Array.from({ length: MAX_PAYMENTS - 1 }, () => payment(message.id, 2))])
  await index([], [{ ...inToken, value: { ...inToken.value, wei: '0' } }])
  expect(paymentsOf(await store.messages.get(message.id))).toMatchObject({
    count: MAX_PAYMENTS,
    wei: BigInt(2 * (MAX_PAYMENTS - 1)),
  })
})

test.each([
  ['for the first time', false],
  ['after it was pruned', true],
])(
  'made-up ids are bounded, and a payment that they push out is read again, for a message found %s',
  async (_, wasRead) => {
    const message = envelope(0, 64)
    const tip = message.block + 1_000
    const reading = { ...cursor, tip, backfill: [{ from: 0, to: message.block }] }
    const read = { ...reading, backfill: [] }
    const found = (one, before) => [{ message: one, app: 'Unknown', wasRead: before }]
    const rescans = () => store.index(ORIGIN).requestedRescans()
    const paid = async () => paymentsOf(await store.messages.get(message.id)).wei
    const real = payment(message.id, 5)
    // The script is told the cap, and a hundredth of it takes a hundredth of the work to pass.
    const cap = MAX_STRAYS / 100
    const { run } = Database.prototype
    const lowered = vi.spyOn(Database.prototype, 'run').mockImplementation(function (script, input) {
      return run.call(this, script, input.maxStrays ? { ...input, maxStrays: input.maxStrays / 100 } : input)
    })
    onTestFinished(() => lowered.mockRestore())
    // More are over it than one script drops.
    const madeUp = Array.from({ length: cap + 600 }, () => payment(random(32), 0))
    const readPayments = async (at) => {
      await write({ cursor: at, facts: [real] })
      const storedBy = systemClock.now()
      await waitFor('the clock to move', () => systemClock.now() > storedBy)
      await write({ cursor: at, facts: madeUp })
    }

    await readPayments(reading)
    expect(Number(await server.command('eval', "return #redis.call('keys', '*:m:*')", '0'))).toBe(cap)
    await write({ cursor: reading, messages: found(message, wasRead) })
    expect([await paid(), await rescans()]).toEqual([0n, []])
    await write({ cursor: read })
    const takenRescans = await rescans()
    expect(takenRescans).toEqual([{ from: message.block, to: tip }])

    const rereading = { ...read, backfill: takenRescans }
    await write({ cursor: rereading, takenRescans })
    await readPayments(rereading)
    // Neither a pruned message that this read brings back nor a new one asks for a third.
    await write({ cursor: read, messages: [...found(message, true), ...found(envelope(1, 64), true)] })
    await write({ cursor: { ...read, tip: tip + 1 }, messages: found(envelope(1_001, 64), false) })
    expect([await paid(), await rescans()]).toEqual([5n, []])
  },
)

test.each([
  ['is kept needs no second read', 2, []],
  ['has expired is read again', 4, [{ from: 300_000_000, to: 300_000_009 }]],
])('a payment that came before its message and %s', async (_, days, rescans) => {
  const message = envelope(0, 64)
  const read = { ...cursor, tip: message.block + 9, backfill: [] }
  await write({ cursor: read, facts: [payment(message.id, 5)] })
  await server.command('zincrby', `{ferry}:strays:${ORIGIN}`, `${-days * 86_400_000}`, message.id)
  await write({ cursor: read, messages: [{ message, app: 'Unknown' }] })
  expect(await store.index(ORIGIN).requestedRescans()).toEqual(rescans)
})

test('a message past retention takes the facts that came before it, and leaves a record alone', async () => {
  const [past, rested, pending] = [0, 1, 2].map((nonce) => envelope(nonce, 64))
  const ids = [past.id, rested.id, pending.id]
  await index(
    [rested, pending],
    ids.map((id) => payment(id, 5)),
  )
  await store.messages.write([unpaid(await store.messages.get(rested.id))])
  expect([...(await store.messages.storedAmong([...ids, random(32)]))]).toEqual([rested.id, pending.id])
  const before = await store.messages.getMany(ids)
  await write({ pastRetention: ids })
  expect(await server.command('exists', `{ferry}:m:${past.id}`, `{ferry}:strays:${ORIGIN}`)).toBe('0')
  expect(await store.messages.getMany(ids)).toEqual(before)
})

test('the journal has a floor only once it is full', async () => {
  const entry = (block) => ({ block, blockHash: '0x', id: '0x' })
  await write({ journal: Array.from({ length: JOURNAL_SIZE - 1 }, (_, at) => entry(100 + at)) })
  expect(await store.index(ORIGIN).journalFloor()).toBe(0)
  await write({ journal: [entry(99)] })
  expect(await store.index(ORIGIN).journalFloor()).toBe(99)
})

test('20 messages that watch a 512 KB revert cost under 2 MB', async () => {
  const wait = (record) => {
    const watch = watchSignal(DESTINATION, {
      kind: 'read',
      to: random(20),
      data: '0x',
      seen: random(512 * 1_024),
    })
    return transitions.waiting(record, {
      reason: 'ism-unreadable',
      detail: '',
      remedy: '',
      signals: [watch],
      retry: 'rarely',
    })
  }
  expect(20 * (await bytesEach(20, 64, wait))).toBeLessThan(2e6)
})

test('an unpaid message neither expires nor is pruned in a month, and a payment then wakes it', async () => {
  const message = envelope(0, 64)
  await index([message])
  await store.messages.write([unpaid(await store.messages.get(message.id))])
  expect(await server.command('pttl', `{ferry}:m:${message.id}`)).toBe('-1')
  expect(await store.messages.prune([DESTINATION], Date.now() + 31 * 86_400_000, 0)).toBe(0)
  await index([], [payment(message.id, 5)])
  expect(await store.messages.get(message.id)).toMatchObject({ state: 'pending', message })
})

test('a page of records ends at 1 MiB, and the next has the rest', async () => {
  const messages = Array.from({ length: 100 }, (_, nonce) => envelope(nonce, 16_000))
  await index(messages)
  const sizes = []
  for await (const page of store.messages.scan([DESTINATION], ['pending'])) sizes.push(page.length)
  expect(Math.max(...sizes) * 16_000).toBeLessThan(2 ** 20 + 16_000)
  expect(sizes.reduce((total, size) => total + size)).toBe(100)
})

test('once a skipped record is pruned, a pause reads no history, and a wider whitelist does', async () => {
  const filters = { whitelist: [{ origin: [1] }], blacklist: [], addressBlacklist: [] }
  const rescan = vi.fn(async () => undefined)
  const admit = (config, controls) => store.deployment.admit(admissionOf(config, controls), true, rescan)
  await admit(filters, NO_CONTROLS)
  const message = envelope(0, 64)
  await index([message])
  const obstacle = { reason: 'not-whitelisted', detail: '', remedy: '' }
  await store.messages.write([transitions.skipped(await store.messages.get(message.id), obstacle, signals)])
  expect(await store.messages.prune([DESTINATION], 0, 0)).toBe(1)

  await admit(filters, { ...NO_CONTROLS, version: 1, paused: [DESTINATION] })
  expect(rescan).not.toHaveBeenCalled()
  await admit({ ...filters, whitelist: [] }, NO_CONTROLS)
  expect(rescan).toHaveBeenCalledOnce()
})
