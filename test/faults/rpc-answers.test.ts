import { faults } from '@ferry/devnet'
import { toEventSelector } from 'viem'
import { beforeAll, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { GET_LOGS, polls, reorgs, useTrials } from '../support/trials.ts'

const trials = useTrials()
const PAYMENT = toEventSelector('GasPayment(bytes32,uint32,uint256,uint256)')
const GET_BLOCK = 'eth_getBlockByNumber'
let alpha
let beta
let proving
let paidInFull

beforeAll(async () => {
  ;({ alpha, beta } = trials.devnet)
  proving = await beta.deployRecipient(await trials.devnet.multisigIsm(beta, 'merkleRoot'))
  paidInFull = {
    gasPaymentEnforcement: [{ type: 'minimum', payment: `${await alpha.quoteGas(beta, 200_000n)}` }],
  }
})

const send = (options = {}) => alpha.dispatch({ to: beta, ...options })
const gaps = async (ferry) => (await ferry.metrics()).sum('ferry_index_gaps_total', { chain: 'alpha' })
const stateAt = (block) => (call, next) => next({ ...call, params: call.params.with(1, block) })

/** Ferry sees the blocks and the message at once. */
async function sendAfterUnseenBlocks(ferry, proxy, blocks) {
  const hiding = proxy.add(faults.staleHead(await alpha.blockNumber()))
  // A request from before the fault could still see some of the blocks.
  await polls(ferry, proxy, 2)
  await alpha.mine(blocks)
  const message = await send()
  hiding.remove()
  return message
}

test.each(['requested fromBlock 1 is before earliest available block 100', 'block not found 1'])(
  'history that fails with "%s" is unreadable, and the blocks after it are read',
  async (words) => {
    const lost = await send()
    await alpha.mine(40)
    const kept = await send()
    await alpha.mine(40)
    const proxy = await trials.proxy(alpha)
    const when = ({ params }) => Number(params[0].fromBlock) < kept.blockNumber
    proxy.add(faults.rpcError(words), { method: GET_LOGS, when })
    const ferry = await trials.start({ alpha: { via: [proxy], index: { from: lost.blockNumber } } })
    await ferry.waitForLog(({ msg }) => msg.includes(`blocks ${lost.blockNumber} to ${kept.blockNumber - 1}`))

    const widths = []
    proxy.onCall = ({ method, params: [range] }) => {
      if (method === GET_LOGS) widths.push(range.toBlock - range.fromBlock + 1)
    }
    const fresh = await sendAfterUnseenBlocks(ferry, proxy, 30)
    await trials.expectDeliveredOnce(beta, [kept, fresh])
    expect(widths).toContain(31)
    const { status, body } = await ferry.get('/healthz')
    expect([status, body.loops.filter(({ error }) => error)]).toEqual([200, []])
  },
)

test('one bad block does not hide the blocks before it', async () => {
  const [before, bad, after] = [await send(), await send(), await send()]
  const proxy = await trials.proxy(alpha)
  const when = ({ params: [range] }) => range.fromBlock <= bad.blockNumber && range.toBlock >= bad.blockNumber
  proxy.add(faults.rpcError('E_CORRUPT'), { method: GET_LOGS, when })
  await trials.start({ alpha: { via: [proxy], index: { from: before.blockNumber } } })
  await trials.expectDeliveredOnce(beta, [before, after])
})

test('a node that answers every call from its latest state strands no proof and shows no gap', async () => {
  // An even leaf makes the first wanted one the right sibling of an unwanted one.
  while ((await send()).leafIndex % 2 === 1);
  const wanted = [await send({ recipient: proving })]
  await alpha.mine(2)
  const proxy = await trials.proxy(alpha)
  proxy.add(stateAt('latest'), { method: 'eth_call' })
  const index = { from: wanted[0].blockNumber }
  for (let sent = 0; sent < 3; sent++) wanted.push(await send({ recipient: proving }))
  const ferry = await trials.start({ alpha: { via: [proxy], index, blocks: { reorgPeriod: 2 } } })
  await polls(ferry, proxy, 3)
  await alpha.mine(2)
  await trials.expectDeliveredOnce(beta, wanted)
  expect(await gaps(ferry)).toBe(0)
})

test('a payment counts once, whatever logIndex it is given', async () => {
  const proxy = await trials.proxy(alpha)
  let replies = 0
  const renumber = (logs) => {
    if (logs.some(({ topics }) => topics[0] === PAYMENT)) replies++
    return logs.map((log) => ({ ...log, logIndex: `0x${(Number(log.logIndex) + replies).toString(16)}` }))
  }
  proxy.add(faults.rewrite(renumber), { method: GET_LOGS })
  const first = await trials.start({ alpha: { via: [proxy] } }, paidInFull)
  const half = await send()
  await alpha.payForGas(half, 100_000n)
  await reaches(first, half, 'waiting', 'gas-underpaid')
  await first.post('/v1/chains/alpha/rescan', { from: 0 })
  await first.waitFor('a second read', () => replies > 1)
  await alpha.payForGas(half, 99_999n)
  await first.waitFor('the sum of its two payments', async () =>
    (await first.get(`/v1/messages/${half.id}`)).body.remedy?.includes('with 1000000000 wei more'),
  )
  expect(await beta.delivered(half)).toBe(false)
})

test('log replies that are cut with no error lose no message and no payment', async () => {
  // One block has more logs than a reply holds, and so have the blocks of the payments together.
  const messages = await alpha.dispatchMany({ to: beta, count: 30, perTransaction: 30 })
  for (const message of messages) await alpha.payForGas(message, 200_000n)
  const proxy = await trials.proxy(alpha)
  proxy.add(
    faults.rewrite((logs) => logs.slice(0, 25)),
    { method: GET_LOGS },
  )
  await trials.start({ alpha: { via: [proxy], index: { from: messages[0].blockNumber } } }, paidInFull)
  await trials.expectDeliveredOnce(beta, messages)
})

test('a parentHash that is not the previous hash is no reorg', async () => {
  const [origin, destination] = [await trials.proxy(alpha), await trials.proxy(beta)]
  const unlinked = faults.rewrite((block) => ({ ...block, parentHash: block.stateRoot }))
  for (const proxy of [origin, destination]) proxy.add(unlinked, { method: GET_BLOCK })
  const blocks = { reorgPeriod: 1 }
  const ferry = await trials.start({ alpha: { via: [origin] }, beta: { via: [destination], blocks } })
  const messages = []
  for (let sent = 0; sent < 2; sent++) {
    messages.push(await send())
    await reaches(ferry, messages.at(-1), 'delivered')
    await beta.mine()
    await reaches(ferry, messages.at(-1), 'final')
  }
  await trials.expectDeliveredOnce(beta, messages)
  expect((await ferry.metrics()).sum('ferry_reorgs_total') ?? 0).toBe(0)
})

test('stale state, and then a stale head, are no reorg', async () => {
  const proxy = await trials.proxy(alpha)
  const ferry = await trials.start({ alpha: { via: [proxy] } }, paidInFull)
  const height = await alpha.blockNumber()
  const staleState = proxy.add(stateAt(`0x${height.toString(16)}`), { method: 'eth_call' })
  const message = await send()
  await ferry.waitForLog(({ msg }) => msg.includes('is behind its own logs'))
  await ferry.waitFor('more counts than would rebuild the index', () => staleState.hits > 3)
  staleState.remove()
  const staleHead = proxy.add(faults.staleHead(height))
  await ferry.waitForLog(({ msg }) => msg.includes('has fallen back'))
  staleHead.remove()
  await alpha.payForGas(message, 200_000n)
  await trials.expectDeliveredOnce(beta, message)
  expect(await reorgs(ferry, alpha, 'origin')).toBe(0)
})

test('earlier blocks that are null do not stop the tip for good', async () => {
  const proxy = await trials.proxy(alpha)
  const ferry = await trials.start({ alpha: { via: [proxy] } })
  proxy.add(() => ({ result: null }), { method: GET_BLOCK, when: ({ params }) => params[0] !== 'latest' })
  const message = await sendAfterUnseenBlocks(ferry, proxy, 5)
  await trials.expectDeliveredOnce(beta, message)
  expect(ferry.lines.join()).toContain("only the contracts' counts can show a reorg")
  expect(await reorgs(ferry, alpha, 'origin')).toBe(0)
})

test('checks and history that hang do not hold up the tip', async () => {
  const from = await alpha.blockNumber()
  await alpha.mine(5)
  const recipient = await beta.deployRecipient(await beta.deploy('NoopIsm'))
  const proxy = await trials.proxy(alpha)
  const held = []
  const hold = (call, next) => new Promise((resolve) => held.push(() => resolve(next(call))))
  const counts = proxy.add(hold, { method: 'eth_call', when: ({ params }) => params[1] !== 'latest' })
  const history = proxy.add(hold, { method: GET_LOGS, when: ({ params }) => params[0].fromBlock <= from })
  const ferry = await trials.start({ alpha: { via: [proxy], index: { from } } })
  await ferry.waitFor('both to hang', () => counts.hits > 0 && history.hits > 0)
  await trials.expectDeliveredOnce(beta, await send({ recipient }))
  expect(ferry.logs.filter(({ msg }) => msg.startsWith('Chain alpha'))).toEqual([])
})

test.each([307, 308])('HTTP %i names the new host and the fix, and no key', async (status) => {
  const proxy = await trials.proxy(alpha)
  proxy.add(faults.httpError(status, '', { location: 'http://127.0.0.1:9/v2/new-secret-key' }))
  const ferry = await trials.start({ alpha: { via: [proxy] } }, { down: ['alpha'] })
  await ferry.waitForLog(({ msg }) => /redirect to http:\/\/127\.0\.0\.1:9\. .*rpcUrls/.test(msg))
  expect(ferry.lines.join()).not.toContain('new-secret-key')
})
