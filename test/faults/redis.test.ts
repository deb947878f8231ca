import { setTimeout as sleep } from 'node:timers/promises'
import { faults, startDevnet, waitFor } from '@ferry/devnet'
import { parseTransaction } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { answers, deploymentFor, logs, warnings } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'

const SEND = 'eth_sendRawTransaction'

let devnet

beforeAll(async () => {
  devnet = await startDevnet({ chains: [{}, {}, {}] })
})
afterAll(() => devnet.stop())

async function restart(redis, how) {
  await redis.kill()
  await redis.start(how)
}

/** A running deployment that is in the middle of a burst. */
async function busyDeployment(context) {
  const deployment = await deploymentFor(context, devnet)
  const ferry = await deployment.start()
  await deployment.send(24)
  await ferry.waitFor('a first delivery', async () => (await deployment.recipient.read('handled')) > 0n)
  return { deployment, ferry, redis: deployment.redis }
}

describe.concurrent('while Ferry runs, Redis', { timeout: 240_000 }, () => {
  test('is away for 30 s, which fails the health checks and is logged once', async (context) => {
    const { deployment, ferry, redis } = await busyDeployment(context)
    await redis.kill()
    await deployment.send(10)
    await answers(ferry, '/readyz', 503)
    await sleep(30_000)
    await answers(ferry, '/healthz', 503)
    await redis.start()
    await deployment.expectPaidOnce()
    await answers(ferry, '/healthz', 200)
    await logs(ferry, /^Redis: recovered/)
    expect(warnings(ferry).filter((line) => !line.startsWith('Signer'))).toEqual([
      expect.stringMatching(/^Redis: it does not answer/),
    ])
  })

  test('restarts, stops answering, and restarts again', async (context) => {
    const { deployment, ferry, redis } = await busyDeployment(context)
    await redis.kill()
    await logs(ferry, /^Redis: it does not answer/)
    await redis.start()
    await deployment.deliver(5)
    await logs(ferry, /^Redis: recovered/)
    const before = warnings(ferry).length
    redis.freeze()
    await deployment.send(5)
    await ferry.waitFor('it to notice', () => warnings(ferry).length > before)
    redis.thaw()
    await deployment.deliver()
    await restart(redis)
    await deployment.send(5)
    await deployment.expectPaidOnce()
  })

  test('is full, and Ferry neither skips a message nor hammers it', async (context) => {
    const { deployment, ferry, redis } = await busyDeployment(context)
    await redis.command('config', 'set', 'maxmemory', '1')
    await deployment.send(10)
    await logs(ferry, /^Redis: it is full/)
    const refusals = async () =>
      Number(/errorstat_OOM:count=(\d+)/.exec(await redis.command('info', 'errorstats'))[1])
    const startedAt = performance.now()
    const before = await refusals()
    await sleep(4_000)
    const refused = (await refusals()) - before
    // The window is measured, since a busy machine stretches it.
    expect(refused / ((performance.now() - startedAt) / 1_000)).toBeLessThan(75)
    await redis.command('config', 'set', 'maxmemory', '0')
    await deployment.expectPaidOnce()
    expect(warnings(ferry).filter((line) => /full|OOM/.test(line))).toHaveLength(1)
  })

  test('comes back empty, and Ferry rebuilds its records and its tree', async (context) => {
    const { deployment, ferry, redis } = await busyDeployment(context)
    const { recipient } = deployment
    await deployment.expectPaidOnce()
    const byRoot = await devnet.multisigIsm(devnet.beta, 'merkleRoot', 2)
    await recipient.write('setInterchainSecurityModule', [byRoot.address])
    await recipient.write('revertWith', ['not yet'])
    await reaches(ferry, (await deployment.send(5)).at(-1), 'waiting', 'delivery-reverts')
    await redis.kill()
    await recipient.write('accept')
    await deployment.send(5)
    await redis.start({ empty: true })
    await logs(ferry, /Redis has lost its data/)
    await deployment.expectPaidOnce()
    await reaches(ferry, deployment.sent[0], 'final')

    // No connection breaks this time.
    await redis.command('flushall')
    await deployment.send(5)
    await deployment.expectPaidOnce()
  })

  test('is emptied behind a frozen holder, which must not bring back what another has sent since', async (context) => {
    const deployment = await deploymentFor(context, devnet)
    const proxy = await deployment.proxy()
    proxy.add(faults.swallowSend(), { method: SEND })
    const nonces = new Set()
    proxy.onCall = ({ method, params }) => method === SEND && nonces.add(parseTransaction(params[0]).nonce)
    const old = await deployment.start({ via: { beta: proxy }, chain: { maxBatchSize: 1 } })
    for (const message of await deployment.send(6)) await reaches(old, message, 'submitted')
    await waitFor('the broadcasts', () => nonces.size === 6)
    // It freezes while it awaits an answer. Between proving its lease and broadcasting, nothing could stop it.
    proxy.onCall = ({ method }) => {
      if (method !== SEND) return
      proxy.onCall = undefined
      old.freeze()
    }
    await waitFor('a resend', () => !proxy.onCall)
    await deployment.redis.command('flushall')
    const successor = await deployment.start()
    await deployment.expectPaidOnce()
    await successor.stop()

    proxy.clear()
    old.thaw()
    await deployment.send()
    await deployment.expectPaidOnce()
  })

  test('holds a submitted message and no transaction for it, and the message is sent again', async (context) => {
    const deployment = await deploymentFor(context, devnet)
    const proxy = await deployment.proxy()
    const swallowing = proxy.add(faults.swallowSend(), { method: SEND })
    const first = await deployment.start({ via: { beta: proxy } })
    await deployment.send(2)
    await first.waitFor('a transaction', () => swallowing.hits > 0)
    await first.killGroup()
    await deployment.redis.command('del', `{ferry}:transactions:${devnet.beta.domainId}`)
    await deployment.expireLeases()

    const second = await deployment.start()
    await second.waitForLog(({ msg }) => msg.includes('lost their transaction'))
    await deployment.expectPaidOnce()
  })

  test('is emptied after a crash, while transactions wait behind a nonce gap', async (context) => {
    const deployment = await deploymentFor(context, devnet)
    const proxy = await deployment.proxy()
    const isFirst = ({ params }) => parseTransaction(params[0]).nonce === 0
    proxy.add(faults.swallowSend(), { method: SEND, when: isFirst })
    const old = await deployment.start({ via: { beta: proxy }, chain: { maxBatchSize: 1 } })
    await deployment.send(4)
    await waitFor(
      'the gap',
      async () => (await devnet.beta.audit(deployment.signers[0])).unmined.length === 3,
    )
    await old.kill()
    await deployment.redis.command('flushall')
    await deployment.start()
    await deployment.expectPaidOnce()
  })

  describe('loses transactions that are still in the pool', () => {
    const cases = {
      'by coming back empty': { replicas: 1, keepsOlderData: false, killsFerry: false },
      'by a rollback, under two replicas': { replicas: 2, keepsOlderData: true, killsFerry: false },
      'and Ferry is killed too': { replicas: 1, keepsOlderData: false, killsFerry: true },
    }

    test.sequential.for(Object.keys(cases))('%s', async (name, context) => {
      const { replicas, keepsOlderData, killsFerry } = cases[name]
      const gamma = devnet.chain('gamma')
      const deployment = await deploymentFor(context, devnet, { to: gamma })
      const { redis, signers } = deployment
      const ferries = await Promise.all(Array.from({ length: replicas }, () => deployment.start()))
      const [ferry] = ferries
      await deployment.deliver()
      const backup = redis.backUp()

      await gamma.setMining('manual')
      context.onTestFinished(() => gamma.setMining('auto'))
      const pooled = await deployment.send(20)
      for (const message of pooled) await reaches(ferry, message, 'submitted')
      await waitFor('the broadcasts', async () => (await gamma.audit(signers[0])).unmined.length >= 3)
      if (killsFerry) await ferry.kill()
      await restart(redis, keepsOlderData ? { backup } : { empty: true })

      // Only once Ferry has had its chance to send them again are they mined.
      if (killsFerry) ferries.push(await deployment.start())
      const isPutBack = async ({ id }) =>
        (await ferries.at(-1).get(`/v1/messages/${id}?live=false`)).body.state === 'submitted'
      // Whoever gets the lease either remembers the transactions, or waits for them.
      await waitFor(
        'the transactions to be noticed',
        async () =>
          ferries.some((replica) => warnings(replica).some((line) => /no record of/.test(line))) ||
          (await Promise.all(pooled.map(isPutBack))).every(Boolean),
      )
      await gamma.mine()
      await gamma.setMining('auto')
      await deployment.send(3)
      await deployment.expectPaidOnce()
    })
  })
})
