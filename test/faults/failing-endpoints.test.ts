import { startDevnet } from '@ferry/devnet'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { refuse } from '../support/sending.ts'
import { spenderFor } from '../support/spenders.ts'
import { SEND } from '../support/trials.ts'

const WELL_PAID = { gas: 10_000_000n }

let devnet

beforeAll(async () => {
  devnet = await startDevnet({ chains: [{}, {}, {}] })
})
afterAll(() => devnet.stop())

describe.concurrent('an endpoint', { timeout: 180_000 }, () => {
  test('that is down, with an origin’s exchange rate, holds only that origin’s messages', async (context) => {
    const gamma = devnet.chain('gamma')
    const { deployment, send, start } = await spenderFor(context, devnet)
    const origin = await deployment.proxy(gamma)
    const ferry = await start(
      {},
      {
        config: { gasPaymentEnforcement: [{ type: 'breakEven' }] },
        env: { HYP_RELAYCHAINS: 'alpha,beta,gamma', HYP_CHAINS_GAMMA_CUSTOMRPCURLS: origin.url },
      },
    )
    // Held messages are not judged, so no rate is read before the outage.
    await ferry.post('/v1/chains/beta/pause')
    const [stranded] = await send(1, { from: gamma, ...WELL_PAID })
    const others = await send(3, WELL_PAID)
    for (const message of [stranded, ...others]) await reaches(ferry, message, 'waiting', 'chain-paused')
    await origin.stop()
    await ferry.post('/v1/chains/beta/resume')

    await devnet.waitForDelivery(others)
    await ferry.waitFor(
      'it to wait for a reason of its own',
      async () => (await reaches(ferry, stranded, 'waiting')).reason !== 'chain-paused',
    )
    await devnet.waitForDelivery(await send(1, WELL_PAID))
    expect(await devnet.beta.delivered(stranded)).toBe(false)
    await origin.start()
    await devnet.waitForDelivery(stranded)
  })

  test('that refuses only transactions loses its destination to a replica with another', async (context) => {
    const { deployment, proxy, key, send, start } = await spenderFor(context, devnet)
    const refusals = proxy.add(refuse, { method: SEND })
    const holder = await start()
    await deployment.leads(holder, 'submitter')
    const other = await start({}, { via: { beta: devnet.beta } })
    // Once the chains are spread evenly, only a stall can move this one.
    await deployment.spread()
    await deployment.leads(other, 'indexer', devnet.alpha)
    await deployment.leads(holder, 'submitter')

    const [message] = await send()
    await devnet.waitForDelivery(message, { timeoutMs: 100_000 })
    await deployment.leads(other, 'submitter')
    expect(refusals.hits).toBeGreaterThan(0)
    expect(await devnet.beta.settlement([key])).toMatchObject({ transactions: 1, delivered: [message.id] })
  })
})
