import { startDevnet, waitFor } from '@ferry/devnet'
import { parseGwei, toHex } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'

// The devnet's paymaster charges one gwei for each unit of gas.
const MINIMUM = parseGwei('50000')
const byBody = (text) => [{ bodyRegex: `^${toHex(text).slice(2)}` }]

const CONFIG = {
  gasPaymentEnforcement: [
    { type: 'none', matchingList: byBody('free') },
    { type: 'minimum', payment: `${MINIMUM}`, matchingList: byBody('minimum') },
    { type: 'minimum', payment: '0', matchingList: byBody('any') },
    { type: 'onChainFeeQuoting', gasFraction: '1/1', matchingList: byBody('whole') },
    { type: 'onChainFeeQuoting', matchingList: byBody('half') },
  ],
}

describe('gas payment enforcement', () => {
  let devnet
  let alpha
  let beta
  let ferry
  let fixedSigners

  const explain = async ({ id }) => (await ferry.get(`/v1/messages/${id}`)).body
  /** The figure that the wait itself names, as a user would read it. */
  const missingGas = ({ remedy }) => BigInt(/for (\d+) gas more/.exec(remedy)[1])

  beforeAll(async () => {
    devnet = await startDevnet()
    ;({ alpha, beta } = devnet)
    // Gas depends on who has signed. Where all must, every estimate is of the same call.
    fixedSigners = await beta.deployMultisigIsm('messageId', devnet.validators.slice(0, 3), 3)
    ferry = await devnet.startFerry({ config: CONFIG })
  })
  afterAll(() => devnet.stop())

  test('a long unpaid body is not stored, and is read from the origin to explain and deliver it', async () => {
    const body = `minimum${'x'.repeat(20_000)}`
    const message = await alpha.dispatch({ to: beta, body })
    await reaches(ferry, message, 'waiting', 'gas-unpaid')
    expect((await ferry.get(`/v1/messages/${message.id}?live=false`)).body.body).toBe(toHex(body))
    expect((await explain(message)).body).toBe(toHex(body))
    await alpha.payForGas(message, 50_000n)
    await devnet.waitForDelivery(message)
  })

  test('the first matching rule decides, and no match holds the message', async () => {
    const unmatched = await alpha.dispatch({ to: beta, body: 'other', gas: 1_000_000n })
    await devnet.waitForDelivery(await alpha.dispatch({ to: beta, body: 'free' }))
    await reaches(ferry, unmatched, 'waiting', 'no-gas-policy')
    expect(await beta.delivered(unmatched)).toBe(false)
  })

  test('a minimum of zero still needs a payment', async () => {
    const message = await alpha.dispatch({ to: beta, body: 'any' })
    await reaches(ferry, message, 'waiting', 'gas-unpaid')
    await alpha.payForGas(message, 0n)
    await devnet.waitForDelivery(message)
  })

  test('payments add up, count once, and count only for the real destination', async () => {
    const message = await alpha.dispatch({ to: beta, body: 'minimum', gas: 20_000n })
    await alpha.payForGas({ id: message.id, destination: 424_242 }, 500_000n)
    await alpha.payForGas(message, 29_999n)
    const oneGweiShort = async () =>
      (await explain(message)).remedy?.includes(`with ${parseGwei('1')} wei more`)
    await waitFor('both payments to count', oneGweiShort)

    // A lower index.from makes the next start read every payment again.
    await ferry.stop()
    ferry = await devnet.startFerry({
      config: { ...CONFIG, db: ferry.db, chains: { alpha: { index: { from: 1 } } } },
    })
    await devnet.waitForDelivery(await alpha.dispatch({ to: beta, body: 'free' }))
    await waitFor('the same shortfall', oneGweiShort)

    await alpha.payForGas(message, 1n)
    await devnet.waitForDelivery(message)
    const { payment, spent, retries } = await waitFor('its record', async () => {
      const explanation = await explain(message)
      return explanation.state === 'final' && explanation
    })
    const { transactions } = await beta.audit(devnet.relayer)
    const { gasUsed, effectiveGasPrice } = transactions.find(({ delivered }) =>
      delivered.includes(message.id),
    )
    expect(payment).toMatchObject({ count: 3, gas: '50000', wei: `${MINIMUM}` })
    expect(spent).toEqual({ gas: Number(gasUsed), wei: `${gasUsed * effectiveGasPrice}` })
    expect(retries).toBe(0)
  })

  test.each([
    ['whole', 1n],
    ['half', 2n],
  ])('onChainFeeQuoting asks for the %s of the estimate, to the unit', async (body, divisor) => {
    const recipient = await beta.deploySwitchableRecipient(fixedSigners)
    const message = await alpha.dispatch({ to: beta, recipient, body, gas: 1_000n })
    const missing = missingGas(await reaches(ferry, message, 'waiting', 'gas-underpaid'))
    expect(1_000n + missing).toBe(BigInt((await explain(message)).gasNeeded) / divisor)

    await alpha.payForGas(message, missing - 1n)
    await waitFor('one unit to be missing', async () =>
      (await explain(message)).remedy?.includes('for 1 gas more'),
    )
    expect(await beta.delivered(message)).toBe(false)
    await alpha.payForGas(message, 1n)
    await devnet.waitForDelivery(message)
  })

  test('in a burst, exactly the messages that paid enough go', async () => {
    const paid = await alpha.dispatchMany({ to: beta, count: 10, body: (n) => `whole ${n}`, gas: 300_000n })
    const short = await alpha.dispatchMany({ to: beta, count: 10, body: (n) => `whole ${n}`, gas: 60_000n })
    await devnet.waitForDelivery(paid)
    for (const message of short) await reaches(ferry, message, 'waiting', 'gas-underpaid')
    const delivered = await beta.deliveredIds()
    expect(short.filter(({ id }) => delivered.includes(id))).toEqual([])
  })

  test('gas spent on a revert is deducted from what was paid', async () => {
    const recipient = await beta.deploySwitchableRecipient(fixedSigners)
    const message = await alpha.dispatch({ to: beta, recipient, body: 'whole', gas: 1n })
    const missing = missingGas(await reaches(ferry, message, 'waiting', 'gas-underpaid'))

    await beta.setMining('manual')
    await alpha.payForGas(message, missing)
    await waitFor('its transaction', async () => (await beta.audit(devnet.relayer)).unmined.length === 1)
    // A higher tip puts the switch ahead of the delivery, in the same block.
    const ahead = { maxFeePerGas: parseGwei('900'), maxPriorityFeePerGas: parseGwei('800') }
    await recipient.write('revertWith', ['too late'], ahead)
    await beta.setMining('auto')
    await recipient.write('accept')

    const [{ gasUsed }] = (await beta.audit(devnet.relayer)).reverted
    const record = await reaches(ferry, message, 'waiting', 'gas-underpaid')
    expect(record.spent.gas).toBe(Number(gasUsed))
    expect(record.detail).toContain(`failed attempts spent ${gasUsed}`)
    await alpha.payForGas(message, missingGas(record))
    await devnet.waitForDelivery(message)
  })
})
