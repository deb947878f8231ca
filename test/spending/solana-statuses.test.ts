import { faults, startDevnet, startProxy } from '@ferry/devnet'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { booked, watchBalance } from '../support/books.ts'
import { expireLeases } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'
import { countOf, expectBooked, limits, staysWithin } from '../support/spenders.ts'

const SIGNATURE_FEE = 5_000n
const DELIVERY_BYTES = 57

let devnet

beforeAll(async () => {
  devnet = await startDevnet({ solana: [{}, {}] })
})
afterAll(() => devnet.stop())

/** A relayer from alpha to one Solana chain, which no other test uses. */
async function relayerTo(chain, { onTestFinished }, settings) {
  const redis = await devnet.startRedis()
  const recipient = chain.deployRecipient({ ism: chain.testIsm })
  return {
    redis,
    fall: await watchBalance(chain, chain.relayer),
    send: (count) => devnet.alpha.dispatchMany({ to: chain, recipient, count, leaf: false }),
    async start() {
      const ferry = await devnet.startFerry({
        config: { redisUrl: redis.url, chains: { [chain.name]: settings } },
        env: { HYP_RELAYCHAINS: `alpha,${chain.name}` },
      })
      onTestFinished(() => ferry.killGroup())
      return ferry
    },
  }
}

describe.concurrent('a Solana node', () => {
  test('that has forgotten deliveries from before an outage does not make them free, or another’s', async (context) => {
    const { solana } = devnet
    const perDay = 4n * (SIGNATURE_FEE + solana.ledger.vm.rentExemption(DELIVERY_BYTES)) + SIGNATURE_FEE
    solana.node.keepsHistory = false
    solana.pause()
    const { redis, send, start, fall } = await relayerTo(solana, context, limits({ perDay }))
    const first = await start()
    // Ferry sees the first one confirmed, and never hears of the second.
    const messages = await send(1)
    await solana.waitForDelivery(messages)
    solana.advance()
    await reaches(first, messages[0], 'delivered')
    messages.push(...(await send(1)))
    await solana.waitForDelivery(messages)
    await first.kill()
    await expireLeases(redis)
    solana.advance(400)
    solana.resume()

    await send(5)
    const ferry = await start()
    await staysWithin(
      ferry,
      fall,
      perDay,
      'each to be final or over the limit',
      async () =>
        (await countOf(ferry, solana, 'final')) >= 4 &&
        (await countOf(ferry, solana, 'final', 'over-budget')) === 7,
    )
    for (const message of messages) expect((await reaches(ferry, message, 'final')).delivery.by).toBe('ferry')
    expect(await booked(ferry, solana)).toMatchObject({ messages: 4n, spent: await fall(), wasted: 0n })
  })

  test('whose statuses stay at processed does not keep deliveries from being final and booked', async (context) => {
    const chain = devnet.solanaChains[1]
    const proxy = await startProxy(chain.url)
    context.onTestFinished(() => proxy.stop())
    proxy.add(faults.statusesStayProcessed())
    const { send, start, fall } = await relayerTo(chain, context, { rpcUrls: [{ http: proxy.url }] })
    const ferry = await start()
    const messages = await send(3)

    for (const message of messages) expect((await reaches(ferry, message, 'final')).delivery.by).toBe('ferry')
    await expectBooked(ferry, chain, fall)
    expect(chain.audit().delivered.toSorted()).toEqual(messages.map(({ id }) => id).sort())
    expect(chain.audit().failed).toEqual([])
  })
})
