import { faults } from '@ferry/devnet'
import { beforeAll, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { offers, refuse, useSending } from '../support/sending.ts'
import { pooled, reorgs, SEND } from '../support/trials.ts'

const RECEIPT = 'eth_getTransactionReceipt'
const sending = useSending()
const { trials, start, expectNoWaste } = sending
let beta
let relayer

beforeAll(() => {
  ;({ beta, relayer } = trials.devnet)
})

test.each([
  ['fails', faults.rpcError('transaction indexing is in progress')],
  ['hangs', faults.hang()],
])('the first receipt settles a nonce, though the read of a replaced version %s', async (_, fault) => {
  const { ferry, proxy, send } = await start()
  proxy.add(faults.rpcError('transaction underpriced'), { method: SEND, times: 1 })
  await beta.setMining('manual')
  const messages = await send()
  const { hash } = await pooled(ferry, beta, relayer)
  const replaced = proxy.add(fault, { method: RECEIPT, when: ({ params }) => params[0] !== hash })
  await beta.mine()
  await beta.setMining('auto')
  expect((await reaches(ferry, messages[0], 'final')).delivery.by).toBe('ferry')
  expect(replaced.hits).toBeGreaterThan(0)
  await expectNoWaste([...messages, ...(await send())])
})

test('late receipts and failing balances and tips hold up no message, and the delivery is still its own', async () => {
  const { ferry, proxy, send } = await start()
  const messages = await send()
  await reaches(ferry, messages[0], 'final')
  proxy.add(refuse, { method: ['eth_getBalance', 'eth_maxPriorityFeePerGas', 'eth_gasPrice'] })
  const askedAt = []
  const late = proxy.add(() => askedAt.push(Date.now()) && { result: null }, { method: RECEIPT })
  messages.push(...(await send()))
  await ferry.waitFor('the receipt to be over 4 s late', () => askedAt.at(-1) - askedAt[0] > 4_000)
  messages.push(...(await send()))
  await expectNoWaste(messages)
  late.remove()
  for (const message of messages) expect((await reaches(ferry, message, 'final')).delivery.by).toBe('ferry')
})

test('a batch whose simulation gets no answer holds up no other message', async () => {
  const { ferry, proxy, send, lineUp, reach } = await start()
  const slow = 'too slow to simulate'
  const isSlow = ({ params }) => params[0].data.includes(Buffer.from(slow).toString('hex'))
  let answer
  const answered = new Promise((resolve) => {
    answer = resolve
  })
  const gatewayTimeout = () => answered.then(faults.httpError(504))
  let rule
  const [stuck, ...others] = await lineUp(async () => {
    const messages = [...(await send(1, { body: slow })), ...(await send(2))]
    await reach(3, 'ready')
    rule = proxy.add(gatewayTimeout, { method: ['eth_call', 'eth_estimateGas'], when: isSlow })
    return messages
  })
  await ferry.waitFor('the simulation', () => rule.hits > 0)
  const later = await send()
  await beta.waitForDelivery(later)
  answer()
  await expectNoWaste([...others, ...later])
  await reaches(ferry, stuck, 'waiting', 'rpc-unavailable')
})

test('while sends and estimates fail, no no-op is guessed, and every surface says why', async () => {
  const { ferry, proxy, offered, send, lineUp, chainStatus } = await start({ maxBatchSize: 2 })
  const internalError = faults.rpcError('internal error', -32603)
  proxy.add(internalError, { method: 'eth_estimateGas', when: () => offered.length > 0 })
  proxy.add(internalError, { method: SEND })
  const messages = await lineUp(() => send(4))
  const stalled = async () =>
    (await ferry.metrics()).sum('ferry_destination_stalled', { destination: 'beta' })

  const stall = await ferry.waitFor('the stall', async () => (await chainStatus()).stall)
  expect(stall).toMatchObject({ reason: 'signer-blocked', detail: expect.stringContaining('internal error') })
  expect((await ferry.get(`/v1/messages/${messages[0].id}`)).body.detail).toContain('internal error')
  await ferry.waitForLog(({ level, msg }) => level === 'warn' && /stalled.*internal error/.test(msg))
  expect(await stalled()).toBe(1)
  expect(offered.filter(({ data }) => !data)).toEqual([])

  proxy.clear()
  await expectNoWaste(messages)
  await ferry.waitFor('the stall to end', async () => (await stalled()) === 0)
})

test('a no-op that is refused is estimated again', async () => {
  const { ferry, proxy, send, nonce } = await start()
  const messages = await send()
  await reaches(ferry, messages[0], 'final')
  proxy.add(
    refuse,
    offers(({ gas }) => gas < 30_000n),
  )
  const isTransfer = ({ params }) => params[0].data === '0x'
  proxy.add(() => ({ result: '0x7530' }), { method: 'eth_estimateGas', when: isTransfer, after: 1 })
  await beta.setMining('manual')
  const gap = await nonce()
  const theirs = await beta.submit({ from: relayer.address, to: beta.owner.address })
  messages.push(...(await send()))
  await pooled(ferry, beta, relayer, ({ hash }) => hash !== theirs)
  await beta.rpc('anvil_dropTransaction', [theirs])
  await beta.setMining(1)
  const { transactions } = await trials.expectDeliveredOnce(beta, messages)
  expect(transactions.find((found) => found.nonce === gap).gasLimit).toBe(60_000n)
})

test('a ready message fills a nonce gap', async () => {
  const { ferry, proxy, send, nonce } = await start()
  const messages = await send()
  await reaches(ferry, messages[0], 'final')
  // With no estimate there is no no-op, which would otherwise race the next message.
  proxy.add(refuse, { method: 'eth_estimateGas', when: ({ params }) => params[0].data === '0x' })
  await beta.setMining('manual')
  const gap = await nonce()
  const theirs = await beta.submit({ from: relayer.address, to: beta.owner.address })
  messages.push(...(await send()))
  await pooled(ferry, beta, relayer, ({ hash }) => hash !== theirs)
  await beta.rpc('anvil_dropTransaction', [theirs])
  await beta.setMining(1)
  const isFilled = async () => {
    messages.push(...(await send()))
    return (await nonce()) > gap
  }
  await ferry.waitFor('the gap to be filled', isFilled, { intervalMs: 1_000 })
  await expectNoWaste(messages)
})

test('a gas limit of 0, a false parent hash and a stale nonce stop nothing and are no reorg', async () => {
  const { ferry, proxy, send, lineUp, reach, nonce } = await start({ blocks: { reorgPeriod: 1 } })
  const odd = faults.rewrite((block) => ({ ...block, gasLimit: '0x0', parentHash: `0x${'11'.repeat(32)}` }))
  proxy.add(odd, { method: 'eth_getBlockByNumber' })
  const before = `0x${(await nonce()).toString(16)}`
  const messages = await lineUp(() => send(4))
  await reach(4, 'delivered')
  const stale = proxy.add(() => ({ result: before }), { method: 'eth_getTransactionCount', times: 1 })
  await beta.mine()
  await reach(4, 'final')
  expect(await expectNoWaste(messages)).toHaveLength(1)
  expect(stale.hits).toBe(1)
  expect(await reorgs(ferry, beta, 'destination')).toBe(0)
})

test("a revert's reason is shown where a call gives it as its result and an estimate gives none", async () => {
  const recipient = await beta.deploySwitchableRecipient(sending.ism)
  await recipient.write('revertWith', ['closed on Sundays'])
  const { ferry, proxy, send } = await start()
  const asViction = async (call, next) => {
    const reply = await next(call)
    if (reply.error?.code !== 3) return reply
    if (call.method === 'eth_call') return { result: reply.error.data }
    return {
      error: { code: -32000, message: 'gas required exceeds allowance or always failing transaction' },
    }
  }
  proxy.add(asViction, { method: ['eth_call', 'eth_estimateGas'] })
  const [message] = await send(1, { recipient })
  expect((await reaches(ferry, message, 'waiting', 'delivery-reverts')).detail).toContain('closed on Sundays')
})
