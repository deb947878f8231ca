import { startRedis } from '@ferry/devnet'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import { firstCursor } from '../../apps/relayer/src/core/indexing/cursors.ts'
import {
  loggedPaymentKey,
  paymentFact,
  paymentsOf,
} from '../../apps/relayer/src/protocols/hyperlane/facts.ts'
import { openStore } from '../support/store.ts'

const server = await startRedis()
afterAll(() => server.kill())

const cursor = firstCursor('scope', 0, 1, { number: 1, hash: '0x01' })
const paid = (wei) => ({ destination: 2, gas: '1', wei: `${wei}` })
const byLogIndex = (transaction, wei, logIndex) => ({
  name: `payment:${transaction}:${logIndex}`,
  value: paid(wei),
})
const byContent = (transaction, wei, copy) =>
  paymentFact('0x', loggedPaymentKey(transaction, paid(wei), copy), paid(wei))
const twins = [byContent('0xa', 5, 0), byContent('0xa', 5, 1)]
const inToken = { ...twins[0], value: paid(0) }
let serial = 0

test.each([
  ['two equal payments of one transaction', [], twins, 10n],
  ['one that is stored by its log index', [byLogIndex('0xa', 5, 7)], [twins[0]], 5n],
  ['two that are', [byLogIndex('0xa', 5, 7), byLogIndex('0xa', 5, 8)], twins, 10n],
  ['one that is, and its twin that is not', [byLogIndex('0xa', 5, 7)], twins, 10n],
  ['one in a fee token that is stored as wei', [twins[0]], [inToken], 0n],
  ['one in a fee token that is stored by its log index', [byLogIndex('0xa', 5, 7)], [inToken], 5n],
  ['another transaction', [byLogIndex('0xa', 5, 7)], [byContent('0xb', 5, 0)], 10n],
  ['another amount', [byLogIndex('0xa', 5, 7)], [byContent('0xa', 6, 0)], 11n],
])('payments count once, however often they are read: %s', async (_, stored, read, wei) => {
  const origin = ++serial
  const id = `0x${`${origin}`.padStart(64, '0')}`
  const store = await openStore(server, 'replica')
  const lease = await store.leases.acquire('indexer', origin)
  onTestFinished(() => lease.release())
  const message = {
    id,
    protocol: 'hyperlane',
    originDomain: origin,
    destinationDomain: 2,
    sender: '0x0a',
    recipient: '0x0b',
    nonce: 0,
    payload: '0x',
    transaction: '0xa',
  }
  const messages = [{ message, app: 'Unknown' }]
  for (const facts of [stored, read, read])
    await store
      .index(origin)
      .write(lease, { cursor, messages, facts: facts.map((fact) => ({ ...fact, id })) })
  const [record] = await store.messages.getMany([id])
  expect(paymentsOf(record).wei).toBe(wei)
})
