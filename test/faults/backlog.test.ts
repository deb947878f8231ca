import { startDevnet, waitFor } from '@ferry/devnet'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { deploymentFor } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'

/** A worker takes 1,024 messages at once. In order of arrival, 576 would be done before it came to the last. */
const BACKLOG = 1_600
const REVERTING = 100

describe('a backlog', () => {
  let devnet

  beforeAll(async () => {
    devnet = await startDevnet()
  })
  afterAll(() => devnet.stop())

  test('message that is out of retries is parked, outlives pruning, and goes when it is unparked', async (context) => {
    const deployment = await deploymentFor(context, devnet)
    const ferry = await deployment.start({ config: { maxMessageRetries: 1, retention: { seconds: 0 } } })
    const isPruned = ({ id }) =>
      ferry.waitFor(
        'the pruner',
        async () => (await deployment.redis.command('exists', `{ferry}:m:${id}`)) === '0',
      )
    await deployment.recipient.write('revertWith', ['not yet'])
    const [parked] = await deployment.send()
    await reaches(ferry, parked, 'parked', 'delivery-reverts')

    await deployment.recipient.write('accept')
    await deployment.deliver()
    await isPruned(deployment.sent.at(-1))
    await reaches(ferry, parked, 'parked')
    expect(await devnet.beta.delivered(parked)).toBe(false)
    expect((await ferry.post('/v1/messages/unpark', { ids: [parked.id] })).status).toBe(200)
    await deployment.expectPaidOnce()
  })

  test('of finished messages leaves no key behind once it is pruned', async (context) => {
    const deployment = await deploymentFor(context, devnet)
    await deployment.start({ config: { retention: { seconds: 1 } } })
    await devnet.alpha.dispatch({ to: 404 })
    await deployment.deliver(60)
    // One of each for a deployment or a chain, and none grows with history but the tree.
    const lasting =
      /^\{ferry\}:(meta|clock|setup|controls|replicas|candidates|assignment|fences|cursors|submitters|(lease|tree|journal):.*)$|\}:(meta|id|pc|events|marker|stalled-check)$/
    // Totals outlive retention by design: one for the deployment, or for each day or hour.
    const totals =
      /^\{ferry\}:(validatorSets|(shares:)?costs:\d{4}-\d\d-\d\d|spent:\d{4}-\d\d-\d\d:\d+|activity:\d+|minutes:\d+:\d+|delivered)$/
    // Each paymaster's count of income keeps a fixed number of its newest payments.
    const income = /^\{ferry\}:income-(ledgers|recent:\d+\|0x[0-9a-f]+)$/
    let leftovers = []
    const isClean = async () => {
      leftovers = (await deployment.redis.command('keys', '*'))
        .split('\n')
        .filter((key) => ![lasting, totals, income].some((kept) => kept.test(key)))
      return leftovers.length === 0
    }
    await waitFor('Redis to be clean', isClean, { intervalMs: 500, explain: () => leftovers.join('\n') })
    await deployment.expectPaidOnce()
  })

  // It comes last, so that the other tests need not index its messages.
  test('of undeliverable messages lets a new one go first', { timeout: 300_000 }, async () => {
    const { alpha: origin, beta: to } = devnet
    const [redis, rpc] = await Promise.all([devnet.startRedis(), devnet.proxy(to)])
    const chains = { alpha: { index: { from: (await origin.blockNumber()) + 1 } } }
    const start = (roles) => devnet.startFerry({ config: { redisUrl: redis.url, roles, chains } })
    const list = (state) => `{ferry}:in:${state}:${to.domainId}`
    const size = async (state) => Number(await redis.command('zcard', list(state)))
    const until = (what, condition) => waitFor(what, condition, { timeoutMs: 240_000, intervalMs: 500 })
    const reverting = await to.deploySwitchableRecipient(await to.deploy('NoopIsm'))
    await reverting.write('revertWith', ['never'])

    const [api, first] = await Promise.all([start('indexer,api'), start('worker,submitter')])
    const bulk = { to, leaf: false, perTransaction: 500, body: 'x' }
    const backlog = [
      ...(await origin.dispatchMany({ ...bulk, count: REVERTING, recipient: reverting })),
      // With no leaf, these cannot pass the default multisig. Their records are not packed, so the lists below hold them.
      ...(await origin.dispatchMany({ ...bulk, count: BACKLOG - REVERTING })),
    ]
    // Those that revert come back as retries, which the ready list scores from 1e13 up.
    await until(
      'the backlog to be tried',
      async () =>
        Number(await redis.command('zcard', '{ferry}:all')) === BACKLOG &&
        (await size('waiting')) >= BACKLOG - REVERTING &&
        (await redis.command('zcount', list('ready'), '-inf', '(1e13')) === '0',
    )
    await first.stop()

    // The worst order: all of it is due again, and the new message joins the line last.
    const retried = await api.post('/message_retry', [{ destinationdomain: to.domainId }])
    expect(retried.body.matched).toBe(BACKLOG)
    const fresh = await origin.dispatch({ to })
    await devnet.waitForCheckpoints()
    await reaches(api, fresh, 'pending')
    expect(await size('pending')).toBe(BACKLOG + 1)

    // A worker begins on a message by asking the destination about its id.
    let asked = ''
    const listening = rpc.add(
      (call, next) => {
        asked += JSON.stringify(call.params)
        return next(call)
      },
      { method: 'eth_call' },
    )
    await start('worker')
    await until('the ready ones', async () => (await size('ready')) === REVERTING + 1)
    listening.remove()
    expect(asked).toContain(fresh.id.slice(2))
    const earlier = asked.slice(0, asked.indexOf(fresh.id.slice(2)))
    expect(backlog.filter(({ id }) => earlier.includes(id.slice(2))).length).toBeLessThan(BACKLOG / 4)
    expect(await redis.command('zrange', list('ready'), '0', '0')).toBe(fresh.id)

    await start('submitter')
    await to.waitForDelivery(fresh)
    expect(await to.settlement([devnet.relayer])).toMatchObject({ transactions: 1, delivered: [fresh.id] })
  })
})
