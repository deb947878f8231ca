import { startDevnet } from '@ferry/devnet'
import { encodeFunctionData } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import {
  countOf,
  FIXED_PRICE,
  followsTip,
  GAS_PRICE,
  limits,
  lineUp,
  simulations,
  spenderFor,
} from '../support/spenders.ts'
import { polls, SEND } from '../support/trials.ts'

const SLOW = { timeoutMs: 120_000, intervalMs: 500 }

let devnet

beforeAll(async () => {
  devnet = await startDevnet({ solana: [{}] })
})
afterAll(() => devnet.stop())

/** What `read` gives when the first transaction is broadcast, which waits for it. */
function atFirstBroadcast(proxy, read) {
  const seen = {}
  const note = async (call, next) => {
    seen.value = await read()
    return next(call)
  }
  proxy.add(note, { method: SEND, times: 1 })
  return seen
}

// One at a time, so that no relayer has to index another test's flood.
describe('a flood', { timeout: 240_000 }, () => {
  test('that the day has room for only as shares of a batch waits as over-budget, at next to no cost', async (context) => {
    const { alpha, beta } = devnet
    const { deployment, proxy, key, send, start } = await spenderFor(context, devnet)
    const flood = await send(300)
    const data = encodeFunctionData({
      abi: beta.mailbox.abi,
      functionName: 'process',
      args: ['0x', flood[0].bytes],
    })
    const loneGas = BigInt(
      await beta.rpc('eth_estimateGas', [{ from: key.address, to: beta.mailbox.address, data }]),
    )
    const perDay = (loneGas * GAS_PRICE * 95n) / 100n
    const origin = await deployment.proxy(alpha)
    const ferry = await start(
      { ...FIXED_PRICE, ...limits({ perDay }), maxBatchSize: 32 },
      { via: { alpha: origin }, args: ['--chains.alpha.index.interval', '0.2'] },
    )

    await ferry.waitFor(
      'all to be held',
      async () => (await countOf(ferry, beta, 'over-budget')) === 300,
      SLOW,
    )
    const before = simulations(proxy)
    await polls(ferry, origin, 25)
    expect(simulations(proxy) - before).toBeLessThanOrEqual(10)
    expect(await countOf(ferry, beta, 'over-budget')).toBe(300)
    expect(proxy.count(SEND)).toBe(0)
  })

  test('over perMessage does not hold up a cheap message behind it', async (context) => {
    const { beta } = devnet
    const { proxy, addRecipient, send, startInTwoSteps } = await spenderFor(context, devnet)
    const recipient = await addRecipient()
    // Each is within the limit at its expected cost, and over it at the most that it can cost.
    await recipient.write('burnGas', [100_000n])
    const perMessage = 200_000n * GAS_PRICE
    const { api: ferry, startSending } = await startInTwoSteps({
      ...FIXED_PRICE,
      ...limits({ perMessage }),
      maxBatchSize: 32,
    })
    await lineUp(ferry, beta, () => send(600, { recipient }))
    const cheap = await lineUp(ferry, beta, send)
    const before = atFirstBroadcast(proxy, () => simulations(proxy))
    await startSending()

    await devnet.waitForDelivery(cheap)
    expect(before.value).toBeLessThanOrEqual(50)
    await ferry.waitFor(
      'the rest to be held',
      async () => (await countOf(ferry, beta, 'ready', 'submitted')) === 0,
      SLOW,
    )
    expect(await recipient.read('handled')).toBe(0n)
  })

  test('that paid one gwei each leaves a rate-limited RPC free for a message that breaks even', async (context) => {
    const { proxy, send, start } = await spenderFor(context, devnet)
    await start(
      { rpcRateLimit: '300/min', maxBatchSize: 32 },
      { config: { gasPaymentEnforcement: [{ type: 'breakEven' }] } },
    )
    const before = atFirstBroadcast(proxy, () => simulations(proxy))
    await send(500, { gas: 1n, perTransaction: 250 })
    const wellPaid = await send(1, { gas: 10_000_000n })

    await devnet.waitForDelivery(wellPaid, SLOW)
    // That is twelve seconds of the limit.
    expect(before.value).toBeLessThanOrEqual(60)
  })

  test('of reverting messages over many recipients leaves another its share', async (context) => {
    const { beta } = devnet
    const { proxy, addRecipient, send, startInTwoSteps } = await spenderFor(context, devnet)
    const recipients = []
    for (let count = 0; count < 30; count++) {
      const recipient = await addRecipient()
      await recipient.write('revertWith', ['never'])
      recipients.push(recipient)
    }
    const { api, startSending } = await startInTwoSteps({ maxBatchSize: 32 })
    const flood = await lineUp(api, beta, async () => {
      const sent = []
      for (const recipient of recipients) sent.push(...(await send(20, { recipient })))
      return sent
    })
    const other = await lineUp(api, beta, send)
    const asked = []
    proxy.onCall = ({ params }) => asked.push(params[0]?.data ?? '')
    await startSending()

    await devnet.waitForDelivery(other)
    // The flood goes on while a slow node simulates the message, so only what came before that is counted.
    const place = asked.findIndex((data) => data.includes(other[0].bytes.slice(2)))
    const before = asked.slice(0, place + 1).join()
    const wasTried = ({ bytes }) => before.includes(bytes.slice(2))
    expect(other.every(wasTried)).toBe(true)
    expect(flood.filter(wasTried).length).toBeLessThan(flood.length / 2)
  })

  test('to Solana leaves another message its share', async ({ onTestFinished }) => {
    const { beta: origin, solana } = devnet
    const count = 160
    const from = await origin.blockNumber()
    const redis = await devnet.startRedis()
    const start = async (roles) => {
      const ferry = await devnet.startFerry({
        config: { redisUrl: redis.url, roles, chains: { beta: { index: { from } } } },
        env: { HYP_RELAYCHAINS: 'beta,solana' },
      })
      onTestFinished(() => ferry.killGroup())
      return ferry
    }
    const send = (count) =>
      origin.dispatchMany({
        to: solana,
        recipient: solana.deployRecipient({ ism: solana.testIsm }),
        count,
        leaf: false,
      })
    const api = await start('indexer,worker,api')
    await followsTip(api, origin)
    await lineUp(api, solana, () => send(count))
    const [other] = await lineUp(api, solana, () => send(1))
    await start('submitter')

    await devnet.waitForDelivery(other)
    expect((await solana.deliveredIds()).indexOf(other.id)).toBeLessThan(count / 2)
  })
})
