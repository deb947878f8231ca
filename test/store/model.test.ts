import { startRedis } from '@ferry/devnet'
import fc from 'fast-check'
import { Redis } from 'ioredis'
import { keccak256, toHex } from 'viem'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import { firstCursor } from '../../apps/relayer/src/core/indexing/cursors.ts'
import { COMPLETION_FACT, UNRELAYED } from '../../apps/relayer/src/core/record.ts'
import { RULES_SIGNAL } from '../../apps/relayer/src/core/signal-keys.ts'
import { isAtRest } from '../../apps/relayer/src/core/stored-body.ts'
import { transferFacts } from '../../apps/relayer/src/core/transfers.ts'
import { Transitions } from '../../apps/relayer/src/core/transitions.ts'
import { indexWriterFor, openStore } from '../support/store.ts'

const server = await startRedis()
afterAll(() => server.kill())

const SEEDS = [1, 2, 3, 4, 5, 6]
const STEPS = 400

const ORIGIN = 1
const DESTINATIONS = [2, 3]
const hashOf = (text) => keccak256(toHex(text))
const TRANSACTIONS = ['a', 'b', 'c'].map(hashOf)
/** Some share a nonce, as the messages of two forks do. */
const MESSAGES = [0, 1, 1, 250, 250, 251].map((nonce, at) => ({
  id: hashOf(`message ${at}`),
  protocol: 'hyperlane',
  originDomain: ORIGIN,
  destinationDomain: DESTINATIONS[at % 2],
  nonce,
  sender: hashOf(`sender ${at % 3}`),
  recipient: hashOf('recipient'),
  payload: `${hashOf(`wallet ${at % 4}`)}${'00'.repeat(32)}`,
  bodyOffset: 0,
  block: 1,
}))
const IDS = MESSAGES.map(({ id }) => id)
const FROM = hashOf('from')
const ACCOUNTS = [FROM, ...['sender 0', 'recipient', 'wallet 1'].map(hashOf)]
const appOf = ({ nonce }) => (nonce === 1 ? 'a|b' : 'Unknown')
const FACTS = {
  'leaf:7': { index: 7, block: 1 },
  [`payment:${TRANSACTIONS[0]}:2-5-6:0`]: { destination: 2, gas: '5', wei: '6' },
  [COMPLETION_FACT]: { transaction: TRANSACTIONS[1], block: 9 },
}

/** Timers that the first sets are due, and those of the second are not. */
const [past, future] = [1e12, 4e12].map((now) => new Transitions(66, () => now))
const because = (reason) => ({ reason, detail: '', remedy: '' })
const waitOf = ({ reason, retry, signals }) => ({ ...because(reason), retry, signals })
const TRANSITIONS = {
  pending: (record) => past.pending(record, 'submitter'),
  due: (record, step) => past.waiting(record, waitOf(step)),
  waiting: (record, step) => future.waiting(record, waitOf(step)),
  ready: (record) => future.ready(record, { to: '0x01', data: '0x' }),
  submitted: (record) => past.submitted(record, { signer: '0x01', nonce: 0 }),
  delivered: (record) => past.deliveredByOther(record, { block: 9 }),
  final: (record) => past.final(record),
  skipped: (record, { signals }) => past.skipped(record, because('blacklisted'), signals),
  parked: (record) => past.parked(record, because('operator')),
}

/** What Redis should hold, by the rules of docs/architecture.md and with no index. */
class Model {
  records = new Map()
  facts = new Map(IDS.map((id) => [id, {}]))
  nonceHolders = new Map()
  strays = new Set()

  enter(id, { state, reason, signals = [], dueAt }) {
    this.records.set(id, { ...this.records.get(id), state, reason, signals, dueAt, entry: Symbol() })
  }

  wake(id, alsoFrom) {
    const { state, destination } = this.records.get(id) ?? {}
    if (state && destination !== UNRELAYED && ['pending', 'waiting', 'ready', alsoFrom].includes(state))
      this.enter(id, { state: 'pending' })
  }

  wakeEach(matches, alsoFrom) {
    for (const [id, record] of this.records) if (matches(record)) this.wake(id, alsoFrom)
  }

  /** One line for each entry that an index should have. A packed entry reads as an unpacked one does. */
  entries() {
    const lines = [...this.strays].map((id) => `strays:${ORIGIN} ${id}`)
    for (const [nonce, id] of this.nonceHolders) lines.push(`nonce ${nonce} ${id}`)
    for (const id of IDS)
      if (!this.records.has(id) && Object.keys(this.facts.get(id)).length > 0) lines.push(`m:${id} hash`)
    const counts = new Map()
    for (const [id, { state, reason = '', destination, app, signals, dueAt }] of this.records) {
      const isPacked = isAtRest(state, reason)
      lines.push(`m:${id} ${isPacked ? 'string' : 'hash'}`, `transaction ${id}`, `accounts ${id}`)
      if (reason) lines.push(`why:${state}:${destination}:${reason} ${id}`)
      if (!(reason && isPacked)) lines.push(`all ${id}`, `in:${state}:${destination} ${id}`)
      if (dueAt) lines.push(`due:${destination} ${id} ${dueAt}`)
      lines.push(...signals.map(({ key, level }) => `signal:${key} ${id} ${level}`))
      const field = [destination, state, reason, app].join('|')
      counts.set(field, (counts.get(field) ?? 0) + 1)
    }
    return [...lines, ...[...counts].map(([field, count]) => `counts ${field} ${count}`)].sort()
  }
}

/** Each does one thing to Redis, and the same to the model. */
const OPERATIONS = {
  async index({ model, write }, { message, transaction, isRelayed }) {
    const { id, nonce, destinationDomain } = message
    const unrelayed = isRelayed ? undefined : because('destination-not-relayed')
    await write({ messages: [{ message: { ...message, transaction }, app: appOf(message), unrelayed }] })
    const known = model.records.get(id)
    const isNew = !known || (known.destination === UNRELAYED && isRelayed)
    if (!isNew && !known.orphaned) return
    model.records.set(id, { ...known, app: appOf(message), transaction, orphaned: false })
    model.nonceHolders.set(nonce, id)
    delete model.facts.get(id).from
    if (!isNew) return model.wake(id, 'skipped')
    model.records.get(id).destination = isRelayed ? destinationDomain : UNRELAYED
    model.enter(id, { state: isRelayed ? 'pending' : 'skipped', reason: unrelayed?.reason })
    model.strays.delete(id)
  },

  async addFact({ model, write }, { message: { id }, fact }) {
    await write({ facts: [{ id, name: fact, value: FACTS[fact] }] })
    const completes = fact === COMPLETION_FACT
    if (fact in model.facts.get(id) || (completes && !model.records.has(id))) return
    model.facts.get(id)[fact] = FACTS[fact]
    if (model.records.has(id)) model.wake(id, completes && 'parked')
    else model.strays.add(id)
  },

  async learnFrom({ model, store }, { message: { id } }) {
    const record = await store.messages.get(id)
    if (!record) return
    const facts = transferFacts(record, FROM)
    await store.accounts.addFacts([{ record, facts }])
    Object.assign(model.facts.get(id), facts)
  },

  async undoFact({ model, write }, { message: { id }, fact }) {
    await write({ undone: [{ id, fact }] })
    if (fact in model.facts.get(id)) model.wake(id, fact === COMPLETION_FACT && 'final')
    delete model.facts.get(id)[fact]
  },

  async undoMessage({ model, write }, { message: { id } }) {
    await write({ undone: [{ id }] })
    if (model.records.has(id)) model.records.get(id).orphaned = true
    model.wake(id)
  },

  async passRetention({ model, write }, { message: { id } }) {
    await write({ pastRetention: [id] })
    if (model.strays.delete(id)) model.facts.set(id, {})
  },

  async change({ model, store, reads }, step) {
    const { id } = step.message
    const known = model.records.get(id)
    if (!known || known.destination === UNRELAYED) return
    if (!(step.isLate && reads.has(id))) reads.set(id, [await store.messages.get(id), known.entry])
    const [record, entry] = reads.get(id)
    const change = TRANSITIONS[step.transition](record, step)
    const isCurrent = entry === known.entry
    expect(await store.messages.write([change])).toHaveLength(Number(isCurrent))
    if (isCurrent) model.enter(id, { ...change, dueAt: change.progress.nextAttemptAt })
  },

  async wake({ model, store }, { message: { id } }) {
    await store.messages.wake([id], 'operator')
    model.wake(id, 'skipped')
  },

  async wakeDue({ model, store }) {
    await store.messages.wakeDue(DESTINATIONS)
    model.wakeEach(({ dueAt }) => dueAt < Date.now())
  },

  async release({ model, store }, { signals }) {
    await store.signals.release(signals)
    const isReleased = (own) => signals.some(({ key, level }) => key === own.key && level >= own.level)
    model.wakeEach((record) => record.signals.some(isReleased), 'skipped')
  },

  async prune({ model, store, reads }) {
    await store.messages.prune(DESTINATIONS, 0, 0)
    for (const { id, nonce } of MESSAGES) {
      if (!['final', 'skipped'].includes(model.records.get(id)?.state)) continue
      model.records.delete(id)
      model.facts.set(id, {})
      reads.delete(id)
      if (model.nonceHolders.get(nonce) === id) model.nonceHolders.delete(nonce)
    }
  },
}

const mostlyTrue = fc.constantFrom(true, true, true, false)
const anySignal = fc.record({ key: fc.constantFrom(RULES_SIGNAL, 'tree:1'), level: fc.constantFrom(0, 1, 2) })
const anyStep = fc.record({
  operation: fc.constantFrom(...Object.keys(OPERATIONS), 'index', 'index', ...Array(8).fill('change')),
  message: fc.constantFrom(...MESSAGES),
  transaction: fc.constantFrom(...TRANSACTIONS),
  isRelayed: mostlyTrue,
  fact: fc.constantFrom(...Object.keys(FACTS)),
  transition: fc.constantFrom(...Object.keys(TRANSITIONS), 'due', 'waiting'),
  isLate: mostlyTrue.map((isInTime) => !isInTime),
  reason: fc.constantFrom('gas-unpaid', 'chain-paused', 'awaiting-signatures'),
  retry: fc.constantFrom('never', 'rarely', 5_000),
  signals: fc.uniqueArray(anySignal, { selector: ({ key }) => key }),
})

const PREFIX = '{ferry}:'
const INDEX_KEY = /^(m|all|in|why|counts|txs?|nonces|due|timers|signal|held|strays|accounts)(:|$)/
const idIn = (bytes) => `0x${bytes.subarray(-32).toString('hex')}`

/** The members of a key, each with its score or value. */
async function membersOf(redis, key, type) {
  if (type === 'set') return (await redis.smembersBuffer(key)).map((member) => [member])
  const flat = await (type === 'zset'
    ? redis.callBuffer('zrange', key, 0, -1, 'WITHSCORES')
    : redis.callBuffer('HGETALL', key))
  return flat.flatMap((member, at) => (at % 2 === 0 ? [[member, flat[at + 1]]] : []))
}

function lineOf(key, member, value) {
  const [kind, second, , bucket] = key.split(':')
  if (kind === 'tx') return `transaction ${member}`
  if (kind === 'txs') return `transaction ${idIn(member)}`
  if (kind === 'nonces') return `nonce ${member} ${bucket ? idIn(value) : value}`
  if (kind === 'timers') return `due:${second} ${idIn(member)} ${value}`
  if (kind === 'held') return `signal:${RULES_SIGNAL} ${idIn(member)} ${second}`
  return ['counts', 'due', 'signal'].includes(kind) ? `${key} ${member} ${value}` : `${key} ${member}`
}

/** Every entry of every index in Redis, in the form of `Model.entries`. It checks the lists of buckets on the way. */
async function storedEntries(redis) {
  const keys = (await redis.keys('*'))
    .map((key) => key.slice(PREFIX.length))
    .filter((key) => INDEX_KEY.test(key))
  const [lines, buckets, listedBuckets] = [[], [], []]
  const read = async (key) => {
    const type = await redis.type(PREFIX + key)
    if (key.startsWith('m:')) return lines.push(`${key} ${type}`)
    if (key.startsWith('accounts:')) {
      const page = await redis.getBuffer(PREFIX + key)
      for (let at = 0; at < page.length; at += 50) lines.push(`accounts ${idIn(page.subarray(at, at + 50))}`)
      return buckets.push(key)
    }
    const members = await membersOf(redis, PREFIX + key, type)
    if (key === 'accounts') return listedBuckets.push(...members.map(([start]) => `accounts:${start}`))
    if (/^(held|timers:\d+)$/.test(key)) return listedBuckets.push(...members.map((pair) => pair.join(' ')))
    if (key.startsWith('held:')) buckets.push(`${key} ${key.split(':')[1]}`)
    if (key.startsWith('timers:')) buckets.push(`${key} ${members[0][1]}`)
    return lines.push(...members.map(([member, value]) => lineOf(key, member, value)))
  }
  await Promise.all(keys.map(read))
  expect(listedBuckets.sort()).toEqual(buckets.sort())
  return lines.sort()
}

async function expectAgreement({ model, store, redis }, at, label) {
  const records = await store.messages.getMany(IDS)
  const found = records.map(({ message: { id, transaction }, state, reason, orphaned, facts }) => {
    return { id, transaction, state, reason, orphaned, facts }
  })
  const expected = IDS.filter((id) => model.records.has(id)).map((id) => {
    const { transaction, state, reason, orphaned } = model.records.get(id)
    return { id, transaction, state, reason, orphaned, facts: model.facts.get(id) }
  })
  expect(found, label).toEqual(expected)
  expect(await storedEntries(redis), label).toEqual(model.entries())
  for (const transaction of TRANSACTIONS) {
    const ids = expected.filter((record) => record.transaction === transaction).map(({ id }) => id)
    expect((await store.messages.idsOf([transaction])).sort(), label).toEqual(ids.sort())
  }
  const account = ACCOUNTS[at % ACCOUNTS.length]
  const has = ({ id, sender, recipient, payload }) =>
    [sender, recipient, payload.slice(0, 66), model.facts.get(id).from && FROM].includes(account)
  const entries = await store.accounts.search({ accounts: [[account]] })(IDS.length + 1)
  const ids = MESSAGES.filter((message) => model.records.has(message.id) && has(message)).map(({ id }) => id)
  expect(entries.map(({ id }) => id).sort(), label).toEqual(ids.sort())
}

test.each(SEEDS)(
  'every index agrees with the records after each of the random steps of seed %i',
  async (seed) => {
    await server.command('flushall')
    const store = await openStore(server, 'replica')
    const redis = new Redis({ port: server.port, host: '127.0.0.1', enableAutoPipelining: true })
    onTestFinished(() => redis.disconnect())
    const write = await indexWriterFor(store, ORIGIN, firstCursor('scope', 0, 1, { number: 1, hash: '0x01' }))
    const context = { model: new Model(), store, redis, write, reads: new Map() }
    for (const [at, step] of fc.sample(anyStep, { seed, numRuns: STEPS, unbiased: true }).entries()) {
      await OPERATIONS[step.operation](context, step)
      await expectAgreement(context, at, `step ${at}: ${JSON.stringify(step)}`)
    }
  },
)
