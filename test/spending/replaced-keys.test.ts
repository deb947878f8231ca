import { faults, startDevnet } from '@ferry/devnet'
import { parseGwei, parseTransaction } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { booked, chainStatus, spentToday } from '../support/books.ts'
import { reaches } from '../support/records.ts'
import { expectBooked, FIXED_PRICE, spenderFor } from '../support/spenders.ts'
import { SEND } from '../support/trials.ts'

let devnet

beforeAll(async () => {
  devnet = await startDevnet({ chains: [{}, {}, {}] })
})
afterAll(() => devnet.stop())

/**
 * The old key signs for a message, `strand` keeps that transaction from being mined, and Ferry restarts with a new
 * key. Much later `unstrand` lets the old transaction into a block.
 */
async function replaceKey(context, { to, strand, unstrand, keepsOldKey = false }) {
  const { deployment, proxy, send, start, fall } = await spenderFor(context, devnet, { to, keys: 2 })
  const [oldKey, newKey] = deployment.signers
  const funds = await to.balance(oldKey)
  const startWith = ([first, ...others], chain = {}) =>
    start(
      { ...chain, signers: others.map(({ key }) => ({ key })) },
      { env: { HYP_DEFAULTSIGNER_KEY: first.key } },
    )
  const newKeys = keepsOldKey ? [oldKey, newKey] : [newKey]
  const reserved = async (ferry) => BigInt((await chainStatus(ferry, to)).spend.reserved)

  let signed
  const keepBack = (call, next) => {
    signed = call.params[0]
    return strand(oldKey, call, next)
  }
  proxy.add(keepBack, { method: SEND, when: ({ params }) => !signed || params[0] === signed })
  const first = await startWith([oldKey], FIXED_PRICE)
  const [message] = await send()
  await first.waitFor('the broadcast', () => signed)
  await first.kill()
  await deployment.expireLeases()

  let ferry = await startWith(newKeys)
  await devnet.waitForDelivery(message)
  expect((await reaches(ferry, message, 'final')).delivery.by).toBe('ferry')
  expect((await to.audit(newKey)).delivered).toEqual([message.id])
  const { gas, gasPrice } = parseTransaction(signed)
  await ferry.waitFor(
    'the old transaction to be reserved',
    async () => (await reserved(ferry)) >= gas * gasPrice,
  )

  // Neither a restart nor six minutes of blocks ends that.
  await ferry.stop()
  await to.mine(360)
  await unstrand(oldKey, funds)
  await to.receipt(await to.rpc(SEND, [signed]))
  ferry = await startWith(newKeys)
  await expectBooked(ferry, to, fall)
  expect(await booked(ferry, to)).toMatchObject({ messages: 1n, wasted: funds - (await to.balance(oldKey)) })
  expect(await spentToday(ferry, to)).toBe(await fall())
  await ferry.waitFor('nothing to be reserved', async () => (await reserved(ferry)) === 0n)
}

describe.concurrent('a new key delivers, and what the old one pays later is booked,', () => {
  test('when the old one’s transaction is left in a pool by a rise in fees', (context) => {
    const to = devnet.chain('gamma')
    const setBaseFee = async (gwei) => {
      await to.rpc('anvil_setNextBlockBaseFeePerGas', [parseGwei(gwei)])
      await to.mine()
    }
    return replaceKey(context, {
      to,
      // The proxy stands for the pool that holds it.
      strand: (_key, call, next) => setBaseFee('200').then(() => faults.swallowSend()(call, next)),
      unstrand: () => setBaseFee('1'),
    })
  })

  test.for([
    ['removed', false],
    ['kept', true],
  ])('when the old one is drained as it signs, and is %s', ([, keepsOldKey], context) => {
    const to = devnet.beta
    return replaceKey(context, {
      to,
      keepsOldKey,
      strand: (key, call, next) => to.setBalance(key, 0n).then(() => next(call)),
      unstrand: (key, funds) => to.setBalance(key, funds),
    })
  })
})
