import { expect, test } from 'vitest'
import { Outbox } from './outbox.ts'

const SIGNER = '0x00000000000000000000000000000000000000aa'
const HEAD = { number: 1 }
const recordOf = (id) => ({ message: { id } })

/** An outbox with one unmined transaction, which carries message 0x01. */
function setUp() {
  const writes = []
  const ports = {
    transactions: { write: async (write) => writes.push(write) > 0 },
    transitions: { submitted: ({ message }, slot) => ({ id: message.id, slot }) },
  }
  const outbox = new Outbox({ config: {}, signers: [{ address: SIGNER }] }, ports)
  const transaction = { signer: SIGNER, nonce: 7, maxCost: '1', messages: [{ id: '0x01', gas: 1 }] }
  outbox.laneOf(transaction).put(transaction, HEAD)
  return { outbox, transaction, writes }
}

test('a ready message that is already out is marked as sent, and is not offered again', async () => {
  const { outbox, writes } = setUp()
  expect(await outbox.withoutCarried([recordOf('0x01'), recordOf('0x02')], HEAD)).toEqual([recordOf('0x02')])
  expect(writes.flatMap(({ changes }) => changes)).toEqual([
    { id: '0x01', slot: { signer: SIGNER, nonce: 7 } },
  ])
})

test('a transaction is not given up on a reading from before one of its messages was marked', async () => {
  const { outbox, transaction } = setUp()
  await outbox.withoutCarried([recordOf('0x01')], HEAD)
  expect(await outbox.remove(transaction, [])).toBe(false)
  expect(outbox.lanes[0].unmined).toEqual([transaction])
})

test('a message is not marked as sent in a transaction that is being given up', async () => {
  const { outbox, transaction, writes } = setUp()
  await Promise.all([outbox.remove(transaction, []), outbox.withoutCarried([recordOf('0x01')], HEAD)])
  expect(writes).toEqual([{ remove: [transaction], changes: [] }])
})
