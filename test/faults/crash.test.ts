import { startDevnet } from '@ferry/devnet'
import { afterAll, beforeAll, describe, test } from 'vitest'
import { BUILT_IN, deploymentFor } from '../support/deployments.ts'

const SEND = 'eth_sendRawTransaction'

/** Ends Ferry at its next call of `method`, before or after the chain has had it. */
function crashAt(proxy, { method, after = 0, reachesChain = false }, crash) {
  return new Promise((resolve) => {
    const fault = async (call, next) => {
      if (reachesChain) await next(call)
      resolve(await crash())
      return 'reset'
    }
    proxy.add(fault, { method, after, times: 1 })
  })
}

describe.concurrent('kill -9 in a burst', { timeout: 240_000 }, () => {
  let devnet

  beforeAll(async () => {
    // With a block each second, transactions are in the pool when Ferry dies.
    devnet = await startDevnet({ chains: [{}, { mining: 1, gasLimit: 100_000_000 }] })
  })
  afterAll(() => devnet.stop())

  test('loses nothing when it takes the built-in Redis with it', async (context) => {
    const deployment = await deploymentFor(context, devnet, { redis: BUILT_IN })
    const via = { beta: await deployment.proxy() }
    let config = {}
    for (const reachesChain of [false, true]) {
      const ferry = await deployment.start({ via, config })
      config = { db: ferry.db }
      const crashed = crashAt(via.beta, { method: SEND, after: 1, reachesChain }, () => ferry.killGroup())
      await deployment.send(24)
      await crashed
    }
    await deployment.start({ via, config })
    await deployment.expectPaidOnce()
  })
})
