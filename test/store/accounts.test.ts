// The index of accounts over many pages. The model test checks it against every other change of a record.
import { startRedis } from '@ferry/devnet'
import { Redis } from 'ioredis'
import { concat, keccak256, pad, toHex } from 'viem'
import { afterAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import { KnownRoutes } from '../../apps/relayer/src/config/network/known-routes.ts'
import { firstCursor } from '../../apps/relayer/src/core/indexing/cursors.ts'
import { RpcError } from '../../apps/relayer/src/core/rpc-error.ts'
import { transferFacts } from '../../apps/relayer/src/core/transfers.ts'
import { Transitions } from '../../apps/relayer/src/core/transitions.ts'
import { FromReader } from '../../apps/relayer/src/engine/indexing/from-reader.ts'
import { systemClock } from '../../apps/relayer/src/support/clock.ts'
import { envelope, word } from '../api/seeded.ts'
import { indexWriterFor, openStore } from '../support/store.ts'

const server = await startRedis({ args: ['--appendonly', 'no'] })
const redis = new Redis({ host: '127.0.0.1', port: server.port })
afterAll(() => {
  redis.disconnect()
  return server.kill()
})

const [ORIGIN, DESTINATION, ROUTER, COUNT] = [1, 2, 77, 900]
const ENTRY_BYTES = 50
const transitions = new Transitions(66)
const route = { id: 'A/b', legs: [ORIGIN, DESTINATION].map((domain) => ({ domain, router: word(ROUTER) })) }
const routes = new KnownRoutes([route])
const walletOf = (nonce) => word(1_000 + (nonce % 7))
const transfer = (nonce, transaction = nonce) => ({
  ...envelope({ nonce, transaction, sender: ROUTER, body: concat([walletOf(nonce), pad(toHex(nonce))]) }),
  recipient: word(ROUTER),
})

let store
let write
beforeEach(async () => {
  await redis.flushall()
  store = await openStore(server, 'replica')
  store.jobs.add = async () => undefined
  write = await indexWriterFor(store, ORIGIN, firstCursor('scope', 0, 1, { number: 1, hash: '0x01' }))
})

const index = (messages) => write({ messages: messages.map((message) => ({ message, app: 'Unknown' })) })

/** Some writes hold several pages, all seen in one millisecond, and others a small part of one. */
async function indexMany() {
  const messages = Array.from({ length: COUNT }, (_, nonce) => transfer(nonce))
  await index(messages.slice(0, 400))
  for (let start = 400; start < COUNT; start += 25) await index(messages.slice(start, start + 25))
  const records = await store.messages.getMany(messages.map(({ id }) => id))
  return records.sort((a, b) => b.seenAt - a.seenAt || (b.message.id > a.message.id ? 1 : -1))
}

const noncesOf = (records) => records.map(({ message }) => message.nonce)

async function found(transfers, rest = {}, limit = 97) {
  const records = []
  let start
  do {
    const page = await store.queries.search({ ...rest, transfers: { routes, ...transfers } }, limit, start)
    records.push(...page.records)
    start = page.next
  } while (start)
  return noncesOf(records)
}

async function pageSizes() {
  const keys = await redis.keys('{ferry}:accounts:*')
  expect(await redis.zcard('{ferry}:accounts')).toBe(keys.length)
  return Promise.all(keys.map(async (key) => (await redis.strlen(key)) / ENTRY_BYTES))
}

async function backfill() {
  while (await store.accountBackfill.step());
}

test('pages split and join, and every search gives its records once, newest first', async () => {
  const records = await indexMany()
  expect(Math.max(...(await pageSizes()))).toBeLessThanOrEqual(160)
  expect(await found({ route })).toEqual(noncesOf(records))
  const ofWallet = noncesOf(records).filter((nonce) => nonce % 7 === 3)
  expect(await found({ account: walletOf(3) })).toEqual(ofWallet)
  expect(await found({ account: walletOf(3), route }, { states: ['pending'] })).toEqual(ofWallet)
  expect(await found({ account: word(5) })).toEqual([])

  const isKept = ({ message }) => message.nonce % 60 === 0
  await store.messages.write(
    records.filter((record) => !isKept(record)).map((record) => transitions.final(record)),
  )
  while ((await store.messages.prune([DESTINATION], 0, 0)) > 0);
  expect(await found({ route })).toEqual(noncesOf(records.filter(isKept)))
  expect((await pageSizes()).length).toBeLessThanOrEqual(2)
  expect(await store.messages.prunedUntil()).toBeGreaterThanOrEqual(records[0].seenAt)
})

test('the few records of a busy route that are in one state are found without reading the others', async () => {
  const [waiting, final] = [(await indexMany()).slice(-3), await store.messages.get(transfer(COUNT - 1).id)]
  const wait = { reason: 'gas-unpaid', detail: '', remedy: '', retry: 'never' }
  await store.messages.write([
    ...waiting.map((record) => transitions.waiting(record, wait)),
    transitions.final(final),
  ])
  const reads = vi.spyOn(store.messages, 'getSome')
  expect(await found({ route }, { states: ['waiting'] }, 2)).toEqual(noncesOf(waiting))
  expect(await found({ route }, { states: ['waiting', 'final'] }, 2)).toEqual(noncesOf([final, ...waiting]))
  expect(reads.mock.calls.flatMap(([ids]) => ids).length).toBeLessThan(20)
})

test('what an earlier release stored or pruned, beside this one too, is brought in step', async () => {
  const records = await indexMany()
  const forget = async () => redis.del('{ferry}:accounts', ...(await redis.keys('{ferry}:accounts:*')))
  await store.accounts.addFacts([{ record: records[5], facts: transferFacts(records[5], word(9)) }])
  await forget()
  expect([await found({ route }), await store.accounts.filledAt()]).toEqual([[], undefined])
  await backfill()
  expect(await found({ route })).toEqual(noncesOf(records))
  expect(await found({ account: word(9) })).toEqual(noncesOf([records[5]]))
  expect(await store.accountBackfill.step()).toBe(false)

  await redis.hset('{ferry}:replicas', 'old', JSON.stringify({ id: 'old', format: '2', seenAt: 4e12 }))
  await backfill()
  await redis.del(records.slice(10).map(({ message }) => `{ferry}:m:${message.id}`))
  await redis.hdel('{ferry}:replicas', 'old')
  await backfill()
  expect((await pageSizes()).reduce((total, size) => total + size)).toBe(10)
})

test('each transaction is asked for its sender once, by one reader after another, and wakes nothing', async () => {
  const messages = Array.from({ length: 150 }, (_, nonce) => transfer(nonce, nonce % 50))
  await index([...messages, envelope({ nonce: 999 })])
  const before = await store.messages.get(messages[0].id)
  const senderOf = vi.fn(async (transaction) => keccak256(transaction))
  const chain = { config: { domainId: ORIGIN }, source: { senderOf } }
  for (let term = 0; term < 2; term++) {
    const reader = new FromReader(chain, { store, config: { knownRoutes: async () => routes } })
    while ((await reader.step()) === 0);
  }
  expect(senderOf).toHaveBeenCalledTimes(50)
  expect((await found({ account: keccak256(word(8)) })).sort((a, b) => a - b)).toEqual([8, 58, 108])
  expect({ ...(await store.messages.get(messages[0].id)), facts: {} }).toEqual(before)
})

test('a transaction that fails holds up no other and is asked for later, and one that is gone only once', async () => {
  await index(Array.from({ length: 100 }, (_, nonce) => transfer(nonce)))
  const [failing, gone] = [word(7), word(8)]
  const startedAt = { now: systemClock.now(), uptime: systemClock.uptime() }
  const passHours = (hours) => {
    for (const clock of ['now', 'uptime'])
      vi.spyOn(systemClock, clock).mockReturnValue(startedAt[clock] + hours * 3_600_000)
  }
  onTestFinished(() => vi.restoreAllMocks())
  let isMended = false
  const senderOf = vi.fn(async (transaction) => {
    if (transaction === failing && !isMended) throw new RpcError('timeout', 'no answer')
    return transaction === gone ? undefined : word(9_999)
  })
  passHours(1)
  const parts = { store, config: { knownRoutes: async () => routes } }
  const reader = new FromReader({ config: { domainId: ORIGIN }, source: { senderOf } }, parts)
  const finish = async () => {
    while ((await reader.step().catch(() => 0)) === 0);
    return (await found({ account: word(9_999) })).length
  }
  expect(await finish()).toBe(98)
  isMended = true
  passHours(2)
  expect([await finish(), senderOf.mock.calls.length]).toEqual([99, 101])
})
