import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { faults, runFerry, startDevnet, tempFolder, waitFor } from '@ferry/devnet'
import { parseEther } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { deploymentFor, logs, warnings } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'
import { HUSH, receiverFor } from './receivers.ts'

let devnet
beforeAll(async () => {
  devnet = await startDevnet({ chains: [{}, {}, {}] })
})
afterAll(() => devnet?.stop())

const notifying = (receivers, more = {}) => ({
  config: { webhooks: receivers.map(({ webhook }) => webhook), webhookHoldSeconds: 1, ...more },
})

async function reloadWith(ferry, receivers) {
  const config = JSON.parse(readFileSync(ferry.configFile, 'utf8'))
  writeFileSync(ferry.configFile, JSON.stringify({ ...config, ...notifying(receivers).config }))
  expect((await ferry.post('/v1/reload')).body).toMatchObject({ ok: true, changed: ['webhooks'] })
}

const alertsIn = async (redis) => JSON.parse((await redis.command('get', '{ferry}:alerts')) || '{}')

/** A kill before this would repeat a notice, as the docs allow. */
const allSent = (redis) =>
  waitFor('the queues to empty', async () =>
    Object.values((await alertsIn(redis)).outboxes).every(({ queue }) => queue.length === 0),
  )

const holderAmong = (redis, ferries) =>
  waitFor('a replica to hold the lease', async () => {
    const token = await redis.command('get', '{ferry}:lease:webhooks')
    return ferries.find(({ pid }) => token.includes(`-${pid}-`))
  })

/** Waits until `ferry` has judged for longer than a condition takes to start or end. */
async function judges(ferry) {
  const progress = async () =>
    (await ferry.get('/healthz')).body.loops.find(({ name }) => name === 'webhooks')?.lastProgressAt
  const first = await ferry.waitFor('it to judge', progress)
  await ferry.waitFor('it to judge for a while', async () => (await progress()) > first + 3_000, {
    intervalMs: 250,
  })
}

const counted = async (ferry, position, outcome) =>
  (await ferry.metrics()).sum('ferry_webhook_notices_total', { webhook: `webhooks[${position}]`, outcome })

describe.concurrent('webhooks', () => {
  test('an empty key is told once in each format, over replicas, a kill and a restart, and so is its end', async (context) => {
    const deployment = await deploymentFor(context, devnet)
    const { redis, signers } = deployment
    const receivers = await Promise.all(
      ['json', 'slack', 'discord', 'pagerduty'].map((format) =>
        receiverFor(context, format, ['FerrySignerBlocked']),
      ),
    )
    const [json, slack, discord, pagerduty] = receivers
    await devnet.beta.setBalance(signers[0], 0n)
    const pair = await Promise.all([1, 2].map(() => deployment.start(notifying(receivers))))
    await deployment.send(3)
    await Promise.all(receivers.map((receiver) => receiver.takes(1)))
    await allSent(redis)

    const killed = await holderAmong(redis, pair)
    await killed.kill()
    const survivor = pair.find((ferry) => ferry !== killed)
    await judges(survivor)
    await survivor.stop()
    const late = await receiverFor(context, 'json', ['FerrySignerBlocked', 'FerryBalanceLow'])
    await deployment.expireLeases()
    const restarted = await deployment.start(notifying([...receivers, late]))
    await late.hears('FerrySignerBlocked beta firing')
    await late.hears('FerryBalanceLow beta firing')
    await judges(restarted)
    expect(receivers.map(({ requests }) => requests.length)).toEqual([1, 1, 1, 1])

    await devnet.beta.setBalance(signers[0], parseEther('1000'))
    await Promise.all(receivers.map((receiver) => receiver.takes(2)))
    await late.hears('FerryBalanceLow beta resolved')
    await deployment.expectPaidOnce()
    await judges(restarted)

    const notice = {
      id: expect.any(String),
      type: 'FerrySignerBlocked',
      chain: 'beta',
      at: expect.stringMatching(/Z$/),
    }
    const summary = expect.stringMatching(
      new RegExp(`^Signer ${signers[0].address} cannot send on beta`, 'i'),
    )
    expect(json.taken).toEqual([
      { ...notice, status: 'firing', summary, remedy: expect.stringContaining('Fund') },
      { ...notice, status: 'resolved', summary: 'The keys on beta can send again.', remedy: '' },
    ])
    const titles = ['FIRING', 'RESOLVED'].map((status) => `${status} FerrySignerBlocked`)
    expect(slack.taken.map(({ text }) => text.split('\n')[0])).toEqual(titles)
    expect(discord.taken.map(({ content }) => content.split('\n')[0])).toEqual(titles)
    const { dedup_key } = pagerduty.taken[0]
    expect(pagerduty.taken).toMatchObject([
      { event_action: 'trigger' },
      { event_action: 'resolve', dedup_key },
    ])
  })

  test('a flood makes one notice, which a failing receiver gets again with no other held up and no URL shown', async (context) => {
    const deployment = await deploymentFor(context, devnet)
    const receivers = await Promise.all(
      Array.from({ length: 5 }, () => receiverFor(context, 'json', ['FerryAppMessagesParked'])),
    )
    const [hanging, dead, flaky, refusing, working] = receivers
    hanging.faults = Array(99).fill('hang')
    await dead.server.stop()
    flaky.faults = [
      [429, `Slow down on /${HUSH}`, { 'retry-after': '3' }],
      [307, '', { location: `${working.server.url}/moved` }],
    ]
    refusing.faults = [[400, `Bad request to /${HUSH}`]]
    const metricAppContexts = [
      { name: 'mine', matchingList: [{ recipientAddress: deployment.recipient.address }] },
    ]
    const first = await deployment.start(notifying(receivers, { metricAppContexts, maxMessageRetries: 0 }))
    await deployment.recipient.write('panic')
    const flood = await deployment.send(40)
    await flaky.hears('FerryAppMessagesParked beta firing')
    await logs(first, /^webhooks\[3\]: it answered HTTP 400, so FerryAppMessagesParked is dropped/)

    expect(flaky.requests.map(({ text }) => text)).toEqual(Array(3).fill(flaky.requests[0].text))
    expect(flaky.requests[1].at - flaky.requests[0].at).toBeGreaterThan(2_800)
    await waitFor('the notice to be counted', async () => (await counted(first, 2, 'sent')) === 1)
    expect([await counted(first, 2, 'failed'), await counted(first, 3, 'dropped')]).toEqual([2, 1])
    expect(warnings(first)).toContainEqual(
      expect.stringMatching(/^webhooks\[1\]: it cannot be reached \(ECONNREFUSED\)/),
    )
    expect((await first.get('/healthz')).status).toBe(200)
    const pages = await Promise.all(
      ['/metrics', '/healthz', '/v1/status', '/v1/audit'].map((path) => first.get(path)),
    )
    for (const message of flood) await reaches(first, message, 'parked')
    expect(await first.stop()).toBe(0)

    const second = await deployment.start(notifying(receivers, { metricAppContexts }))
    await deployment.recipient.write('accept')
    await second.post('/v1/messages/unpark', { ids: flood.map(({ id }) => id) })
    await deployment.expectPaidOnce()
    await working.hears('FerryAppMessagesParked beta resolved')
    await dead.server.start()
    await dead.takes(2)
    const both = ['firing', 'resolved'].map((status) => `FerryAppMessagesParked beta ${status}`)
    expect([working.heard(), dead.heard()]).toEqual([both, both])
    expect(new Set(hanging.requests.map(({ body }) => body.id))).toEqual(new Set([working.taken[0].id]))
    expect(refusing.requests).toHaveLength(1)

    const readStrings = `local all = {}
      for _, key in ipairs(redis.call('keys', '*')) do
        local read = ({ string = 'get', hash = 'hgetall' })[redis.call('type', key).ok]
        all[#all + 1] = { key, read and redis.call(read, key) }
      end
      return all`
    const stored = await deployment.redis.command('eval', readStrings, '0')
    expect(stored).toContain('outboxes')
    const seen = JSON.stringify([first.logs, second.logs, pages.map(({ text }) => text), stored])
    expect(seen).not.toContain(HUSH)
    for (const { server } of receivers) expect(seen).not.toContain(new URL(server.url).host)
  })

  test('a chain that stays away is not resolved by a restart, and is by its removal', async (context) => {
    const deployment = await deploymentFor(context, devnet)
    const receiver = await receiverFor(context, 'json', ['FerryChainUnreachable'])
    const gamma = await deployment.proxy(devnet.chain('gamma'))
    const options = notifying([receiver], { chains: { gamma: { rpcUrls: [{ http: gamma.url }] } } })
    const withGamma = { ...options, env: { HYP_RELAYCHAINS: 'alpha,beta,gamma' } }
    const ofGamma = () => receiver.taken.filter(({ chain }) => chain === 'gamma')
    gamma.add(faults.rpcError('@everyone <!channel> [claim](https://evil.example)'))
    const first = await deployment.start({ ...withGamma, config: { ...options.config, webhooks: [] } })
    await first.waitFor("the RPC's words", async () =>
      (await first.get('/v1/status')).text.includes('everyone'),
    )
    await reloadWith(first, [receiver])
    await receiver.hears('FerryChainUnreachable gamma firing')
    await first.stop()

    const second = await deployment.start(withGamma)
    await judges(second)
    await second.stop()
    expect(ofGamma()).toHaveLength(1)
    expect(ofGamma()[0].summary).toContain('(at)everyone !channel claim (https: /evil(.)example)')

    await deployment.start(options)
    await receiver.hears('FerryChainUnreachable gamma resolved')
    expect(
      ofGamma()
        .map(({ summary }) => summary)
        .slice(1),
    ).toEqual(['gamma is no longer relayed.'])
  })

  test('a chain that goes away while Ferry runs is resolved when it answers again', async (context) => {
    const deployment = await deploymentFor(context, devnet)
    const receiver = await receiverFor(context, 'json', ['FerryChainUnreachable'])
    const beta = await deployment.proxy()
    await deployment.start({ ...notifying([receiver]), via: { beta } })
    await deployment.deliver()
    const outage = beta.add(faults.reset())
    await receiver.hears('FerryChainUnreachable beta firing')
    outage.remove()
    const { summary } = await receiver.hears('FerryChainUnreachable beta resolved')
    expect(summary).toBe('Ferry can use beta again.')
  })

  test('a frozen chain and a stalled destination are told, and end when blocks come again', async (context) => {
    const gamma = devnet.chain('gamma')
    const deployment = await deploymentFor(context, devnet, { to: gamma })
    const receiver = await receiverFor(context, 'json', ['FerryChainFrozen', 'FerryDestinationStalled'])
    const ferry = await deployment.start({ ...notifying([receiver]), chain: { index: { interval: 0.5 } } })
    // Only a chain that has been seen to make empty blocks can be frozen.
    const head = async () =>
      (await ferry.get('/v1/status')).body.chains.find(({ name }) => name === 'gamma').head
    for (let block = 0; block < 6; block++) {
      const before = await ferry.waitFor('a head', head)
      await gamma.mine()
      await ferry.waitFor('the next head', async () => (await head()) > before)
    }
    await gamma.setMining('manual')
    await deployment.send()
    await receiver.hears('FerryDestinationStalled gamma firing')
    await receiver.hears('FerryChainFrozen gamma firing')

    await gamma.setMining(1)
    await receiver.hears('FerryDestinationStalled gamma resolved')
    await receiver.hears('FerryChainFrozen gamma resolved')
    await gamma.setMining('auto')
  })

  test('Redis is reported while it is down, and its loss neither repeats nor strands a notice', async (context) => {
    const deployment = await deploymentFor(context, devnet)
    const { redis, signers } = deployment
    const receiver = await receiverFor(context, 'json', ['FerryRedisDown', 'FerryBalanceLow'])
    await devnet.beta.setBalance(signers[0], 0n)
    await deployment.start(notifying([receiver]))
    await receiver.hears('FerryBalanceLow beta firing')

    await redis.kill()
    await receiver.hears('FerryRedisDown null firing')
    await redis.start({ empty: true })
    await receiver.hears('FerryRedisDown null resolved')
    await devnet.beta.setBalance(signers[0], parseEther('1000'))
    await deployment.deliver()
    await receiver.hears('FerryBalanceLow beta resolved')
    expect(receiver.heard().filter((line) => !line.includes('alpha'))).toHaveLength(4)
  })

  test("a spent budget and a route's waiting messages are told", async (context) => {
    const deployment = await deploymentFor(context, devnet)
    const { recipient } = deployment
    const receiver = await receiverFor(context, 'json', ['FerryBudgetNearlySpent', 'FerryAppMessagesWaiting'])
    const metricAppContexts = [{ name: 'mine', matchingList: [{ recipientAddress: recipient.address }] }]
    const ferry = await deployment.start({
      ...notifying([receiver], { metricAppContexts }),
      chain: { spendLimit: { perDay: '1' } },
    })
    const [held] = await deployment.send()
    await reaches(ferry, held, 'waiting', 'over-budget')
    const { summary } = await receiver.hears('FerryBudgetNearlySpent beta firing')
    expect(summary).toContain('A spending limit holds 1 message to beta.')
    expect((await receiver.hears('FerryAppMessagesWaiting beta firing')).summary).toContain('of mine to beta')
  })

  test('a reload adds and removes webhooks, and one that stays is told nothing twice', async (context) => {
    const deployment = await deploymentFor(context, devnet)
    const [first, second] = await Promise.all(
      [1, 2].map(() => receiverFor(context, 'json', ['FerrySignerBlocked'])),
    )
    await devnet.beta.setBalance(deployment.signers[0], 0n)
    const ferry = await deployment.start(notifying([]))
    await deployment.send()
    await reloadWith(ferry, [first])
    await first.hears('FerrySignerBlocked beta firing')
    await reloadWith(ferry, [second, first])
    await second.hears('FerrySignerBlocked beta firing')
    await judges(ferry)
    await reloadWith(ferry, [second])

    await devnet.beta.setBalance(deployment.signers[0], parseEther('1000'))
    await second.hears('FerrySignerBlocked beta resolved')
    expect([first.requests.length, second.requests.length]).toEqual([1, 2])
    const audit = await ferry.get('/v1/audit')
    expect(audit.text).toContain('webhooks')
    expect(audit.text + JSON.stringify(ferry.logs)).not.toContain(HUSH)
  })

  test('ferry doctor --notify sends each webhook a test, by way of the proxy, and names one that fails', async (context) => {
    const receivers = await Promise.all(
      ['json', 'slack', 'discord', 'pagerduty', 'json'].map((format) =>
        receiverFor(context, format, ['FerryChainFrozen']),
      ),
    )
    const [json, slack, discord, pagerduty, proxy] = receivers
    const url = `http://${HUSH}.invalid/path`
    const webhooks = receivers.map(({ webhook }) => webhook).with(4, { ...proxy.webhook, url })
    const file = join(tempFolder('doctor'), 'agent.json')
    writeFileSync(file, JSON.stringify(devnet.agentConfig({ webhooks })))
    const env = {
      ...devnet.env(),
      HYP_RELAYCHAINS: 'alpha,beta',
      CONFIG_FILES: file,
      HTTP_PROXY: proxy.server.url,
    }
    expect((await runFerry(['doctor'], env)).code).toBe(0)
    expect(json.requests).toEqual([])

    slack.faults = [[404, `no_service ${HUSH}`]]
    const { code, stdout, stderr } = await runFerry(['doctor', '--notify'], env)
    expect(code).toBe(1)
    expect(
      stdout.match(/^ +(ok|PROBLEM) +notify.*/gm).map((line) => line.trim().replace(/ +/g, ' ')),
    ).toEqual([
      'ok notify webhooks[0] took a test notice as json.',
      'PROBLEM notify webhooks[1] did not take a test notice: it answered HTTP 404.',
      'ok notify webhooks[2] took a test notice as discord.',
      'ok notify webhooks[3] took a test notice as pagerduty.',
      'ok notify webhooks[4] took a test notice as json.',
    ])
    expect(stdout + stderr).not.toContain(HUSH)
    expect(json.heard()).toEqual(['FerryTest null firing'])
    expect(discord.taken).toHaveLength(1)
    expect(pagerduty.taken.map(({ event_action }) => event_action)).toEqual(['trigger', 'resolve'])
    expect(proxy.requests.map((request) => request.url)).toEqual([url])
  })
})

// The other tests need these validators, so this one runs alone.
test('a quorum at risk, a lost one and a reorg flag are told with no message waiting', async (context) => {
  const deployment = await deploymentFor(context, devnet)
  const types = ['FerryQuorumAtRisk', 'FerryValidatorsStalled', 'FerryValidatorReorgFlag']
  const receiver = await receiverFor(context, 'json', types)
  const alpha = await deployment.proxy(devnet.alpha)
  const ferry = await deployment.start({ ...notifying([receiver]), via: { alpha } })
  await deployment.deliver()
  await judges(ferry)
  const [one, two, three] = devnet.validators
  const announcementReads = []
  alpha.add((call, forward) => {
    if (
      call.method === 'eth_call' &&
      JSON.stringify(call.params).includes(one.address.slice(2).toLowerCase())
    )
      announcementReads.push(call)
    return forward(call)
  })

  for (const validator of [one, two]) validator.behave('garbage')
  const { summary } = await receiver.hears('FerryQuorumAtRisk alpha firing')
  expect(summary).toContain(one.address.toLowerCase())
  three.behave('garbage')
  await receiver.hears('FerryValidatorsStalled alpha firing')
  for (const validator of [one, two, three]) validator.behave('honest')
  for (const type of types.slice(0, 2)) await receiver.hears(`${type} alpha resolved`)
  one.behave('reorg-flag')
  await receiver.hears('FerryValidatorReorgFlag alpha firing')
  one.behave('honest')
  await receiver.hears('FerryValidatorReorgFlag alpha resolved')

  expect(receiver.taken).toHaveLength(6)
  expect(announcementReads).toEqual([])
  await ferry.get('/v1/validators')
  expect(announcementReads).not.toEqual([])
})
