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

  test('loses nothing and pays once, at whichever step it strikes', async (context) => {
    const deployment = await deploymentFor(context, devnet)
    const via = { alpha: await deployment.proxy(devnet.alpha), beta: await deployment.proxy() }
    const steps = [
      { chain: 'alpha', method: 'eth_getLogs' },
      { chain: 'beta', method: 'eth_estimateGas' },
      { chain: 'beta', method: SEND },
      { chain: 'beta', method: SEND, reachesChain: true },
      { chain: 'beta', method: SEND, after: 2 },
      { chain: 'beta', method: SEND, after: 2, reachesChain: true },
      { chain: 'beta', method: 'eth_getTransactionReceipt', after: 1 },
    ]
    for (const step of steps) {
      await deployment.send(32)
      const starting = deployment.start({ via, ready: false })
      await crashAt(via[step.chain], step, async () => (await starting).kill())
      await deployment.expireLeases()
    }
    await deployment.start({ via })
    await deployment.expectPaidOnce()
  })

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
