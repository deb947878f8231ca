import { privateKeyToAccount } from 'viem/accounts'
import { expect, test } from 'vitest'
import { issue } from './issue.ts'
import { Outbox } from './outbox.ts'

const account = privateKeyToAccount(`0x${'01'.repeat(32)}`)
const HEAD = { number: 1 }

/** It may cost 100 wei. */
const draftOf = (nonce) => ({
  base: { signer: account.address, nonce },
  payload: { to: account.address, data: '0x', value: 0n, gas: 100 },
  fees: { price: 1n },
  carried: [],
  changes: [`change ${nonce}`],
  rollupFee: 0n,
})

function setUp({ perDay, isWritten = true }) {
  const writes = []
  const signer = { address: account.address, signDigest: (hash) => account.sign({ hash }) }
  const ports = {
    messages: { getMany: async () => [] },
    budget: { check: async ({ maxCost, inFlight }) => (maxCost + inFlight > perDay ? 'over' : undefined) },
    transactions: { write: async (write) => writes.push(write) > 0 && isWritten },
  }
  const outbox = new Outbox({ chainId: 1, config: { spendLimit: { perDay } }, signers: [signer] }, ports)
  return { outbox, writes, nonces: () => [...outbox.lanes[0].transactions.keys()] }
}

test('drafts that are issued together share one write', async () => {
  const { outbox, writes, nonces } = setUp({ perDay: 200n })
  const { transactions } = await issue(outbox, [draftOf(3), draftOf(4)], HEAD)
  expect(writes).toEqual([{ put: transactions, changes: ['change 3', 'change 4'] }])
  expect(nonces()).toEqual([3, 4])
})

test('each counts those before it against the budget', async () => {
  const { outbox, writes } = setUp({ perDay: 199n })
  expect(await issue(outbox, [draftOf(3), draftOf(4)], HEAD)).toEqual({ overspend: 'over' })
  expect(writes).toEqual([])
})

test('a refused write takes no nonce', async () => {
  const { outbox, nonces } = setUp({ isWritten: false })
  expect(await issue(outbox, [draftOf(3), draftOf(4)], HEAD)).toEqual({})
  expect(nonces()).toEqual([])
})
