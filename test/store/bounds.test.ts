// No script's work may grow with what a stranger sent or with the backlog. Redis itself counts the commands.
import { startRedis } from '@ferry/devnet'
import { Redis } from 'ioredis'
import { afterAll, afterEach, beforeEach, expect, test, vi } from 'vitest'
import { firstCursor } from '../../apps/relayer/src/core/indexing/cursors.ts'
import { Transitions } from '../../apps/relayer/src/core/transitions.ts'
import {
  leafFact,
  leafOf,
  loggedPaymentKey,
  MAX_LEAVES,
  MAX_PAYMENTS,
  paymentFact,
  paymentsOf,
} from '../../apps/relayer/src/protocols/hyperlane/facts.ts'
import { Database } from '../../apps/relayer/src/store/database.ts'
import { systemClock } from '../../apps/relayer/src/support/clock.ts'
import { openStore } from '../support/store.ts'

const server = await startRedis({ args: ['--appendonly', 'no'] })
const redis = new Redis({ host: '127.0.0.1', port: server.port })
afterAll(() => {
  redis.disconnect()
  return server.kill()
})

/** A script's allowance, and the record that takes it past that. */
const MOST_COMMANDS = 3_200
const [ORIGIN, DESTINATION] = [1, 2]
const cursor = firstCursor('scope', 0, 1, { number: 1, hash: '0x01' })
const RULES = [{ key: 'rules', level: 1 }]
const transitions = new Transitions(66, () => 1e12)
const word = (number) => `0x${number.toString(16).padStart(64, '0')}`
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at))
const idsOf = (messages) => messages.map(({ id }) => id)

const envelope = (nonce, destinationDomain = DESTINATION) => ({
  id: word(nonce),
  protocol: 'hyperlane',
  originDomain: ORIGIN,
  destinationDomain,
  nonce,
  sender: word(1),
  recipient: word(2),
  payload: '0x',
  block: 1,
  transaction: word(3),
})

const numbered = (count) => times(count, (nonce) => envelope(nonce))

function payment(id, copy, destination = DESTINATION, gas = 1) {
  const value = { destination, gas: `${gas}`, wei: '1' }
  return paymentFact(id, loggedPaymentKey(word(4), value, copy), value)
}

let store
/** The commands that each script has run. */
let scripts

const commandsRun = async () => Number(/total_commands_processed:(\d+)/.exec(await redis.info('stats'))[1])

beforeEach(async () => {
  await redis.flushall()
  store = await openStore(server, 'replica')
  store.jobs.add = async () => undefined
  scripts = []
  let previous = Promise.resolve()
  for (const method of ['run', 'runForBytes']) {
    const run = Database.prototype[method]
    vi.spyOn(Database.prototype, method).mockImplementation(function (...args) {
      const counted = previous.then(async () => {
        const before = await commandsRun()
        const reply = await run.apply(this, args)
        scripts.push((await commandsRun()) - before)
        return reply
      })
      previous = counted.catch(() => undefined)
      return counted
    })
  }
})
afterEach(() => vi.restoreAllMocks())

/** Fails unless the work was too much for one script, and none did more than its share. */
async function inBoundedScripts(label, work) {
  const first = scripts.length
  const result = await work()
  const own = scripts.slice(first)
  expect(Math.max(...own), label).toBeLessThan(MOST_COMMANDS)
  expect(
    own.reduce((total, commands) => total + commands),
    label,
  ).toBeGreaterThan(MOST_COMMANDS)
  return result
}

/** It cannot lapse, however busy the machine is. */
const lastingLease = {
  async write(script) {
    await redis.set('{ferry}:lease:own', 'own')
    return script({ name: 'own', token: 'own', writes: await redis.hincrby('{ferry}:fences', 'own', 0) })
  },
}

const arrivals = (messages) => messages.map((message) => ({ message, app: 'Unknown' }))
const write = (fields) => store.index(ORIGIN).write(lastingLease, { cursor, ...fields })
const because = (reason) => ({ reason, detail: '', remedy: '' })
const unpaid = (record) =>
  transitions.waiting(record, { ...because('gas-unpaid'), signals: RULES, retry: 1_000 })
const change = async (messages, decide) =>
  store.messages.write((await store.messages.getMany(idsOf(messages))).map(decide))
const pending = () => store.messages.size([DESTINATION, 3, 4], 'pending')
const factCount = async (id) => Object.keys((await store.messages.knownOf([id])).get(id).facts).length

test.each([
  ['many records', 180, 0],
  ['records with all the payments that they can keep', 24, MAX_PAYMENTS],
])('every change of %s takes several short scripts', async (_, count, payments) => {
  const messages = times(count, (nonce) => envelope(nonce, DESTINATION + (nonce % 3)))
  const facts = messages.flatMap(({ id }) => times(payments, (copy) => payment(id, copy)))
  const rest = () => change(messages, unpaid)
  await inBoundedScripts('indexing', () => write({ messages: arrivals(messages), facts }))
  expect(await inBoundedScripts('writing', rest)).toHaveLength(count)

  // The heaviest step for a record with many facts is to pack it.
  const wakes = {
    rules: () => store.signals.release(RULES).then(() => store.signals.released()),
    timers: () => store.messages.wakeDue([DESTINATION, 3, 4]),
    operator: () => store.messages.wake(idsOf(messages), 'operator'),
    facts: () => write({ facts: messages.map(({ id }) => leafFact(id, { index: 0, block: 1 })) }),
    reorg: () => write({ undone: messages.map(({ id }) => ({ id })) }),
  }
  for (const [cause, wake] of Object.entries(wakes)) {
    const first = scripts.length
    await wake()
    const working = scripts.slice(first).filter((commands) => commands > 100)
    expect([cause, await pending()]).toEqual([cause, count])
    expect(working.length, cause).toBeGreaterThan(2)
    expect(Math.max(...working), cause).toBeLessThan(MOST_COMMANDS)
    await (cause === 'reorg' ? change(messages, (record) => transitions.final(record)) : rest())
  }
  await inBoundedScripts('reading again', () => write({ messages: arrivals(messages) }))
  expect(await store.messages.prune([DESTINATION, 3, 4], 0, 0)).toBe(count)
  expect(Math.max(...scripts)).toBeLessThan(MOST_COMMANDS)
})

test("a transaction's messages are finished in one short script, though each has all the payments that it can keep", async () => {
  const messages = numbered(24)
  const facts = messages.flatMap(({ id }) => times(MAX_PAYMENTS, (copy) => payment(id, copy)))
  await write({ messages: arrivals(messages), facts })
  const changes = (await store.messages.getMany(idsOf(messages))).map((record) => transitions.final(record))
  expect(await store.lanes(DESTINATION).write(lastingLease, { changes })).toBe(true)
  expect(scripts.at(-1)).toBeLessThan(MOST_COMMANDS / 2)
  const { records } = await store.queries.search({ states: ['final'] }, 24)
  expect(records.map((record) => paymentsOf(record).count)).toEqual(messages.map(() => MAX_PAYMENTS))
  expect(await store.messages.prune([DESTINATION], 0, 0)).toBe(24)
  expect(
    (await redis.keys('*')).filter(
      (key) => !/:(meta|delivered|fences|cursors|dropped:1|lease:own)$/.test(key),
    ),
  ).toEqual([])
})

test('one block with thousands of events takes several short scripts, and all of it is stored', async () => {
  const journal = times(3_500, (at) => ({ block: 1, blockHash: '0x', id: word(at) }))
  const index = store.index(ORIGIN)
  const tree = await index.tree.planInsert(times(500, (at) => ({ height: 0, index: at, hash: word(at + 1) })))
  await inBoundedScripts('the journal', () => write({ journal, tree }))
  await inBoundedScripts('old ids', () => write({ pastRetention: idsOf(journal) }))
  expect([(await index.journal()).length, await index.tree.size()]).toEqual([3_500, 500])

  const messages = numbered(1_200)
  await write({ messages: arrivals(messages) })
  await change(messages.slice(0, 600), unpaid)
  expect((await store.messages.idsOf([word(3)])).sort()).toEqual(idsOf(messages))
})

test.each([
  ['that is cut short leaves its blocks unread, under the anchor that they were read at', false],
  ['of a reorg that is cut short leaves its blocks unread, under the anchor that the reorg undid', true],
])('a write %s', async (_, isReorg) => {
  const messages = numbered(200)
  const journal = messages.map(({ id }) => ({ block: 9, blockHash: '0x09', id }))
  const ahead = { ...cursor, tip: 9, anchor: { number: 9, hash: '0x09' } }
  const found = { cursor: ahead, messages: arrivals(messages), journal }
  await write(isReorg ? found : {})
  const lease = {
    // The process dies as soon as a record has changed.
    write: async (script) => {
      if ((await store.messages.get(word(0)))?.orphaned === isReorg) throw new Error('killed')
      return lastingLease.write(script)
    },
  }
  const cut = store.index(ORIGIN).write(lease, isReorg ? { cursor, undone: journal, forgetAbove: 1 } : found)
  await expect(cut).rejects.toThrow('killed')
  expect(await store.index(ORIGIN).cursor()).toEqual({ ...cursor, anchor: ahead.anchor })
  expect(await store.index(ORIGIN).journal()).toHaveLength(200)
})

test('a release returns after one script, and goes on by itself though Redis fails meanwhile', async () => {
  const messages = numbered(200)
  await write({ messages: arrivals(messages) })
  await change(messages, unpaid)
  const run = vi.mocked(Database.prototype.run)
  const counted = run.getMockImplementation()
  let releases = 0
  let isAway = true
  run.mockImplementation(function (script, input) {
    if (input.signals && ++releases > 1 && isAway) return Promise.reject(new Error('Connection is closed.'))
    return counted.call(this, script, input)
  })
  await store.signals.release(RULES)
  expect(await pending()).toBeGreaterThan(0)
  expect(await pending()).toBeLessThan(100)
  isAway = false
  await store.signals.released()
  expect(await pending()).toBe(200)
})

const spreadOver20 = (id) => times(2_560, (copy) => payment(id, copy, 100 + (copy % 20), 1_000_000))

test('2,560 payments over 20 destinations neither grow a record nor push out those that count', async () => {
  const message = envelope(0)
  const real = times(3, (copy) => payment(message.id, copy))
  await write({ messages: arrivals([message]), facts: [real[0]] })
  await change([message], unpaid)
  await write({ facts: [real[1], ...spreadOver20(message.id), real[2]] })
  expect(await factCount(message.id)).toBe(MAX_PAYMENTS)
  expect(paymentsOf(await store.messages.get(message.id)).count).toBe(3)
  expect(Math.max(...scripts)).toBeLessThan(4 * MAX_PAYMENTS)
})

test('when they come before their message and push out one that counts, its blocks are read once more', async () => {
  const message = envelope(0)
  const read = { ...cursor, tip: 9, backfill: [] }
  const facts = [payment(message.id, 0), ...spreadOver20(message.id)]
  const paid = async () => paymentsOf(await store.messages.get(message.id)).count
  await write({ cursor: read, facts })
  expect(await factCount(message.id)).toBe(MAX_PAYMENTS)
  await write({ cursor: read, messages: arrivals([message]) })
  const takenRescans = await store.index(ORIGIN).requestedRescans()
  expect([await paid(), takenRescans]).toEqual([0, [{ from: 1, to: 9 }]])

  const rereading = { ...read, backfill: takenRescans }
  await write({ cursor: rereading, takenRescans })
  await write({ cursor: rereading, facts })
  expect(await paid()).toBe(1)
  // Nor does it ask again if the message is pruned, and this read brings it back.
  await change([message], (record) => transitions.final(record))
  await store.messages.prune([DESTINATION], 0, 0)
  await write({ cursor: read, facts, messages: [{ message, app: 'Unknown', wasRead: true }] })
  expect(await store.index(ORIGIN).requestedRescans()).toEqual([])
})

test('a record that an older release let grow opens whole, and shrinks with its next payment', async () => {
  const message = envelope(0)
  const unruled = [...spreadOver20(message.id), payment(message.id, 0)].map(({ admit, ...fact }) => fact)
  await write({ messages: arrivals([message]), facts: unruled })
  await change([message], unpaid)
  expect(await factCount(message.id)).toBe(2_561)
  await write({ facts: [payment(message.id, 1)] })
  expect(await factCount(message.id)).toBe(MAX_PAYMENTS)
  expect(paymentsOf(await store.messages.get(message.id)).count).toBe(2)
})

test('of a message that is put in the tree again and again, the first leaves are kept', async () => {
  const message = envelope(0)
  const leaves = times(300, (at) => leafFact(message.id, { index: 5 + ((at * 7 + 150) % 300), block: 1 }))
  await write({ messages: arrivals([message]), facts: leaves })
  expect(await factCount(message.id)).toBe(MAX_LEAVES)
  expect(leafOf(await store.messages.get(message.id)).index).toBe(5)
})

test('`keep` holds for all the finished records of a destination together, and the oldest go', async () => {
  const messages = numbered(30)
  const ends = [
    (record) => transitions.skipped(record, because('blacklisted'), RULES),
    (record) => transitions.skipped(record, because('not-whitelisted'), RULES),
    (record) => transitions.final(record),
  ]
  const elsewhere = envelope(30, 3)
  for (const message of [...messages, elsewhere]) {
    await write({ messages: arrivals([message]) })
    await change([message], ends[message.nonce % 3])
    const { since } = await store.messages.get(message.id)
    await vi.waitUntil(() => systemClock.now() > since, { interval: 1, timeout: 60_000 })
  }
  expect(await store.messages.prune([DESTINATION, 3], 0, 10)).toBe(20)
  const kept = await store.messages.getMany(idsOf([...messages, elsewhere]))
  expect(kept.map(({ message }) => message)).toEqual([...messages.slice(20), elsewhere])
})

test('a listing of large records ends early, and its next pages have the rest', async () => {
  const messages = numbered(22)
  const value = 'x'.repeat(2 ** 20)
  await write({
    messages: arrivals(messages),
    facts: messages.map(({ id }) => ({ id, name: 'long', value })),
  })
  const first = await store.queries.search({}, 100)
  const second = await store.queries.search({}, 100, first.next)
  expect([first.records.length, second.records.length, second.next]).toEqual([20, 2, undefined])
})

test('a listing over many lists reads few more entries than it gives', async () => {
  const messages = times(800, (nonce) => envelope(nonce, 100 + (nonce % 40)))
  await write({ messages: arrivals(messages) })
  const run = vi.mocked(Database.prototype.run)
  run.mockClear()
  const { records } = await store.queries.search({ states: ['pending'] }, 100)
  expect(records.map(({ message }) => message)).toEqual(messages.slice(700).reverse())
  const asked = run.mock.calls.reduce((total, [, { count = 0 }]) => total + count, 0)
  expect(asked).toBeLessThan(200)
})
