import { faults } from '@ferry/devnet'
import { parseEther, parseGwei } from 'viem'
import { describe, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { refuse, useSending } from '../support/sending.ts'
import { GET_LOGS, SEND } from '../support/trials.ts'

const sending = useSending()
const { trials } = sending

describe('a recipient that burns its gas only at a price', () => {
  const namesFees = {
    method: ['eth_call', 'eth_estimateGas'],
    when: ({ params }) => 'maxFeePerGas' in params[0],
  }

  async function sendAmongOthers(fault = undefined, place = 3) {
    const { beta } = trials.devnet
    const recipient = await beta.deploySwitchableRecipient(sending.ism)
    await recipient.write('burnPaidGas')
    const { ferry, proxy, send, lineUp } = await sending.start()
    if (fault) proxy.add(fault, namesFees)
    const messages = await lineUp(async () => {
      const sent = []
      for (let at = 0; at < 4; at++) sent.push(...(await send(1, at === place ? { recipient } : {})))
      return sent
    })
    return { ferry, honest: messages.toSpliced(place, 1), burner: messages[place] }
  }

  test.each([
    ['ample', parseEther('100')],
    ['low', parseEther('0.003')],
  ])('is never paid for, by a key with %s funds', async (_, funds) => {
    await trials.devnet.beta.setBalance(trials.devnet.relayer, funds)
    const { ferry, honest, burner } = await sendAmongOthers()
    expect((await reaches(ferry, burner, 'waiting', 'delivery-reverts')).spent.gas).toBe(0)
    await sending.expectNoWaste(honest)
  })

  test.each([0, 3])(
    'gets two paid tries and bills no other, at place %i of a batch, where the node refuses fee fields',
    async (place) => {
      const { ferry, honest, burner } = await sendAmongOthers(refuse, place)
      const { beta } = trials.devnet
      await beta.waitForDelivery(honest)
      const { nextAttemptAt, timeline, spent } = await reaches(ferry, burner, 'waiting', 'transaction-failed')
      expect(new Date(nextAttemptAt) - new Date(timeline.at(-1).at)).toBeGreaterThan(59_000)
      const { transactions } = await trials.audit(beta)
      const tries = transactions.filter(({ carried }) => carried.includes(burner.id))
      expect(tries.map(({ carried }) => carried.length)).toEqual([4, 1])
      expect(BigInt(spent.gas)).toBeGreaterThanOrEqual(tries[1].gasUsed)
      for (const message of honest) {
        const delivery = transactions.find(({ delivered }) => delivered.includes(message.id))
        expect((await reaches(ferry, message, 'final')).spent.gas).toBeLessThanOrEqual(delivery.gasUsed)
      }
    },
  )
})

test.each([
  ['answers', undefined],
  ['refuses', refuse],
  ['has nothing for', faults.dropLogs()],
])('a fee token buys gas and is no wei, where the node %s a query of all contracts', async (_, fault) => {
  const { alpha, beta } = trials.devnet
  const paymaster = alpha.interchainGasPaymaster
  const token = await alpha.deploy('ERC20Test', ['Fee', 'FEE', parseEther('1'), 18])
  const price = await alpha.quoteGas(beta, 50_000n)
  const oracle = {
    feeToken: token.address,
    remoteDomain: beta.domainId,
    gasOracle: alpha.storageGasOracle.address,
  }
  await paymaster.write('setTokenGasOracles', [[oracle]])
  await token.write('approve', [paymaster.address, price])
  const proxy = await trials.proxy(alpha)
  if (fault) proxy.add(fault, { method: GET_LOGS, when: ({ params }) => !params[0].address })
  const gasPaymentEnforcement = [{ type: 'minimum', payment: `${price}` }]
  const ferry = await trials.start({ alpha: { via: [proxy] } }, { gasPaymentEnforcement })

  const message = await alpha.dispatch({ to: beta, recipient: sending.recipient })
  await paymaster.write('payForGas', [token.address, message.id, beta.domainId, 50_000n])
  await reaches(ferry, message, 'waiting', 'gas-underpaid')
  const paid = async () => (await ferry.get(`/v1/messages/${message.id}`)).body.payment
  expect(await paid()).toMatchObject({ count: 1, gas: '50000', wei: '0' })

  await alpha.payForGas(message, 50_000n)
  await reaches(ferry, message, 'final')
  expect(await paid()).toMatchObject({ count: 2, gas: '100000', wei: `${parseGwei('50000')}` })
})

test('messages through a costly ISM take turns, let another pass, and all arrive', async () => {
  const { alpha, beta } = trials.devnet
  const modules = Array(50).fill(await beta.deploy('NoopIsm'))
  const recipient = await beta.deployRecipient(await beta.deployAggregationIsm(modules, modules.length))
  const proxy = await trials.proxy(beta)
  // Slow reads keep the queue from emptying while the worker is still taking jobs.
  const slow = proxy.add(faults.delay(200), { method: 'eth_call' })
  const ferry = await trials.start({ beta: { via: [proxy] } })

  const costly = await alpha.dispatchMany({ to: beta, recipient, count: 90 })
  // The wait lasts only seconds, so a poll of the API could miss it.
  const { messageId } = await ferry.waitForLog({ state: 'waiting', reason: 'recipient-busy' })
  expect((await ferry.get(`/v1/messages/${messageId}?live=false`)).body.retries).toBe(0)
  const other = await alpha.dispatch({ to: beta, recipient: sending.recipient })
  await beta.waitForDelivery(other)
  slow.remove()

  await trials.expectDeliveredOnce(beta, [...costly, other])
  const order = await beta.deliveredIds()
  expect(order.indexOf(other.id)).toBeLessThan(order.length - 1)
})

test('a message behind 1,200 that revert is sent before most of them are simulated', async () => {
  const { beta } = trials.devnet
  const recipient = await beta.deploySwitchableRecipient(sending.ism)
  await recipient.write('revertWith', ['never'])
  const { proxy, send, reach, lineUp } = await sending.start()
  const batches = proxy.add((call, next) => next(call), {
    method: 'eth_call',
    when: ({ params }) => params.length > 2,
  })
  let batchesBeforeSend
  const noteSend = (call, next) => {
    batchesBeforeSend ??= batches.hits
    return next(call)
  }
  proxy.add(noteSend, { method: SEND })

  const line = await lineUp(async () => {
    const flood = await send(1_200, { recipient })
    await reach(flood.length, 'ready')
    return [...flood, ...(await send())]
  })

  await sending.expectNoWaste([line.at(-1)])
  // A batch has 32 calls. In its place in line, the message would come into view after 22 of them.
  expect(batchesBeforeSend).toBeGreaterThan(0)
  expect(batchesBeforeSend).toBeLessThan(16)
})
