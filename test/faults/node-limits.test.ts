import { faults } from '@ferry/devnet'
import { parseEther, parseGwei } from 'viem'
import { beforeAll, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { offers, refuse, useSending } from '../support/sending.ts'
import { SEND } from '../support/trials.ts'

const sending = useSending()
const { trials, start, expectNoWaste } = sending
let beta
let relayer

beforeAll(() => {
  ;({ beta, relayer } = trials.devnet)
})

test('under a cap on the fee, the same nonce carries a smaller batch, and the size is remembered', async () => {
  const price = `${parseGwei('1000')}`
  const { proxy, offered, send, lineUp, reach } = await start({ transactionOverrides: { gasPrice: price } })
  const cap = proxy.add(
    refuse,
    offers(({ gas, gasPrice }) => gas * gasPrice > parseEther('1')),
  )
  const messages = await lineUp(() => send(64))
  await reach(64, 'final')
  expect(cap.hits).toBeGreaterThan(0)
  expect(
    new Set(offered.filter(({ nonce }) => nonce === offered[0].nonce).map(({ gas }) => gas)).size,
  ).toBeGreaterThan(1)

  const refusals = cap.hits
  messages.push(...(await lineUp(() => send(32))))
  expect((await expectNoWaste(messages)).length).toBeLessThanOrEqual(16)
  expect(cap.hits).toBe(refusals)
})

test('under a limit on the size of any request, messages still go in batches', async () => {
  const { proxy, send, lineUp } = await start()
  const limit = proxy.add(faults.httpError(413), { when: (call) => JSON.stringify(call).length > 12_000 })
  expect((await expectNoWaste(await lineUp(() => send(32)))).length).toBeLessThanOrEqual(16)
  expect(limit.hits).toBeGreaterThan(0)
})

test('a batch that the node takes and never mines is replaced by a smaller one', async () => {
  const { proxy, send, lineUp } = await start()
  const ignored = proxy.add(
    faults.swallowSend(),
    offers(({ gas }) => gas > 1_000_000n),
  )
  await beta.setMining(1)
  const messages = await lineUp(() => send(60))
  expect((await expectNoWaste(messages)).length).toBeLessThanOrEqual(8)
  expect(ignored.hits).toBeGreaterThan(0)
})

test('with one slot in the pool, later nonces wait their turn', async () => {
  const { proxy, send, lineUp, nonce } = await start({ maxBatchSize: 1 })
  const oneSlot = async (call, next) => {
    const mined = await nonce()
    return offers((offer) => offer.nonce > mined).when(call) ? refuse() : next(call)
  }
  proxy.add(oneSlot, { method: SEND })
  await beta.setMining(1)
  const transactions = await expectNoWaste(await lineUp(() => send(5)))
  expect(new Set(transactions.map(({ blockNumber }) => blockNumber)).size).toBe(5)
})

test('it delivers what its funds pay for, and the rest once it is funded', async () => {
  const price = parseGwei('100')
  await beta.setBalance(relayer, 1_000_000n * price)
  const { ferry, send, lineUp, chainStatus } = await start({ transactionOverrides: { gasPrice: `${price}` } })
  const messages = await lineUp(() => send(30))
  await ferry.waitFor('the funds to run out', async () =>
    (await chainStatus()).counts.some(({ reason }) => reason === 'signer-unfunded'),
  )
  expect((await trials.audit(beta)).delivered.length).toBeGreaterThanOrEqual(10)
  expect(await beta.balance(relayer)).toBeLessThan(250_000n * price)
  await beta.setBalance(relayer)
  await expectNoWaste(messages)
})

test("a rollup's L1 fee counts in the check for funds", async ({ onTestFinished }) => {
  const oracle = '0x420000000000000000000000000000000000000f'
  // Answers every call with 2^56 wei, which is about 0.07 of a coin.
  await beta.rpc('anvil_setCode', [oracle, '0x600160381b60005260206000f3'])
  onTestFinished(() => beta.rpc('anvil_setCode', [oracle, '0x']))
  await beta.setBalance(relayer, parseEther('0.05'))
  const { ferry, send, offered } = await start()
  const messages = await send()
  await reaches(ferry, messages[0], 'waiting', 'signer-unfunded')
  expect(offered).toEqual([])
  await beta.setBalance(relayer)
  await expectNoWaste(messages)
})

test('a body of 140 KB waits before anything is signed, and holds up nothing', async () => {
  const { ferry, offered, send } = await start()
  const [huge] = await send(1, { body: 'x'.repeat(140_000) })
  expect((await reaches(ferry, huge, 'waiting', 'transaction-too-large')).retries).toBe(0)
  expect(offered).toEqual([])
  await expectNoWaste(await send(2))
})

test('one message over an unknown limit gives its nonce to another, and then waits unsigned', async () => {
  const { ferry, proxy, send } = await start()
  const limit = proxy.add(
    refuse,
    offers((_, raw) => raw.length > 2 * 20_000),
  )
  const [large] = await send(1, { body: 'x'.repeat(30_000) })
  await ferry.waitFor('a refusal', () => limit.hits > 0)
  await expectNoWaste(await send(2))
  await reaches(ferry, large, 'waiting', 'transaction-too-large')
})

test.each([
  ['in batches', {}, undefined],
  ['one to a transaction', { maxBatchSize: 1 }, undefined],
  ['with no Multicall3', { batchContractAddress: `0x${'12'.repeat(20)}` }, undefined],
  [
    'with no way to simulate them in order',
    { batchContractAddress: `0x${'12'.repeat(20)}` },
    'eth_simulateV1',
  ],
])('20 messages for a recipient with room for 3, %s, buy no revert', async (_, settings, refused) => {
  const recipient = await beta.deploy('RationedRecipient', [sending.ism, 3n])
  const { ferry, proxy, send, lineUp, reach, chainStatus } = await start(settings)
  if (refused) proxy.add(refuse, { method: refused })
  await beta.setMining(1)
  const messages = await lineUp(() => send(20, { recipient }))
  await reach(3, 'final')
  await ferry.waitFor('the rest to be judged again', async () =>
    (await chainStatus()).counts.some(({ reason }) => reason === 'delivery-reverts'),
  )
  expect((await trials.audit(beta)).transactions.flatMap(({ carried }) => carried)).toHaveLength(3)
  await beta.setMining('auto')
  await recipient.write('setRoom', [17n])
  await expectNoWaste(messages)
})
