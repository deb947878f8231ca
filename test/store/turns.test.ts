import { randomBytes } from 'node:crypto'
import { startRedis, waitFor } from '@ferry/devnet'
import { pad, toHex } from 'viem'
import { afterAll, beforeEach, expect, test, vi } from 'vitest'
import { firstCursor } from '../../apps/relayer/src/core/indexing/cursors.ts'
import { Urgency } from '../../apps/relayer/src/core/record.ts'
import { Transitions } from '../../apps/relayer/src/core/transitions.ts'
import { chunk } from '../../apps/relayer/src/support/collections.ts'
import { openStore } from '../support/store.ts'

const server = await startRedis()
afterAll(() => server.kill())
beforeEach(() => server.command('flushall'))

const DESTINATION = 7
const cursor = firstCursor('scope', 0, 1, { number: 1, hash: '0x01' })
const transitions = new Transitions(66)
const random = () => toHex(randomBytes(32))
const idsOf = (messages) => messages.map(({ id }) => id)

let nonce = 0
const envelopes = (count, partiesAt, destinationDomain = DESTINATION) =>
  Array.from({ length: count }, (_, at) => {
    const [sender, recipient] = partiesAt(at).map((party) => pad(toHex(party)))
    const route = { protocol: 'hyperlane', originDomain: 1, destinationDomain, sender, recipient }
    const place = { nonce: nonce++, block: 1, transaction: random(), logIndex: 0 }
    return { id: random(), payload: '0x', bodyOffset: 0, ...route, ...place }
  })

async function index(store, messages, urgency = Urgency.fresh) {
  for (const page of chunk(messages, 250)) {
    const lease = await waitFor('the lease', () => store.leases.acquire('indexer', 1))
    const found = page.map((message) => ({ message, app: 'Unknown' }))
    await store.index(1).write(lease, { cursor, urgency, messages: found })
    await lease.release()
  }
}

async function makeReady(store, messages, urgency = Urgency.fresh) {
  await index(store, messages, urgency)
  for (const records of chunk(await store.messages.getMany(idsOf(messages)), 250))
    await store.messages.write(records.map((record) => transitions.ready(record, { to: '0x', data: '0x' })))
}

const FLOODS = [
  ['one flow', () => [1, 2]],
  ['one sender over many recipients', (at) => [1, 100 + at]],
  ['many senders to one recipient', (at) => [100 + at, 2]],
]

test.each(FLOODS)(
  "another replica's new message is among the first ready, in a flood of %s",
  async (_, partiesAt) => {
    const [store, other] = [await openStore(server, 'one'), await openStore(server, 'other')]
    await makeReady(store, envelopes(2_000, partiesAt))
    for (let round = 0; round < 3; round++) {
      const honest = envelopes(1, () => [3, 4])
      await makeReady(other, honest)
      const first = await store.messages.ready(DESTINATION, 500)
      expect(idsOf(first.slice(0, 33).map(({ message }) => message))).toContain(honest[0].id)
      await store.messages.write(first.map((record) => transitions.final(record)))
    }
  },
)

test('ready messages go by urgency, and a flow that has been charged gets fewer turns', async () => {
  const store = await openStore(server, 'one')
  const [history, costly, cheap] = [2, 4, 6].map((party) => envelopes(100, () => [party, party + 1]))
  store.messages.charge(costly[0], 200)
  await makeReady(store, history, Urgency.backfill)
  await makeReady(store, costly)
  await makeReady(store, cheap)
  const senders = (await store.messages.ready(DESTINATION, 300)).map(({ message }) => Number(message.sender))
  expect(senders.lastIndexOf(6)).toBeLessThan(104)
  expect(senders.slice(200)).toEqual(Array(100).fill(2))
})

test('a record gets a job when it is indexed, when it wakes from rest, and when its job was lost', async () => {
  const store = await openStore(server, 'one')
  const [message] = envelopes(1, () => [1, 2])
  const add = vi.spyOn(store.jobs, 'add')
  const jobs = []
  await store.jobs.runner(DESTINATION, async (job) => void jobs.push(job)).ensureWorker()
  const expectJob = async () => {
    const record = await store.messages.get(message.id)
    expect(await waitFor('a job', () => jobs.shift())).toEqual([
      { id: message.id, revision: record.revision },
    ])
    return record
  }
  const rest = (record) =>
    store.messages.write([
      transitions.waiting(record, { reason: 'gas-unpaid', detail: '', remedy: '', retry: 'never' }),
    ])

  await index(store, [message])
  await rest(await expectJob())
  await store.messages.wake([message.id], 'operator')
  await rest(await expectJob())

  add.mockRejectedValueOnce(new Error('Connection is closed'))
  await store.messages.wake([message.id], 'operator')
  await waitFor('the job to be lost', () => add.mock.calls.length === 3)
  expect(await store.messages.requeue(DESTINATION, Date.now())).toBe(1)
  await expectJob()
})
