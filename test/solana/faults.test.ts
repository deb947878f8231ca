import { randomUUID } from 'node:crypto'
import { account, startDevnet, startProxy } from '@ferry/devnet'
import { carriedIds, keypairOf } from '@ferry/devnet/solana'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { ageReplicas } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'

const SEND = 'sendTransaction'
const NOTHING_WASTED = { duplicates: [], failed: [], lostToRivals: [], reverted: [] }

describe.concurrent('Solana under faults', { timeout: 240_000 }, () => {
  let devnet
  let unused

  beforeAll(async () => {
    devnet = await startDevnet({ solana: [{}, {}, {}] })
    unused = [...devnet.solanaChains]
  })
  afterAll(() => devnet.stop())

  /** Relayers between alpha and a Solana chain that no other test uses, with their own Redis and key. */
  async function deploymentFor({ onTestFinished }) {
    const { alpha } = devnet
    const solana = unused.shift()
    const signer = account(randomUUID())
    const payer = keypairOf(signer.key)
    await alpha.setBalance(signer)
    solana.setBalance(payer)
    const redis = await devnet.startRedis()
    const [inbound, outbound] = [[], []]
    const leaseKey = (role, chain) => `{ferry}:lease:${role}:${chain.domainId}`

    return {
      solana,
      redis,

      async proxy() {
        const proxy = await startProxy(solana.url)
        onTestFinished(() => proxy.stop())
        return proxy
      },

      async start(via = solana) {
        const ferry = await devnet.startFerry({
          ready: false,
          env: { HYP_DEFAULTSIGNER_KEY: signer.key, HYP_RELAYCHAINS: `alpha,${solana.name}` },
          config: { redisUrl: redis.url, chains: { [solana.name]: { rpcUrls: [{ http: via.url }] } } },
        })
        onTestFinished(() => ferry.killGroup())
        return ferry
      },

      /** Sends `count` messages each way, and returns those that go to Solana. */
      async send(count) {
        outbound.push(...(await solana.dispatchMany({ to: alpha, count })))
        const messages = await alpha.dispatchMany({ to: solana, count })
        inbound.push(...messages)
        return messages
      },

      /** A replica's name includes its pid. */
      leads: (ferry, chain = solana) =>
        ferry.waitFor('it to be the submitter', async () =>
          (await redis.command('get', leaseKey('submitter', chain))).includes(`-${ferry.pid}-`),
        ),

      /** Saves the wait for a dead replica's leases and offers to expire. */
      expireLeases: () =>
        redis.command(
          'del',
          '{ferry}:candidates',
          ...[alpha, solana].flatMap((chain) =>
            ['indexer', 'submitter'].map((role) => leaseKey(role, chain)),
          ),
        ),

      /** The signature of each broadcast for a message. */
      broadcastsOf: ({ id }) =>
        solana.node.received
          .filter((sent) => carriedIds(sent, solana.mailbox).includes(id))
          .map(({ signature }) => signature),

      /** From the chains alone: the key delivered all that was sent, and paid for nothing else. */
      async expectPaidOnce() {
        await devnet.waitForDelivery([...inbound, ...outbound], { timeoutMs: 120_000 })
        for (const [settlement, sent] of [
          [await solana.settlement([payer]), inbound],
          [await alpha.settlement([signer]), outbound],
        ]) {
          expect(settlement).toMatchObject(NOTHING_WASTED)
          expect(settlement.delivered.toSorted()).toEqual(sent.map(({ id }) => id).toSorted())
        }
      },
    }
  }

  test('kill -9 loses nothing and pays once, at whichever step it strikes', async (context) => {
    const deployment = await deploymentFor(context)
    const proxy = await deployment.proxy()
    for (const { reachesChain, ...step } of [
      { method: ['getTransaction', 'getProgramAccounts'] },
      { method: SEND },
      { method: SEND, after: 2, reachesChain: true },
    ]) {
      await deployment.send(4)
      const starting = deployment.start(proxy)
      const crash = async (call, next) => {
        if (reachesChain) await next(call)
        await (await starting).kill()
        return 'reset'
      }
      const rule = proxy.add(crash, step)
      await (await starting).exited
      expect(rule.hits).toBeGreaterThan(0)
      rule.remove()
      await deployment.expireLeases()
    }
    await deployment.start(proxy)
    await deployment.expectPaidOnce()
  })

  test('an emptied Redis loses nothing, and nothing is paid for twice', async (context) => {
    const deployment = await deploymentFor(context)
    const { solana, redis } = deployment
    const ferry = await deployment.start()
    await deployment.send(4)
    await deployment.expectPaidOnce()

    // When the data goes, some deliveries are in blocks that are not final, and others never reached a block.
    // No block is made until the first have landed, so their blockhash cannot expire on a slow machine.
    solana.pause()
    await devnet.waitForDelivery(await deployment.send(4))
    solana.holdFinality()
    solana.resume()
    solana.node.dropNext = Number.POSITIVE_INFINITY
    for (const message of await deployment.send(4)) await reaches(ferry, message, 'submitted')
    await redis.kill()
    await redis.start({ empty: true })
    solana.node.dropNext = 0
    solana.releaseFinality()
    await deployment.expectPaidOnce()
    expect(ferry.running).toBe(true)
  })

  test('a second replica takes over the stored transactions, and signs no copy of them', async (context) => {
    const deployment = await deploymentFor(context)
    const { solana } = deployment
    const leader = await deployment.start()
    await deployment.leads(leader)
    const standby = await deployment.start()
    await standby.ready()
    // The chain with the lower domain id is the one that moves, so Solana stays with the first replica.
    await ageReplicas(deployment.redis, 2)
    await deployment.leads(standby, devnet.alpha)
    await deployment.leads(leader)
    await deployment.send(4)
    await deployment.expectPaidOnce()

    // With no new blocks, no blockhash expires however long the takeover takes.
    solana.pause()
    const release = solana.node.delayTransactions()
    const stranded = await deployment.send(4)
    const counts = () => stranded.map((message) => deployment.broadcastsOf(message).length)
    await leader.waitFor('each to be sent', () => !counts().includes(0))
    await leader.kill()
    await deployment.leads(standby)
    const before = counts()
    await standby.waitFor('it to rebroadcast each', () => counts().every((count, n) => count > before[n]))
    release()
    solana.resume()

    await deployment.send(4)
    await deployment.expectPaidOnce()
    for (const message of stranded) expect(new Set(deployment.broadcastsOf(message)).size).toBe(1)
  })
})
