import { expect, test } from 'vitest'
import { envelope, record } from '../core/record.fixture.ts'
import { RpcError } from '../core/rpc-error.ts'
import { storedMessage } from '../core/stored-body.ts'
import { withBody } from './bodies.ts'

const message = envelope({ payload: `0x${'ab'.repeat(500)}` })
const stored = record({ message: storedMessage(message, 'waiting', 'gas-unpaid') })
const sent = (fields = {}) => [{ kind: 'message', message: { ...message, ...fields } }]

function restore(transaction, block) {
  async function* events() {
    yield { events: await block() }
  }
  return withBody(stored, { find: () => ({ history: { transaction, events } }) })
}
const forgotten = async () => undefined
const fails = (kind) => () => Promise.reject(new RpcError(kind, 'no'))

test('a body comes from its transaction, or else from its block', async () => {
  expect(stored.message.payload).toBe('0x')
  expect((await restore(async () => ({ events: sent() }), fails('timeout'))).message).toEqual(message)
  expect((await restore(forgotten, async () => sent())).message).toEqual(message)
})

test('another payload under its id is not taken for it', async () => {
  expect(await restore(forgotten, async () => sent({ payload: `0x${'cd'.repeat(500)}` }))).toBeUndefined()
})

test('a node that has pruned it is told apart from one that is down', async () => {
  expect(await restore(forgotten, fails('pruned'))).toBeUndefined()
  await expect(restore(fails('timeout'), fails('timeout'))).rejects.toThrow(RpcError)
})
