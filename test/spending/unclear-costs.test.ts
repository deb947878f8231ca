import { faults, startDevnet } from '@ferry/devnet'
import { parseEther, toHex } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { booked, spentToday } from '../support/books.ts'
import { reaches } from '../support/records.ts'
import {
  countOf,
  expectBooked,
  FIXED_PRICE,
  GAS_PRICE,
  limits,
  lineUp,
  spenderFor,
  staysWithin,
} from '../support/spenders.ts'
import { SEND } from '../support/trials.ts'

const MESSAGES = 20
/** At the fixed price, a lone delivery costs about 0.001. */
const PER_DAY = parseEther('0.008')

let devnet

beforeAll(async () => {
  devnet = await startDevnet()
})
afterAll(() => devnet.stop())

/** Whether the limit has stopped the line, with nothing left in flight. */
const isSpent = async (ferry) =>
  (await countOf(ferry, devnet.beta, 'over-budget')) > 0 &&
  (await countOf(ferry, devnet.beta, 'over-budget', 'final')) === MESSAGES

describe.concurrent('receipts with no effectiveGasPrice', () => {
  test.for([
    ['legacy', FIXED_PRICE],
    ['EIP-1559', { transactionOverrides: { minPriorityFeePerGas: `${GAS_PRICE}` } }],
  ])('leave the daily limit whole, and %s transactions booked', async ([, price], context) => {
    const { beta } = devnet
    const { proxy, send, start, fall } = await spenderFor(context, devnet)
    proxy.add(faults.receiptsWithout('effectiveGasPrice'))
    await send(MESSAGES)
    const ferry = await start({ ...price, ...limits({ perDay: PER_DAY }), maxBatchSize: 1 })
    await staysWithin(ferry, fall, PER_DAY, 'the limit to be reached', () => isSpent(ferry))

    const { spent, estimated } = await booked(ferry, beta)
    expect(await fall()).toBeGreaterThan(PER_DAY / 2n)
    expect(spent).toBeGreaterThanOrEqual(await fall())
    expect(spent - estimated).toBeLessThanOrEqual(await fall())
    expect(spent).toBeLessThanOrEqual(PER_DAY)
  })
})

describe.concurrent('a fee that the chain takes beyond the gas', () => {
  const L1_DIFF_SIZE = 160n
  const L1_FEE_RATE = 10n ** 13n
  const FEE = L1_DIFF_SIZE * L1_FEE_RATE
  const ONE_TRANSACTION = FEE + 150_000n * GAS_PRICE

  async function spenderWithFee(context, receiptFields = {}) {
    const spender = await spenderFor(context, devnet)
    spender.proxy.add(faults.furtherFee(FEE, receiptFields))
    const sent = async () =>
      BigInt(await devnet.beta.rpc('eth_getTransactionCount', [spender.key.address, 'latest']))
    return { ...spender, fall: async () => (await spender.fall()) + FEE * (await sent()) }
  }

  test.for([
    ['as on Citrea', { l1DiffSize: toHex(L1_DIFF_SIZE), l1FeeRate: toHex(L1_FEE_RATE) }],
    ['with no sign of it in the receipt', {}],
  ])('is booked, and keeps the daily limit to within one transaction, %s', async ([, fields], context) => {
    const { send, start, fall } = await spenderWithFee(context, fields)
    await send(MESSAGES)
    const ferry = await start({ ...FIXED_PRICE, ...limits({ perDay: PER_DAY }), maxBatchSize: 1 })
    await staysWithin(ferry, fall, PER_DAY + ONE_TRANSACTION, 'the limit to be reached', () => isSpent(ferry))
    await expectBooked(ferry, devnet.beta, fall)
    expect(await spentToday(ferry, devnet.beta)).toBe(await fall())
  })

  test('is not confused with the operator’s own transfer', async (context) => {
    const { beta } = devnet
    const { send, start, fall, key } = await spenderWithFee(context)
    const ferry = await start({ ...FIXED_PRICE, ...limits({ perDay: parseEther('1') }) })
    await reaches(ferry, (await send())[0], 'final')
    await expectBooked(ferry, beta, fall)

    const before = await fall()
    await beta.send({ from: key.address, to: beta.owner.address, value: FEE })
    const transferred = (await fall()) - before
    await reaches(ferry, (await send())[0], 'final')
    await expectBooked(ferry, beta, async () => (await fall()) - transferred)
  })
})

describe.concurrent('a message that fails only in a block', () => {
  const GAS_LIMIT = 300_000n
  /** Enough for one try that burns all its gas, and not for two. */
  const LIMIT = (GAS_LIMIT * GAS_PRICE * 3n) / 2n

  test.for(['perMessage', 'perDay'])(
    'keeps to %s when its receipts come 8 s late',
    async (limit, context) => {
      const { proxy, recipient, send, start, fall } = await spenderFor(context, devnet)
      await recipient.write('burnPaidGas')
      proxy.add(faults.simulateWithoutFees())
      proxy.add(faults.lateReceipts(8_000))
      const transactionOverrides = { gasPrice: `${GAS_PRICE}`, gasLimit: `${GAS_LIMIT}` }
      const ferry = await start({ transactionOverrides, ...limits({ [limit]: LIMIT }) })
      const [message] = await send()
      const waits = (...reasons) =>
        staysWithin(ferry, fall, LIMIT, `it to wait as ${reasons}`, () =>
          countOf(ferry, devnet.beta, ...reasons),
        )

      await waits('transaction-failed', 'over-budget')
      await expectBooked(ferry, devnet.beta, fall)
      expect((await reaches(ferry, message, 'waiting')).retries).toBe(1)
      await ferry.post('/message_retry', [{ messageid: message.id }])
      await waits('over-budget')
      expect((await reaches(ferry, message, 'waiting')).spent.wei).toBe(`${await fall()}`)
    },
  )

  test('by burning its gas in a batch of 32 is not charged beyond perMessage, and nor is another', async (context) => {
    const { beta } = devnet
    const perMessage = parseEther('0.005')
    const { proxy, addRecipient, send, startInTwoSteps, fall } = await spenderFor(context, devnet)
    const recipient = await addRecipient()
    const { api: ferry, startSending } = await startInTwoSteps({
      ...FIXED_PRICE,
      ...limits({ perMessage }),
      maxBatchSize: 32,
    })
    const [burner] = await lineUp(ferry, beta, () => send(1, { recipient }))
    const burnFirst = async (call, next) => {
      await recipient.write('burnAllGas')
      return next(call)
    }
    proxy.add(burnFirst, {
      method: SEND,
      when: ({ params }) => params[0].includes(burner.bytes.slice(2)),
      times: 1,
    })
    const honest = await lineUp(ferry, beta, () => send(31))
    await startSending()

    const records = [await reaches(ferry, burner, 'waiting')]
    expect(BigInt(records[0].spent.wei)).toBeLessThanOrEqual(perMessage)
    for (const message of honest) records.push(await reaches(ferry, message, 'final'))
    expect(records.filter(({ spent }) => BigInt(spent.wei) > perMessage)).toEqual([])
    await expectBooked(ferry, beta, fall)
    expect((await booked(ferry, beta)).wasted).toBeGreaterThan(0n)
  })
})
