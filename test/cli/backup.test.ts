import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { Child, REPOSITORY_ROOT, runFerry, startDevnet, startRedisCluster, tempFolder } from '@ferry/devnet'
import { parseEther } from 'viem'
import { afterAll, expect, test } from 'vitest'
import { installFerry } from '../docs/page.ts'
import { RELEASES } from '../released/releases.ts'
import { watchBalance } from '../support/books.ts'
import { BUILT_IN, deploymentFor } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'

const devnet = await startDevnet()
const { alpha, beta } = devnet
afterAll(() => devnet.stop())

const LIMITED = { spendLimit: { perDay: `${parseEther('100')}` } }
const DOCUMENTED_ACL = /^ACL SETUSER ferry on >PASSWORD (.*)$/m.exec(
  readFileSync(join(REPOSITORY_ROOT, 'docs/deploy.md'), 'utf8'),
)[1]
const newFile = () => join(tempFolder('backup'), 'ferry.jsonl')

/** Runs a command with a relayer's config, and with no key. */
async function json({ configFile }, ...args) {
  const env = { ...devnet.env(), HYP_DEFAULTSIGNER_KEY: undefined, CONFIG_FILES: configFile }
  const { code, stdout, stderr } = await runFerry([...args, '--json'], env)
  expect(stdout, stderr).not.toBe('')
  return { code, ...JSON.parse(stdout) }
}

async function post(ferry, path, body = undefined) {
  const reply = await ferry.post(path, body)
  expect(reply.status, reply.text).toBe(200)
  return reply.body
}

/** Leaves a delivery, a parked message whose recipient would now accept it, a deny rule and a gas rule. */
async function decide(deployment, ferry) {
  await reaches(ferry, (await deployment.send())[0], 'final')
  await post(ferry, '/v1/chains/beta/pause')
  const [parked] = await deployment.send()
  await reaches(ferry, parked, 'waiting', 'chain-paused')
  await post(ferry, '/v1/messages/park', { ids: [parked.id], note: 'under review' })
  await post(ferry, '/v1/chains/beta/resume')
  const matchingList = [{ originDomain: 7 }]
  await post(ferry, '/igp_rules', { policy: { Minimum: { payment: '0x0' } }, matching_list: matchingList })
  return { parked, rule: await post(ferry, '/v1/deny-rules', { matchingList, note: 'spam' }) }
}

async function expectDecisions(ferry, { parked, rule }) {
  expect((await reaches(ferry, parked, 'parked', 'operator')).detail).toContain('under review')
  expect((await ferry.get('/v1/deny-rules')).body.rules).toEqual([rule])
  expect((await ferry.get('/igp_rules')).body.policies.beta[0].policy).toEqual({
    Minimum: { payment: '0x0' },
  })
  expect(await beta.delivered(parked.id)).toBe(false)
}

/** The cost totals and the day's count must both be what the chain says that the key has paid. */
async function expectBooked(ferry, fall) {
  const paid = await fall()
  const { rows } = (await ferry.get('/v1/costs')).body
  const { spend } = (await ferry.get('/v1/status')).body.chains.find(({ name }) => name === 'beta')
  expect(paid).toBeGreaterThan(0n)
  expect([rows.reduce((sum, { spent }) => sum + BigInt(spent), 0n), BigInt(spend.today)]).toEqual([
    paid,
    paid,
  ])
}

test('Ferry’s own Redis is saved while it runs, and restored to a new folder before the start', async (context) => {
  const deployment = await deploymentFor(context, devnet, { redis: BUILT_IN })
  const fall = await watchBalance(beta, ...deployment.signers)
  const first = await deployment.start({ chain: LIMITED })
  const decisions = await decide(deployment, first)
  const file = newFile()
  expect(await json(first, 'backup', file)).toMatchObject({
    code: 0,
    parked: 1,
    denyRules: 1,
    auditEntries: 5,
  })
  expect(statSync(file).mode & 0o777).toBe(0o600)
  expect(readFileSync(file, 'utf8')).not.toContain(deployment.signers[0].key.slice(2))
  const audit = (await first.get('/v1/audit')).body.entries
  await first.stop()

  const db = join(tempFolder('db'), 'new')
  expect(await json(first, 'backup', file)).toMatchObject({
    code: 1,
    problems: [expect.stringContaining('--force')],
  })
  expect((await json(first, 'backup', file, '--force', '--db', db)).problems[0]).toContain('holds no data')
  expect(await json(first, 'backup', file, '--force')).toMatchObject({ code: 0, parked: 1 })
  expect(readdirSync(join(file, '..'))).toEqual(['ferry.jsonl'])
  expect(await json(first, 'restore', file, '--db', db)).toMatchObject({ code: 0, parked: { restored: 1 } })
  expect([first.db, db].filter((folder) => existsSync(join(folder, 'redis.sock')))).toEqual([])

  const second = await deployment.start({ config: { db }, chain: LIMITED })
  const earlier = `/v1/messages/${deployment.sent[0].id}?live=false`
  await second.waitFor('the earlier delivery', async () => (await second.get(earlier)).body.delivery)
  await reaches(second, (await deployment.send())[0], 'final')
  await expectDecisions(second, decisions)
  await expectBooked(second, fall)
  expect((await second.get('/v1/audit')).body.entries).toMatchObject([{ path: 'restore' }, ...audit])

  // Decisions made since the backup outlast another restore.
  await second.request('DELETE', `/v1/deny-rules/${decisions.rule.id}`)
  await post(second, '/v1/messages/unpark', { ids: [decisions.parked.id] })
  await reaches(second, decisions.parked, 'final')
  expect(await json(second, 'restore', file)).toMatchObject({
    controls: false,
    parked: { restored: 0, unchanged: 1, sent: [] },
    counts: [],
    costDays: 0,
    auditEntries: 0,
  })
  await expectBooked(second, fall)
})

test.for(RELEASES)(
  'what $name stored is restored beside a relayer whose history is shorter',
  async ({ entry, redisFormat }, context) => {
    const deployment = await deploymentFor(context, devnet)
    const fall = await watchBalance(beta, ...deployment.signers)
    const old = await deployment.start({ entry, chain: redisFormat === 2 ? LIMITED : {} })
    const decisions = await decide(deployment, old)
    const file = newFile()
    expect(await json(old, 'backup', file)).toMatchObject({ code: 0, parked: 1 })
    await post(old, '/v1/deny-rules', { matchingList: [{ originDomain: 8 }] })
    await old.request('DELETE', `/v1/deny-rules/${decisions.rule.id}`)
    expect(await json(old, 'restore', file)).toMatchObject({
      code: 0,
      controls: false,
      counts: [],
      costDays: 0,
    })
    expect(await deployment.redis.command('hget', '{ferry}:meta', 'format')).toBe(`${redisFormat}`)
    await old.stop()

    await alpha.mine(2)
    const args = ['--chains.alpha.index.from', `${await alpha.blockNumber()}`]
    const ferry = await deployment.start({ config: { redisPrefix: 'other' }, chain: LIMITED, args })
    await reaches(ferry, (await deployment.send())[0], 'final')
    for (const restored of [1, 0])
      expect(await json(ferry, 'restore', file)).toMatchObject({ code: 0, parked: { restored } })
    await expectDecisions(ferry, decisions)
    // The first release counted no costs.
    if (redisFormat === 2) await expectBooked(ferry, fall)
    await post(ferry, '/v1/messages/unpark', { ids: [decisions.parked.id] })
    await devnet.waitForDelivery(decisions.parked)
  },
)

test('a managed Redis and a cluster are enough, and a bad file writes nothing', async (context) => {
  const deployment = await deploymentFor(context, devnet)
  const { redis } = deployment
  const rules = `${DOCUMENTED_ACL} -scan -dump -rename`.split(' ')
  await redis.command('acl', 'setuser', 'ferry', 'on', '>secret', ...rules)
  const config = { redisUrl: redis.url.replace('//', '//ferry:secret@') }
  const first = await deployment.start({ config })
  const decisions = await decide(deployment, first)
  await post(first, '/v1/chains/beta/pause')
  const file = newFile()
  expect(await json(first, 'backup', file)).toMatchObject({ code: 0, pauses: 1, costDays: 1 })
  await first.stop()
  await redis.command('flushall')

  const cut = newFile()
  writeFileSync(cut, readFileSync(file).subarray(0, -100))
  for (const [args, problem] of [
    [[cut], 'is damaged or cut short'],
    [[first.configFile], 'is not a file of ferry backup'],
    [[file, '--chains.beta.mailbox', beta.recipient.address], 'another deployment’s backup'],
  ])
    expect(await json(first, 'restore', ...args)).toMatchObject({
      code: 1,
      problems: [expect.stringContaining(problem)],
    })
  expect(await redis.command('dbsize')).toBe('0')

  // A relayer that has indexed the message anew, and holds it only because nobody has paid.
  const second = await deployment.start({
    config: { ...config, gasPaymentEnforcement: [{ type: 'minimum', payment: '1' }] },
  })
  await reaches(second, decisions.parked, 'waiting')
  expect(await json(second, 'restore', file)).toMatchObject({
    code: 0,
    controls: true,
    parked: { restored: 1 },
  })
  await expectDecisions(second, decisions)
  await reaches(second, (await deployment.send())[0], 'waiting', 'chain-paused')

  const cluster = await startRedisCluster()
  context.onTestFinished(() => cluster.stop())
  const piped = new Child('sh', ['-c', `ferry backup - | ferry restore - --redisUrl ${cluster.url}`], {
    env: {
      ...devnet.env(),
      CONFIG_FILES: second.configFile,
      PATH: installFerry() + delimiter + process.env.PATH,
    },
  })
  expect(await piped.exited).toMatchObject({ code: 0, stdout: expect.stringContaining('1 message parked') })
  expect(await json(first, 'backup', newFile(), '--redisUrl', cluster.url)).toMatchObject({
    code: 0,
    pauses: 1,
    parked: 1,
    costDays: 1,
  })
})
