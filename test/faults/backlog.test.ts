import { startDevnet, waitFor } from '@ferry/devnet'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { deploymentFor } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'

const BACKLOG = 10_000
const LONG = { timeoutMs: 240_000, intervalMs: 500 }

// One at a time: sending the 10,000 keeps this process, and so its validators, too busy to serve another test.
describe('a backlog', () => {
  let devnet

  beforeAll(async () => {
    devnet = await startDevnet({ chains: [{}, {}, {}, {}] })
  })
  afterAll(() => devnet.stop())

  test('of 10,000 undeliverable messages lets a new one go first', { timeout: 300_000 }, async () => {
    const [origin, to] = [devnet.chain('gamma'), devnet.chain('chain4')]
    const redis = await devnet.startRedis()
    const start = (roles) =>
      devnet.startFerry({ config: { redisUrl: redis.url, roles }, env: { HYP_RELAYCHAINS: 'gamma,chain4' } })
    const list = (state) => `{ferry}:in:${state}:${to.domainId}`
    const size = async (state) => Number(await redis.command('zcard', list(state)))
    const reverting = await to.deploySwitchableRecipient(await to.deploy('NoopIsm'))
    await reverting.write('revertWith', ['never'])

    const [, first] = await Promise.all([start('indexer'), start('worker,submitter')])
    const bulk = { to, leaf: false, perTransaction: 500, body: 'x' }
    await origin.dispatchMany({ ...bulk, count: 1_000, recipient: reverting })
    // With no leaf, these cannot pass the default multisig. Their records are not packed, so the lists below hold them.
    await origin.dispatchMany({ ...bulk, count: BACKLOG - 1_000 })
    // Those that revert come back as retries, which the ready list scores from 1e13 up.
    const tried = async () =>
      Number(await redis.command('zcard', '{ferry}:all')) === BACKLOG &&
      (await size('waiting')) >= BACKLOG - 1_000 &&
      (await redis.command('zcount', list('ready'), '-inf', '(1e13')) === '0'
    await waitFor('the backlog to be tried', tried, LONG)
    await first.stop()

    // The worst order: all of it is due again, and the new message joins the line last.
    const api = await start('api')
    expect((await api.post('/message_retry', [{ destinationdomain: to.domainId }])).body.matched).toBe(
      BACKLOG,
    )
    const fresh = await origin.dispatch({ to })
    await devnet.waitForCheckpoints()
    await reaches(api, fresh, 'pending')
    expect(await size('pending')).toBe(BACKLOG + 1)
    await start('worker,submitter')
    await to.waitForDelivery(fresh)

    const { timeline } = await reaches(api, fresh, 'final')
    const sentAt = new Date(timeline.find(({ state }) => state === 'submitted').at).getTime()
    const triedBefore = Number(await redis.command('zcount', list('waiting'), '-inf', `${sentAt}`))
    expect(triedBefore).toBeLessThan(BACKLOG / 2)
    expect(await to.settlement([devnet.relayer])).toMatchObject({ transactions: 1, delivered: [fresh.id] })
  })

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
      /^\{ferry\}:(meta|controls|replicas|candidates|assignment|fences|cursors|submitters|(lease|tree|journal):.*)$|\}:(meta|id|pc|events|marker|stalled-check)$/
    // Totals outlive retention by design: one for the deployment, or for each day or hour.
    const totals = /^\{ferry\}:(validatorSets|costs:\d{4}-\d\d-\d\d|spent:\d{4}-\d\d-\d\d:\d+|activity:\d+)$/
    let leftovers = []
    const isClean = async () => {
      leftovers = (await deployment.redis.command('keys', '*'))
        .split('\n')
        .filter((key) => !lasting.test(key) && !totals.test(key))
      return leftovers.length === 0
    }
    await waitFor('Redis to be clean', isClean, { intervalMs: 500, explain: () => leftovers.join('\n') })
    await deployment.expectPaidOnce()
  })
})
