import { faults } from '@ferry/devnet'
import { toEventSelector } from 'viem'
import { beforeAll, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { GET_LOGS, useTrials } from '../support/trials.ts'

const trials = useTrials()
const PAYMENT = toEventSelector('GasPayment(bytes32,uint32,uint256,uint256)')
let alpha
let beta
let recipient

beforeAll(async () => {
  ;({ alpha, beta } = trials.devnet)
  recipient = await beta.deployRecipient(await trials.devnet.multisigIsm(beta, 'merkleRoot'))
})

const send = (options = {}) => alpha.dispatch({ to: beta, recipient, ...options })
const widthOf = ({ params: [{ fromBlock, toBlock }] }) => Number(toBlock) - Number(fromBlock) + 1

async function history(count, blocksBetween) {
  const messages = []
  for (let sent = 0; sent < count; sent++) {
    messages.push(await send())
    await alpha.mine(blocksBetween)
  }
  return messages
}

test.each([
  ['known words', faults.rpcError('query returned more than 10000 results', -32005)],
  ['unknown words', faults.rpcError('E_NOPE', 17)],
  ['a failing gateway', faults.httpError(504)],
])('a range limit in %s is found, and remembered', async (_, refusal) => {
  const messages = await history(3, 15)
  const proxy = await trials.proxy(alpha)
  const limit = proxy.add(refusal, { method: GET_LOGS, when: (call) => widthOf(call) > 20 })
  await trials.start({ alpha: { via: [proxy], index: { from: messages[0].blockNumber } } })
  await trials.expectDeliveredOnce(beta, messages)
  expect(limit.hits).toBeGreaterThan(0)
  expect(limit.hits).toBeLessThan(20)
})

test('a limit on the addresses of a query is found', async () => {
  const messages = await history(2, 5)
  const proxy = await trials.proxy(alpha)
  const when = ({ params: [filter] }) => filter.address?.length > 2
  const limit = proxy.add(faults.rpcError('E_NOPE', 17), { method: GET_LOGS, when })
  await trials.start({ alpha: { via: [proxy], index: { from: messages[0].blockNumber } } })
  await trials.expectDeliveredOnce(beta, [...messages, await send()])
  expect(limit.hits).toBeGreaterThan(0)
})

test('history that one endpoint denies is not given up while another is throttled', async () => {
  const [old] = await history(1, 5)
  const kept = await alpha.blockNumber()
  const [first, second] = [await trials.proxy(alpha), await trials.proxy(alpha)]
  const oldLogs = { method: GET_LOGS, when: ({ params: [filter] }) => Number(filter.fromBlock) < kept }
  const denial = first.add(faults.httpError(403), oldLogs)
  const throttling = second.add(faults.httpError(429), oldLogs)
  const ferry = await trials.start({ alpha: { via: [first, second], index: { from: old.blockNumber } } })
  // A lone endpoint is given up on after 22 such requests.
  await ferry.waitFor('many denials', () => denial.hits > 24)
  throttling.remove()
  await trials.expectDeliveredOnce(beta, old)
  expect(ferry.logs.filter(({ msg }) => msg.includes('not relayed'))).toEqual([])
})

test('a payment whose currency cannot be read holds up no message, and counts once it can', async () => {
  const proxy = await trials.proxy(alpha)
  const ferry = await trials.start({ alpha: { via: [proxy] } })
  const readsCurrency = ({ method, params }) =>
    /Receipts?$/.test(method) || (method === GET_LOGS && !params[0].address)
  const refusal = proxy.add(faults.rpcError('E_NOPE', 17), { when: readsCurrency })
  const messages = [await send({ gas: 1_000n }), await send()]
  await trials.expectDeliveredOnce(beta, messages)
  const payment = async () => (await ferry.get(`/v1/messages/${messages[0].id}`)).body.payment
  expect(await payment()).toMatchObject({ count: 0 })
  refusal.remove()
  await ferry.waitFor('the payment', async () => (await payment()).gas === '1000')
})

test('logs that are silently missing are found, those of the newest message too', async () => {
  const proxy = await trials.proxy(alpha)
  const ferry = await trials.start({ alpha: { via: [proxy] } })
  const messages = [await send()]
  await beta.waitForDelivery(messages)
  const gaps = () => ferry.logs.filter(({ msg }) => msg.includes('left out logs')).length
  const fromMailbox = ({ address }) => address === alpha.mailbox.address.toLowerCase()

  for (const drops of [() => true, fromMailbox, (log) => !fromMailbox(log)]) {
    const before = gaps()
    const rule = proxy.add(faults.dropLogs(drops))
    messages.push(await send())
    await ferry.waitFor('the gap to be noticed', () => gaps() > before)
    rule.remove()
    await beta.waitForDelivery(messages)
  }
  await trials.expectDeliveredOnce(beta, messages)
})

test('missing payments are found in receipts and by reading again, and count once', async () => {
  const proxy = await trials.proxy(alpha)
  const payment = `${await alpha.quoteGas(beta, 200_000n)}`
  await alpha.payingHook()
  const ferry = await trials.start(
    { alpha: { via: [proxy] } },
    { gasPaymentEnforcement: [{ type: 'minimum', payment }] },
  )
  // The top-up is missing from one read. The payments that came with their messages are missing from all.
  const toppedUp = await send()
  await reaches(ferry, toppedUp, 'waiting', 'gas-unpaid')
  let topUpReads = 0
  const isHidden = ({ topics }) => topics[0] === PAYMENT && (topics[1] !== toppedUp.id || ++topUpReads === 1)
  const hiding = proxy.add(faults.dropLogs(isHidden))
  await alpha.payForGas(toppedUp, 200_000n)
  const [half, paid] = [await send({ gas: 100_000n }), await send({ gas: 200_000n })]
  await beta.waitForDelivery([paid, toppedUp])
  // Ferry ends these waits on its own timer, so they are read from the timeline and not caught in the act.
  for (const message of [paid, toppedUp])
    expect((await reaches(ferry, message, 'final')).timeline).toContainEqual(
      expect.objectContaining({ state: 'waiting', reason: 'gas-unpaid' }),
    )
  expect(topUpReads).toBeGreaterThan(1)
  await reaches(ferry, half, 'waiting', 'gas-underpaid')

  hiding.remove()
  await alpha.payForGas(half, 99_999n)
  await ferry.waitFor('the sum of its two payments', async () =>
    (await ferry.get(`/v1/messages/${half.id}`)).body.remedy.includes('with 1000000000 wei more'),
  )
  await trials.expectDeliveredOnce(beta, [paid, toppedUp])
})

test('pruned history is reported, holds up nothing, and is read once an endpoint has it', async () => {
  const [old, kept] = await history(2, 5)
  const proxy = await trials.proxy(alpha)
  const pruning = proxy.add(faults.prunedHistory(kept.blockNumber - 2))
  const ferry = await trials.start({ alpha: { via: [proxy], index: { from: old.blockNumber } } })
  await ferry.waitForLog(({ msg }) =>
    msg.includes(`pruned blocks ${old.blockNumber} to ${kept.blockNumber - 3}`),
  )
  const fresh = await alpha.dispatch({ to: beta })
  await beta.waitForDelivery(fresh)
  pruning.remove()
  await trials.expectDeliveredOnce(beta, [old, kept, fresh])
})

test('blocks that were pruned while Ferry was away do not stop it at the tip', async () => {
  const proxy = await trials.proxy(alpha)
  const ferry = await trials.start({ alpha: { via: [proxy] } })
  const messages = [await send()]
  await beta.waitForDelivery(messages)
  ferry.freeze()
  await alpha.mine(10)
  proxy.add(faults.prunedHistory(await alpha.blockNumber()))
  messages.push(await send())
  ferry.thaw()
  await trials.expectDeliveredOnce(beta, messages)
})
