import { faults, MULTICALL3 } from '@ferry/devnet'
import { beforeAll, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { pooled, SEND, useTrials } from '../support/trials.ts'

const trials = useTrials({ chains: [{ multicall: false }, {}] })
let alpha
let beta
let moody

beforeAll(async () => {
  ;({ alpha, beta } = trials.devnet)
  moody = [await beta.deploySwitchableRecipient(), await beta.deploySwitchableRecipient()]
})

const plain = (count) => alpha.dispatchMany({ to: beta, count })
const spentOn = async (ferry, message) => (await reaches(ferry, message, 'final')).spent.gas

/** Sends plain messages around one for each of `recipients`, and has Ferry find them all in line at once. */
async function lineUp(ferry, recipients, count = 4) {
  const { relayer } = trials.devnet
  await beta.setMining('manual')
  // A transaction that Ferry has no record of holds its lane until it is mined.
  await beta.submit({ from: relayer.address, to: relayer.address })
  const [good, odd] = [await plain(count), []]
  for (const recipient of recipients) {
    odd.push(await alpha.dispatch({ to: beta, recipient }))
    good.push(...(await plain(count)))
  }
  for (const message of [...good, ...odd]) await reaches(ferry, message, 'ready')
  await beta.mine()
  return { good, odd }
}

const batchesOf = ({ transactions }) =>
  transactions.map(({ delivered }) => delivered.length).filter((size) => size > 0)

const REFUSALS = {
  'meters gas': undefined,
  'refuses state overrides': faults.rpcError('too many arguments, want at most 2', -32602),
  'refuses state overrides in misleading words': faults.rpcError('state override is not available'),
  'ignores state overrides': ({ method, params }, next) => next({ method, params: params.slice(0, 2) }),
}

test.each(Object.keys(REFUSALS))('where the RPC %s, each message pays its own share', async (kind) => {
  const proxy = await trials.proxy(beta)
  const hasOverride = ({ params }) => params.length > 2
  if (REFUSALS[kind]) proxy.add(REFUSALS[kind], { method: 'eth_call', when: hasOverride })
  await moody[0].write('burnGas', [900_000n])
  await moody[1].write('revertWith', ['no'])
  const ferry = await trials.start({ beta: { via: [proxy] } })
  const { good, odd } = await lineUp(ferry, moody, 2)
  const [hungry, reverting] = odd
  await beta.setMining(1)

  const audit = await trials.expectDeliveredOnce(beta, [...good, hungry])
  expect(Math.max(...batchesOf(audit))).toBeGreaterThanOrEqual(good.length)
  const shares = await Promise.all([hungry, ...good].map((message) => spentOn(ferry, message)))
  expect(shares[0]).toBeGreaterThan(750_000)
  expect(Math.max(...shares.slice(1))).toBeLessThan(200_000)
  expect(BigInt(shares.reduce((total, gas) => total + gas, 21_000))).toBe(audit.gasUsed)
  const held = await reaches(ferry, reverting, 'waiting', 'delivery-reverts')
  expect(held.spent.gas).toBe(0)
})

test('a message that burns all gas, or millions, starves no other', async () => {
  await moody[0].write('burnAllGas')
  await moody[1].write('burnGas', [3_000_000n])
  const ferry = await trials.start()
  const { good, odd } = await lineUp(ferry, moody)
  await beta.setMining(1)
  const audit = await trials.expectDeliveredOnce(beta, [...good, odd[1]])
  expect(batchesOf(audit).length).toBeLessThan(good.length / 2)
  await reaches(ferry, odd[0], 'waiting', 'delivery-reverts')
  for (const message of good) {
    const { timeline } = await reaches(ferry, message, 'final')
    expect(timeline.map(({ reason }) => reason)).not.toContain('delivery-reverts')
  }
})

test.each([
  ['reverts', 'revertWith', ['changed']],
  ['burns all gas', 'burnAllGas', []],
])('a message that %s only once its batch is signed does not bill the others', async (_, change, args) => {
  await moody[0].write('accept')
  const proxy = await trials.proxy(beta)
  const ferry = await trials.start({ beta: { via: [proxy] } })
  const changeFirst = async (call, next) => {
    await moody[0].write(change, args)
    return next(call)
  }
  proxy.add(changeFirst, { method: SEND, times: 1 })
  const { good, odd } = await lineUp(ferry, [moody[0]])
  await pooled(ferry, beta, trials.devnet.relayer, ({ to }) => to === MULTICALL3.toLowerCase())
  await beta.setMining(1)

  const { spent } = await reaches(ferry, odd[0], 'waiting', 'delivery-reverts')
  const shares = await Promise.all(good.map((message) => spentOn(ferry, message)))
  const audit = await trials.audit(beta)
  expect(audit.delivered.toSorted()).toEqual(good.map(({ id }) => id).toSorted())
  const deliveryOf = ({ id }) => audit.transactions.find(({ delivered }) => delivered.includes(id))
  for (const [at, message] of good.entries())
    expect(shares[at]).toBeLessThanOrEqual(deliveryOf(message).gasUsed)
  expect(spent.gas).toBeGreaterThan(0)
  expect(BigInt(shares.reduce((total, gas) => total + gas, spent.gas + 21_000))).toBe(audit.gasUsed)
})

test.each([
  [1, 6],
  [3, 9],
  [40, 40],
])('maxBatchSize %i is honoured', async (maxBatchSize, count) => {
  const ferry = await trials.start({ beta: { maxBatchSize } })
  const { good } = await lineUp(ferry, [], count)
  await beta.setMining('auto')
  await beta.mine()
  const audit = await trials.expectDeliveredOnce(beta, good)
  expect(batchesOf(audit)).toEqual(Array(count / maxBatchSize).fill(maxBatchSize))
})

test('a chain without Multicall3 gets one transaction for each message', async () => {
  await trials.start()
  const messages = await beta.dispatchMany({ to: alpha, count: 10 })
  const { transactions } = await trials.expectDeliveredOnce(alpha, messages)
  expect(transactions.map(({ to }) => to)).toEqual(messages.map(() => alpha.mailbox.address.toLowerCase()))
})
