import { randomUUID } from 'node:crypto'
import { readFileSync, writeFileSync } from 'node:fs'
import { connect } from 'node:net'
import { join } from 'node:path'
import {
  account,
  Child,
  faults,
  killGroup,
  killGroupOnExit,
  REPOSITORY_ROOT,
  reservePort,
  runFerry,
  startDevnet,
  tempFolder,
  waitFor,
} from '@ferry/devnet'
import { parseEther } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { chainStatus } from '../support/books.ts'
import { BUILT_IN, deploymentFor, logs, warnings } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'
import { expectBooked, limits, spenderFor } from '../support/spenders.ts'

const SECRET = 'do-not-show'
const SEND = 'eth_sendRawTransaction'

let devnet
let alpha
let beta
let gamma

beforeAll(async () => {
  devnet = await startDevnet({ chains: [{}, {}, {}] })
  ;[alpha, beta, gamma] = devnet.chains
})
afterAll(() => devnet.stop())

/** A relayer whose chains and key are in its file, where a reload can find others. */
async function relayerFor(context, { config = {}, chain = {}, to = beta, ...options } = {}) {
  const spender = await spenderFor(context, devnet, { to, ...options })
  const settings = { relayChains: `alpha,${to.name}`, defaultSigner: { key: spender.key.key }, ...config }
  const env = { HYP_RELAYCHAINS: undefined, HYP_DEFAULTSIGNER_KEY: undefined }
  const start = () => spender.start({ signers: [], ...chain }, { config: settings, env })
  return { ...spender, start, ferry: await start() }
}

async function reload(ferry, settings = {}, status = 200) {
  ferry.configure(settings)
  const { body, ...reply } = await ferry.post('/v1/reload')
  expect(reply.status, `${reply.text}\n${ferry.tail()}`).toBe(status)
  return body
}

const onBeta = (settings) => ({ chains: { beta: settings } })
const via = (url) => onBeta({ rpcUrls: [{ http: url }] })
const audit = async (ferry, headers) => (await ferry.get('/v1/audit', headers)).body.entries

/** The tokens of a chain's two leases. Each term has a new one. */
function terms(redis, { domainId }) {
  const keys = ['indexer', 'submitter'].map((role) => `{ferry}:lease:${role}:${domainId}`)
  return waitFor('both leases to be held', async () => {
    const tokens = await Promise.all(keys.map((key) => redis.command('get', key)))
    return tokens.every((token) => token.includes(' ')) && tokens
  })
}

describe.concurrent('a reload', () => {
  test('changes filters and gas rules, judges held messages again, and pauses no chain', async (context) => {
    const gasPaymentEnforcement = [{ type: 'minimum', payment: `${parseEther('1')}` }]
    const blacklist = [{ destinationDomain: beta.domainId }]
    const { ferry, send, deployment } = await relayerFor(context, {
      config: { blacklist, gasPaymentEnforcement },
    })
    const allTerms = () => Promise.all([alpha, beta].map((chain) => terms(deployment.redis, chain)))
    const [message] = await send()
    await reaches(ferry, message, 'skipped')
    const before = await allTerms()

    ferry.configure({ blacklist: [] })
    ferry.signal('SIGHUP')
    await reaches(ferry, message, 'waiting', 'gas-unpaid')

    ferry.configure({ gasPaymentEnforcement: [{ type: 'none' }], metricsPort: 1 })
    const { code, stdout } = await runFerry(['reload', '--url', ferry.url])
    expect(code).toBe(0)
    expect(stdout).toMatch(/^Reloaded .*\nChanged: gasPaymentEnforcement\nNeeds a restart: metricsPort\n$/)
    await reaches(ferry, message, 'final')

    await reload(ferry, { blacklist })
    await reaches(ferry, (await send())[0], 'skipped')
    expect(await allTerms()).toEqual(before)
    expect((await audit(ferry)).map(({ method, reply }) => [method, JSON.parse(reply).changed])).toEqual([
      ['POST', ['blacklist']],
      ['POST', ['gasPaymentEnforcement']],
      ['SIGHUP', ['blacklist']],
    ])
  })

  test('adds a chain with its earlier messages, and removes one with its series', async (context) => {
    const { ferry, send, deployment, key, recipient } = await relayerFor(context)
    const { redis } = deployment
    const there = await gamma.deploySwitchableRecipient(await gamma.deploy('NoopIsm'))
    await gamma.setBalance(key)
    const early = await alpha.dispatch({ to: gamma, recipient: there, leaf: false })
    await reaches(ferry, early, 'skipped')
    await reaches(ferry, (await send())[0], 'final')
    const before = [await terms(redis, alpha), await terms(redis, beta)]
    const sentTo = async (remote) =>
      (await ferry.metrics()).sum('hyperlane_messages_processed_count', { remote })

    const whitelist = [{ recipientAddress: [recipient.address, there.address] }]
    expect(await reload(ferry, { relayChains: 'alpha,beta,gamma', whitelist })).toMatchObject({
      added: ['gamma'],
    })
    expect((await ferry.metrics()).sum('ferry_reorgs_total', { chain: 'gamma' })).toBe(0)
    await reaches(ferry, early, 'final')
    await reaches(ferry, (await send(1, { from: gamma }))[0], 'final')
    expect([await sentTo('beta'), await sentTo('gamma')]).toEqual([2, 1])

    expect(await reload(ferry, { relayChains: 'alpha,beta' })).toMatchObject({ removed: ['gamma'] })
    await reaches(ferry, (await send())[0], 'final')
    const { samples } = await ferry.metrics()
    expect(samples.filter(({ labels }) => Object.values(labels).includes('gamma'))).toEqual([])
    expect(await redis.command('keys', `{ferry}:lease:*:${gamma.domainId}`)).toBe('')
    await ferry.waitFor('its offers to end', async () => {
      return !(await redis.command('hvals', '{ferry}:candidates')).includes(`indexer:${gamma.domainId}`)
    })
    expect([await terms(redis, alpha), await terms(redis, beta)]).toEqual(before)
    expect(await sentTo('beta')).toBe(2)
  })

  test('replaces a dead RPC while a transaction is in flight, and pays once', async (context) => {
    const { ferry, send, deployment, proxy, fall, key } = await relayerFor(context)
    const before = await terms(deployment.redis, alpha)
    // The node takes the transaction, and from then on this endpoint answers nothing.
    let isDead = false
    proxy.add(
      (...call) => {
        isDead = true
        proxy.add(faults.hang())
        return faults.loseSendReply('hang')(...call)
      },
      { method: SEND, times: 1 },
    )
    const [message] = await send()
    await ferry.waitFor('the broadcast', () => isDead)

    const next = await deployment.proxy()
    expect((await reload(ferry, via(`${next.url}/${SECRET}`))).changed).toEqual(['chains.beta.rpcUrls'])
    const [later] = await send()
    for (const one of [message, later]) expect((await reaches(ferry, one, 'final')).delivery.by).toBe('ferry')
    expect((await beta.audit(key)).transactions.map(({ carried }) => carried)).toEqual([
      [message.id],
      [later.id],
    ])
    await expectBooked(ferry, beta, fall)
    expect(await terms(deployment.redis, alpha)).toEqual(before)
    expect(JSON.stringify([await audit(ferry), ferry.lines])).not.toContain(SECRET)
  })

  test('keeps the books while the key changes, and a lower limit stops the next signature', async (context) => {
    const { ferry, send, deployment, proxy, fall } = await relayerFor(context, { keys: 2 })
    const [oldKey, newKey] = deployment.signers
    let signed
    const keepBack = (call, next) => {
      signed = call.params[0]
      return faults.swallowSend()(call, next)
    }
    const kept = proxy.add(keepBack, { method: SEND })
    const [inFlight] = await send()
    await ferry.waitFor('the broadcast', () => signed)

    const changed = await reload(ferry, onBeta({ signer: { key: newKey.key }, ...limits({ perDay: 1n }) }))
    expect(changed.changed.toSorted()).toEqual(['chains.beta.signers', 'chains.beta.spendLimit.perDay'])
    expect(BigInt((await chainStatus(ferry, beta)).spend.reserved)).toBeGreaterThan(0n)
    const [held] = await send()
    kept.remove()
    await fetch(beta.url, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: SEND, params: [signed] }),
    })
    await reaches(ferry, inFlight, 'final')
    await reaches(ferry, held, 'waiting', 'over-budget')

    await reload(ferry, onBeta(limits({ perDay: parseEther('1') })))
    await reaches(ferry, held, 'final')
    expect((await beta.audit(oldKey)).transactions.map(({ carried }) => carried)).toEqual([[inFlight.id]])
    expect((await beta.audit(newKey)).transactions.map(({ carried }) => carried)).toEqual([[held.id]])
    await expectBooked(ferry, beta, fall)
    expect(JSON.stringify([await audit(ferry), ferry.lines])).not.toContain(newKey.key.slice(2))
  })

  test('that is refused changes nothing, says why, and is audited', async (context) => {
    const { ferry, send, deployment } = await relayerFor(context)
    const allTerms = () => Promise.all([alpha, beta].map((chain) => terms(deployment.redis, chain)))
    const before = await allTerms()
    // Were any part applied, this would skip the message at the end.
    const blacklist = [{ destinationDomain: beta.domainId }]
    const refusal = async (settings, meanwhile = () => undefined) => {
      const undo = ferry.configure({ blacklist, ...settings })
      const { problems } = await reload(ferry, {}, 422)
      await meanwhile(problems)
      undo()
      return problems.join('\n')
    }
    const asConfigCheck = async (problems) => {
      const env = { CONFIG_FILES: ferry.configFile }
      const [checked, reloaded] = await Promise.all([
        runFerry(['config', 'check'], env),
        runFerry(['reload'], env),
      ])
      const linesOf = ({ stderr }) => stderr.split('\n').filter((line) => line.startsWith('problem: '))
      expect(linesOf(checked)).toEqual(problems.map((problem) => `problem: ${problem}`))
      expect([reloaded.code, linesOf(reloaded)]).toEqual([1, linesOf(checked)])
    }

    expect(await refusal({ maxMessageRetries: 'x', defaultSigner: { key: SECRET } }, asConfigCheck)).toMatch(
      /defaultSigner\.key.*\nmaxMessageRetries/,
    )
    const mainnet = { ethereum: { rpcUrls: [{ http: alpha.url }] } }
    expect(await refusal({ relayChains: 'alpha,beta,ethereum', chains: mainnet, whitelist: [] })).toContain(
      'spendLimit',
    )
    expect(await refusal(via(`${gamma.url}/?${SECRET}`))).toMatch(/^chains\.beta\.rpcUrls: .*chain id/)
    const closed = `127.0.0.1:${await reservePort()}`
    expect(await refusal(via(`http://${closed}/${SECRET}`))).toMatch(
      /^chains\.beta\.rpcUrls: .*cannot be reached/,
    )
    const otherMailbox = await beta.deploy('Mailbox', [beta.domainId])
    expect(await refusal(onBeta({ mailbox: otherMailbox.address }))).toContain("another deployment's data")
    expect(await refusal({ ismPlugins: ['./absent.js'] })).toMatch(/^ismPlugins: cannot use/)
    expect(await refusal({ dryRun: true })).toMatch(/^dryRun: needs a restart/)

    await reaches(ferry, (await send())[0], 'final')
    expect(await allTerms()).toEqual(before)
    const entries = await audit(ferry)
    expect(entries.map(({ path, status }) => `${path} ${status}`)).toEqual(Array(8).fill('/v1/reload 422'))
    expect(JSON.stringify([entries, ferry.lines])).not.toContain(SECRET)
    expect(JSON.stringify(entries)).not.toContain(closed)
  })

  test('applies a limit to a chain that is down, which joins when it is back', async (context) => {
    const { ferry, send, proxy } = await relayerFor(context)
    const down = proxy.add(faults.reset())
    const { notices } = await reload(ferry, onBeta(limits({ perDay: 1n })))
    expect(notices).toContain('Chain beta does not answer. It joins when it does.')
    down.remove()
    await reaches(ferry, (await send())[0], 'waiting', 'over-budget')
  })

  test('is refused while Redis is away, and passes when it is back', async (context) => {
    const { ferry, send, deployment } = await relayerFor(context)
    await deployment.redis.kill()
    const { problems } = await reload(ferry, onBeta(limits({ perDay: 1n })), 422)
    expect(problems).toEqual([expect.stringMatching(/^Redis does not answer/)])
    await deployment.redis.start()
    await ferry.ready()
    expect((await reload(ferry)).changed).toEqual(['chains.beta.spendLimit.perDay'])
    await reaches(ferry, (await send())[0], 'waiting', 'over-budget')
  })

  test('is guarded by the token, can change it, and names the replicas that it left', async (context) => {
    const { ferry, start } = await relayerFor(context)
    const other = await start()
    const { replica, otherReplicas } = await reload(ferry, { adminToken: SECRET })
    expect(replica).toContain(`-${ferry.pid}-`)
    expect(otherReplicas).toEqual([expect.stringContaining(`-${other.pid}-`)])

    const bearer = { authorization: `Bearer ${SECRET}` }
    expect((await ferry.post('/v1/reload')).status).toBe(401)
    expect((await other.post('/v1/reload', undefined, { origin: 'http://example.test' })).status).toBe(403)
    expect((await ferry.post('/v1/reload', { blacklist: [] }, bearer)).status).toBe(400)
    const entries = await audit(ferry, bearer)
    expect(entries.map(({ reply }) => JSON.parse(reply).changed)).toEqual([['adminToken']])
    expect(JSON.stringify(entries)).not.toContain(SECRET)
  })

  test('can come many times and at once, with messages under way, and leaves nothing behind', async (context) => {
    const { ferry, send, deployment, key } = await relayerFor(context)
    const { redis } = deployment
    const connections = async () => (await redis.command('client', 'list')).split('\n').length
    const resources = async (type) => (await ferry.metrics()).sum('nodejs_active_resources', { type })
    const loops = async () =>
      (await ferry.get('/healthz')).body.loops.map(({ name, chain }) => `${name} ${chain}`).sort()
    const sent = await send()
    await reaches(ferry, sent[0], 'final')
    const before = {
      connections: await connections(),
      timers: await resources('Timeout'),
      loops: await loops(),
    }

    const rounds = 12
    for (let round = 0; round < rounds; round++) {
      sent.push(...(await send(2)))
      ferry.configure(onBeta({ maxBatchSize: 20 + round }))
      const reports = await Promise.all([reload(ferry), reload(ferry)])
      expect(reports.flatMap(({ changed }) => changed)).toEqual(['chains.beta.maxBatchSize'])
    }
    for (const message of sent) await reaches(ferry, message, 'final')
    const carried = (await beta.audit(key)).transactions.flatMap((transaction) => transaction.carried)
    expect(carried.toSorted()).toEqual(sent.map(({ id }) => id).toSorted())
    expect(await loops()).toEqual(before.loops)
    await ferry.waitFor('what was replaced to end', async () => {
      return (
        (await connections()) <= before.connections && (await resources('Timeout')) < before.timers + rounds
      )
    })
    expect(ferry.lines.filter((line) => !line.startsWith('{'))).toEqual([])
    // A key that starts while blocks are mined may briefly wait for a nonce that it cannot yet account for.
    expect(warnings(ferry).filter((line) => !line.endsWith('that Ferry has no record of'))).toEqual([])
  })
})

const listens = (path) =>
  new Promise((resolve) => {
    const socket = connect(path, () => resolve(Boolean(socket.destroy()))).on('error', () => resolve(false))
  })

describe.concurrent('SIGHUP', () => {
  test('ends neither a start nor a stop, and the built-in Redis ends with Ferry', async (context) => {
    const deployment = await deploymentFor(context, devnet, { redis: BUILT_IN })
    const slow = await deployment.proxy()
    let release
    const released = new Promise((resolve) => {
      release = resolve
    })
    slow.add((call, next) => released.then(() => next(call)))
    const ferry = await deployment.start({ ready: false, via: { beta: slow } })
    await ferry.waitFor('its start to reach the chain', () => slow.count() > 0)
    ferry.signal('SIGHUP')
    release()
    await logs(ferry, /config was reloaded/)
    const socket = join(ferry.db, 'redis.sock')
    expect(await listens(socket)).toBe(true)

    const flood = setInterval(() => ferry.signal('SIGHUP'), 5)
    context.onTestFinished(() => clearInterval(flood))
    await reaches(ferry, (await deployment.send())[0], 'final')
    ferry.signal('SIGTERM')
    expect((await ferry.exited).code, ferry.tail()).toBe(0)
    expect(await listens(socket)).toBe(false)
  })

  test.skipIf(process.platform !== 'linux')(
    'from a terminal that closes leaves Ferry relaying',
    async (context) => {
      const cwd = tempFolder('terminal')
      const signer = account(randomUUID())
      const recipient = await beta.deploySwitchableRecipient()
      await beta.setBalance(signer)
      const metricsPort = await reservePort()
      const whitelist = [{ recipientAddress: recipient.address }]
      writeFileSync(
        join(cwd, 'agent.json'),
        JSON.stringify(devnet.agentConfig({ metricsPort, whitelist, db: 'db' })),
      )
      const env = { ...devnet.env(), HYP_DEFAULTSIGNER_KEY: signer.key, CONFIG_FILES: 'agent.json' }
      const command = `echo $$ > pid; exec "${process.execPath}" "${join(REPOSITORY_ROOT, 'apps/relayer/bin/ferry.js')}" run`
      const terminal = new Child('script', ['-qc', command, '/dev/null'], { cwd, env })
      await terminal.waitFor('it to run', () => terminal.tail().includes('Ferry is running'))
      const pid = Number(readFileSync(join(cwd, 'pid'), 'utf8'))
      killGroupOnExit(pid)
      context.onTestFinished(() => killGroup(pid))

      await terminal.kill()
      await waitFor('the reload', async () => {
        const { entries } = await (await fetch(`http://127.0.0.1:${metricsPort}/v1/audit`)).json()
        return entries.some(({ method }) => method === 'SIGHUP')
      })
      await devnet.waitForDelivery(await alpha.dispatch({ to: beta, recipient }))
      process.kill(pid, 'SIGTERM')
      await waitFor('its Redis to end', async () => !(await listens(join(cwd, 'db/redis.sock'))))
    },
  )

  test('leaves a validator signing', async (context) => {
    const validator = await devnet.startFerryValidator({ origin: gamma, signer: account(randomUUID()) })
    context.onTestFinished(() => validator.killGroup())
    validator.signal('SIGHUP')
    await logs(validator, /SIGHUP is ignored/)
    expect(await validator.stop()).toBe(0)
  })
})
