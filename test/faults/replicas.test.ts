import { account, runFerry, startDevnet, WallClock } from '@ferry/devnet'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { deploymentFor, logs } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'

const ROLES = ['indexer', 'submitter']

describe.concurrent('replicas', { timeout: 240_000 }, () => {
  let devnet

  beforeAll(async () => {
    devnet = await startDevnet({ chains: [{}, { mining: 1, gasLimit: 100_000_000 }, {}, {}] })
  })
  afterAll(() => devnet.stop())

  test('share the chains evenly, and hand them over in traffic with no gap or duplicate', async (context) => {
    const chains = devnet.chains
    const to = devnet.beta
    const deployment = await deploymentFor(context, devnet)
    const start = () =>
      deployment.start({ env: { HYP_RELAYCHAINS: chains.map(({ name }) => name).join(',') } })
    const holds = (ferry, held) =>
      Promise.all(held.flatMap((chain) => ROLES.map((role) => deployment.leads(ferry, role, chain))))
    const first = await start()
    // The admin API loads on its first request. In the middle of traffic, on a busy machine, that outlasts an offer.
    await first.get('/v1/status')
    await holds(first, chains)
    const second = await start()

    let sending = true
    const traffic = (async () => {
      // The backlog is kept short, as a busy machine can send far faster than it relays.
      for (const underway = []; sending; ) {
        underway.push(await deployment.send(3))
        if (underway.length > 20) await devnet.waitForDelivery(underway.shift())
      }
    })()
    await first.waitFor(
      'a delivery',
      async () => (await to.audit(deployment.signers[0])).delivered.length > 0,
    )
    await deployment.spread()
    await Promise.all([holds(second, chains.slice(0, 2)), holds(first, chains.slice(2))])
    await deployment.deliver()
    const { stdout } = await runFerry(['status', '--url', first.url])
    expect(stdout).toMatch(new RegExp(`^beta( +\\S+-${second.pid}-\\S+){2}$`, 'm'))
    expect(stdout).toMatch(new RegExp(`^gamma( +\\S+-${first.pid}-\\S+){2}$`, 'm'))
    // Each lease was taken once by each replica that has held it, and given up with no fault.
    const taken = async (ferry) => (await ferry.metrics()).sum('ferry_lease_acquisitions_total')
    expect([await taken(first), await taken(second)]).toEqual([8, 4])
    expect(first.logs.filter(({ msg }) => /another replica's turn/.test(msg))).toHaveLength(4)

    await second.stop()
    await holds(first, chains)
    sending = false
    await traffic
    // It also finds any transaction that a gap in the nonces has left unmined.
    await deployment.expectPaidOnce()
  })

  test('a holder that gets its lease back does not count again what another has finished', async (context) => {
    const to = devnet.chain('chain4')
    const deployment = await deploymentFor(context, devnet, { to })
    const [signer] = deployment.signers
    const funds = await to.balance(signer)
    const api = await deployment.start({ args: ['--roles', 'indexer,worker,api'] })
    const sender = await deployment.start({ args: ['--roles', 'submitter'] })
    await to.setMining('manual')
    const [message] = await deployment.send()
    await sender.waitFor('the broadcast', async () => (await to.audit(signer)).unmined.length > 0)

    // A replica with both roles takes the chain at once.
    const other = await deployment.start()
    await deployment.leads(other, 'submitter')
    await to.mine()
    await to.setMining('auto')
    await reaches(api, message, 'final')
    await other.stop()
    await reaches(api, (await deployment.send())[0], 'final')
    await deployment.expectPaidOnce()
    const { chains } = (await api.get('/v1/status')).body
    const { spend } = chains.find(({ name }) => name === to.name)
    expect(BigInt(spend.today)).toBe(funds - (await to.balance(signer)))
  })

  test('each role does its own step and no other', async (context) => {
    const deployment = await deploymentFor(context, devnet)
    const start = (roles, env) => deployment.start({ args: ['--roles', roles], env })
    const keyless = { HYP_DEFAULTSIGNER_KEY: undefined }
    const [api, [message]] = await Promise.all([start('api', keyless), deployment.send()])
    const path = `/v1/messages/${message.id}`
    expect((await api.get(path)).status).toBe(404)

    const indexer = await start('indexer', keyless)
    await reaches(api, message, 'pending')
    expect((await indexer.get(path)).status).toBe(404)
    await start('worker')
    await reaches(api, message, 'ready')
    expect(await deployment.redis.command('keys', '*lease:submitter*')).toBe('')
    expect(await devnet.beta.delivered(message)).toBe(false)
    await start('submitter')
    await deployment.send(10)
    await deployment.expectPaidOnce()
  })

  test('several keys each send in their own lane, and one without funds holds up nothing', async (context) => {
    const deployment = await deploymentFor(context, devnet, { keys: 4 })
    const [broke, ...funded] = deployment.signers
    await devnet.beta.setBalance(broke, 0n)
    // One key would be enough for messages that became ready a few at a time, so all are ready before any is sent.
    const preparer = await deployment.start({ args: ['--roles', 'indexer,worker,api'] })
    for (const message of await deployment.send(48)) await reaches(preparer, message, 'ready')
    await Promise.all([deployment.start(), deployment.start()])
    await deployment.expectPaidOnce()
    for (const signer of funded) expect((await devnet.beta.audit(signer)).delivered.length).toBeGreaterThan(0)
  })

  test('deployments that split the destinations each deliver their own, and skip the rest', async (context) => {
    const destinations = [devnet.beta, devnet.chain('gamma')]
    const shards = await Promise.all(destinations.map((to) => deploymentFor(context, devnet, { to })))
    const recipientaddress = shards.map(({ recipient }) => recipient.address)
    const [ferry] = await Promise.all(
      shards.map((shard, at) =>
        shard.start({
          env: { HYP_RELAYCHAINS: 'alpha,beta,gamma' },
          config: { whitelist: [{ destinationdomain: destinations[at].domainId, recipientaddress }] },
        }),
      ),
    )
    const [, [foreign]] = await Promise.all(shards.map((shard) => shard.send(3)))
    await Promise.all(shards.map((shard) => shard.expectPaidOnce()))
    await reaches(ferry, foreign, 'skipped', 'not-whitelisted')
  })

  test('steps of the clock stop nothing, and a rollout after one delivers what the old rules held', async (context) => {
    const gamma = devnet.chain('gamma')
    const deployment = await deploymentFor(context, devnet, { to: gamma })
    const clock = new WallClock()
    const options = { nodeArgs: clock.nodeArgs, chain: { spendLimit: { perDay: `${10n ** 18n}` } } }
    const old = await deployment.start({ ...options, config: { blacklist: [{ bodyRegex: '^dead' }] } })
    const send = (body) => devnet.alpha.dispatch({ to: gamma, recipient: deployment.recipient, body })
    const held = await send('0xdead')
    await reaches(old, held, 'skipped', 'blacklisted')

    // Each step leaves the UTC day.
    let spent = 0n
    for (const hours of [25, -25]) {
      clock.setOffset(hours * 3_600_000)
      await logs(old, hours > 0 ? /behind this host/ : /ahead of this host/)
      await deployment.recipient.write('revertWith', ['not yet'])
      const message = await send(`after ${hours} hours`)
      await reaches(old, message, 'waiting', 'delivery-reverts')
      await deployment.recipient.write('accept')
      spent += BigInt((await reaches(old, message, 'final')).spent.wei)
      const { chains } = (await old.get('/v1/status')).body
      expect(chains.find(({ name }) => name === gamma.name).spend.today).toBe(`${spent}`)
    }

    const ferry = await deployment.start(options)
    await logs(ferry, /ahead of this host/)
    await old.stop()
    await reaches(ferry, held, 'final')
  })

  test('two deployments on one Redis are told so, and redisPrefix separates them', async (context) => {
    const gamma = devnet.chain('gamma')
    const first = await deploymentFor(context, devnet, { to: gamma })
    const second = await deploymentFor(context, devnet, { to: gamma, redis: first.redis })
    const ferry = await first.start()

    const stranger = await first.start({ env: { HYP_RELAYCHAINS: 'beta,chain4' }, ready: false })
    expect(await stranger.exited).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/another deployment's data.*redisPrefix/),
    })

    const otherKey = await first.start({ env: { HYP_DEFAULTSIGNER_KEY: account('another key').key } })
    await Promise.all([ferry, otherKey].map((one) => logs(one, /has other signers.*redisPrefix/)))
    await otherKey.stop()
    const otherRules = await second.start()
    await logs(otherRules, /has other chains, filters or gas rules.*redisPrefix/)
    await otherRules.stop()

    const apart = await second.start({ config: { redisPrefix: 'second' } })
    await Promise.all([first.send(5), second.send(5)])
    await Promise.all([first.expectPaidOnce(), second.expectPaidOnce()])
    expect(apart.tail(1_000)).not.toMatch('shares this Redis')
  })
})
