import { faults } from '@ferry/devnet'
import { parseGwei, parseTransaction } from 'viem'
import { afterEach, beforeAll, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { pooled, SEND, useTrials } from '../support/trials.ts'

const trials = useTrials()
let alpha
let beta
let relayer
let trusting

beforeAll(async () => {
  ;({ alpha, beta, relayer } = trials.devnet)
  trusting = await beta.deployRecipient(await beta.deploy('NoopIsm'))
})
afterEach(() => setBaseFee(parseGwei('1')))

const send = (recipient = undefined) => alpha.dispatch({ to: beta, recipient })
const nonce = async () => BigInt(await beta.rpc('eth_getTransactionCount', [relayer.address, 'latest']))
const priceOf = ({ maxFeePerGas, gasPrice }) => maxFeePerGas ?? gasPrice

async function setBaseFee(wei) {
  await beta.rpc('anvil_setNextBlockBaseFeePerGas', [wei])
  await beta.mine()
}

/** Starts Ferry behind a proxy that notes every transaction that it is offered. */
async function start(settings = {}) {
  const proxy = await trials.proxy(beta)
  const offered = []
  proxy.onCall = ({ method, params }) => method === SEND && offered.push(parseTransaction(params[0]))
  if (settings.legacy) proxy.add(faults.legacyFees())
  const ferry = await trials.start({ beta: { via: [proxy], transactionOverrides: settings.overrides } })
  return { ferry, proxy, offered }
}

test.each([
  ['EIP-1559', false, 2],
  ['legacy', true, 0],
])('an underpriced %s transaction is repriced until a node takes it', async (_, legacy, type) => {
  const { proxy, offered } = await start({ legacy })
  const refuse = faults.rpcError('transaction underpriced')
  proxy.add(refuse, { method: SEND, when: () => priceOf(offered.at(-1)) < (priceOf(offered[0]) * 3n) / 2n })
  const { transactions } = await trials.expectDeliveredOnce(beta, await send())
  expect(transactions.map((transaction) => transaction.type)).toEqual([type])
  expect(offered.length).toBeGreaterThan(2)
  expect(priceOf(offered[1]) * 10n).toBeGreaterThanOrEqual(priceOf(offered[0]) * 11n)
})

test('a transaction caught by a 20x fee spike is replaced at the same nonce', async () => {
  await setBaseFee(parseGwei('10'))
  const { ferry, proxy, offered } = await start()
  await beta.setMining('manual')
  const message = await send()
  await pooled(ferry, beta, relayer)
  await setBaseFee(parseGwei('200'))
  expect(await beta.delivered(message)).toBe(false)
  await pooled(ferry, beta, relayer, ({ maxFeePerGas }) => BigInt(maxFeePerGas) > parseGwei('200'))
  await beta.mine()
  expect((await trials.expectDeliveredOnce(beta, message)).count).toBe(1)
  expect(new Set(offered.map((transaction) => transaction.nonce)).size).toBe(1)
  expect(proxy.count('eth_feeHistory')).toBe(0)
})

test('no transaction goes over gasPriceCap, and messages go when the fee falls', async () => {
  const cap = parseGwei('30')
  await setBaseFee(parseGwei('10'))
  const { ferry, offered } = await start({ overrides: { gasPriceCap: `${cap}` } })
  await beta.setMining('manual')
  const messages = [await send()]
  await pooled(ferry, beta, relayer)
  await setBaseFee(parseGwei('200'))
  await ferry.waitFor('a replacement at the cap', () =>
    offered.some(({ maxFeePerGas }) => maxFeePerGas === cap),
  )
  messages.push(await send())
  await reaches(ferry, messages[1], 'waiting', 'fee-above-cap')

  await setBaseFee(parseGwei('10'))
  await beta.setMining(1)
  await trials.expectDeliveredOnce(beta, messages)
  expect(offered.filter(({ maxFeePerGas }) => maxFeePerGas > cap)).toEqual([])
})

test.each([
  [
    { gasPrice: '7000000000', gasLimit: '900000' },
    { type: 'legacy', gasPrice: 7_000_000_000n, gas: 900_000n },
  ],
  [
    { maxFeePerGas: '9000000000', maxPriorityFeePerGas: '5', gasLimitCap: '150000' },
    { type: 'eip1559', maxFeePerGas: 9_000_000_000n, maxPriorityFeePerGas: 5n, gas: 150_000n },
  ],
])('transactionOverrides %j are what is sent', async (overrides, expected) => {
  const { offered } = await start({ overrides })
  await trials.expectDeliveredOnce(beta, await send())
  expect(offered[0]).toMatchObject(expected)
})

test("a nonce gap, left by another user's dropped transaction, is filled with a no-op", async () => {
  const { ferry } = await start()
  const messages = [await send()]
  await reaches(ferry, messages[0], 'final')
  await beta.setMining('manual')
  const theirs = await beta.submit({ from: relayer.address, to: beta.owner.address })
  messages.push(await send())
  await pooled(ferry, beta, relayer, ({ hash }) => hash !== theirs)
  await beta.rpc('anvil_dropTransaction', [theirs])
  await beta.setMining(1)
  const { transactions } = await trials.expectDeliveredOnce(beta, messages)
  expect(transactions[1]).toMatchObject({ to: relayer.address.toLowerCase(), gasUsed: 21_000n })
})

test('nonces that another user of the key takes, before or under Ferry, are passed over', async () => {
  const { ferry } = await start()
  const messages = [await send()]
  await beta.waitForDelivery(messages)
  await beta.send({ from: relayer.address, to: beta.owner.address })
  messages.push(await send())
  await beta.waitForDelivery(messages)

  await beta.setMining('manual')
  messages.push(await send())
  await pooled(ferry, beta, relayer)
  const fees = { maxFeePerGas: parseGwei('500'), maxPriorityFeePerGas: parseGwei('500') }
  await beta.send({ from: relayer.address, to: beta.owner.address, nonce: await nonce(), ...fees })
  expect(await beta.delivered(messages[2])).toBe(false)
  await beta.setMining('auto')
  await trials.expectDeliveredOnce(beta, messages)
})

test('an empty wallet holds messages, spends no retries, and resumes when it is funded', async () => {
  await beta.setBalance(relayer, 0n)
  const { ferry } = await start()
  const messages = await alpha.dispatchMany({ to: beta, recipient: trusting, count: 3 })
  for (const message of messages) await reaches(ferry, message, 'waiting', 'signer-unfunded')
  await ferry.waitForLog(({ level, msg }) => level === 'warn' && msg.includes('fund it'))
  await beta.setBalance(relayer)
  await beta.waitForDelivery(messages)

  // This time Ferry may learn of it only from the node's refusal.
  await beta.setBalance(relayer, 0n)
  const warnings = () => ferry.logs.filter(({ level, msg }) => level === 'warn' && /fund/i.test(msg)).length
  const before = warnings()
  messages.push(await send(trusting))
  await ferry.waitFor('another warning', () => warnings() > before)
  await beta.setBalance(relayer)
  await trials.expectDeliveredOnce(beta, messages)
  for (const message of messages) expect((await reaches(ferry, message, 'final')).retries).toBe(0)
})

test('a rival that gets there first costs no reverted transaction', async () => {
  const { ferry, proxy, offered } = await start()
  let early
  const rivalFirst = async (call, next) => {
    await ferry.waitFor('the dispatch to return', () => early)
    await beta.mailbox.write('process', ['0x', early.bytes])
    return next({ ...call, params: [call.params[0], 'latest'] })
  }
  proxy.add(rivalFirst, { method: 'eth_estimateGas', times: 1 })
  early = await send(trusting)
  expect((await reaches(ferry, early, 'final')).delivery.by).toBe('other')
  expect(offered).toEqual([])

  const swallowing = proxy.add(faults.swallowSend())
  const late = await send(trusting)
  await reaches(ferry, late, 'submitted')
  await beta.mailbox.write('process', ['0x', late.bytes])
  await ferry.waitForLog({ msg: 'Transaction no-op' })
  swallowing.remove()
  expect((await reaches(ferry, late, 'final')).delivery.by).toBe('other')
  await trials.expectDeliveredOnce(beta, await send())
})
