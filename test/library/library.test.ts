import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { connect } from 'node:net'
import { join } from 'node:path'
import {
  Child,
  REPOSITORY_ROOT,
  reservePort,
  runFerry,
  startDevnet,
  tempFolder,
  waitFor,
} from '@ferry/devnet'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { receiverFor } from '../webhooks/receivers.ts'

const ENTRY = join(REPOSITORY_ROOT, 'apps/relayer/dist/index.cjs')
const { startRelayer, DeliveryError, StartError } = createRequire(import.meta.url)(ENTRY)
const PATIENT = { timeoutMs: 90_000 }

let devnet
let alpha
let beta
/** Its ISM needs no validator, which could not follow a revert. */
let recipient

beforeAll(async () => {
  devnet = await startDevnet()
  ;({ alpha, beta } = devnet)
  recipient = await beta.deployRecipient(
    await beta.deploy('TrustedRelayerIsm', [beta.mailbox, devnet.relayer.address]),
  )
})
afterAll(() => devnet.stop())

const configOf = (overrides = {}) => ({
  ...devnet.agentConfig(overrides),
  relayChains: ['alpha', 'beta'],
  defaultSigner: { key: devnet.relayer.key },
})

async function start(overrides, options) {
  const relayer = await startRelayer(configOf(overrides), { ...PATIENT, ...options })
  onTestFinished(relayer.stop)
  return relayer
}

const send = (body) => alpha.dispatch({ to: beta, recipient, body, leaf: false })
const rejection = (promise) => promise.then(expect.unreachable, (error) => error)

async function snapshot(...chains) {
  const ids = await Promise.all(chains.map((chain) => chain.snapshot()))
  return async () => {
    for (const [at, chain] of chains.entries()) await chain.revert(ids[at])
  }
}

async function api(relayer, path, body) {
  const post = body && {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  }
  const reply = await fetch(relayer.url + path, post)
  expect(reply.ok).toBe(true)
  return reply.json()
}

/** Runs `body` as a program of its own. */
function program(body, options = {}) {
  const lead = `const { startRelayer } = require(${JSON.stringify(ENTRY)}), config = ${JSON.stringify(configOf())}`
  const file = join(tempFolder('program'), 'main.cjs')
  writeFileSync(file, `${lead}\nvoid (async () => { ${body} })()`)
  const child = new Child(process.execPath, [file], options)
  onTestFinished(() => child.killGroup())
  return child
}

test('it follows reverts, and never takes a reverted delivery for a new one', async () => {
  const relayer = await start()
  const [delivered, reorgs] = [[], new Set()]
  relayer.on('delivered', ({ id }) => delivered.push(id)).on('reorg', ({ chain }) => reorgs.add(chain))
  const rule = await api(relayer, '/v1/deny-rules', { matchingList: [{ originDomain: 7 }] })
  const arrives = async (message) => {
    const summary = await relayer.waitForDelivery(message.id, PATIENT)
    expect(await beta.delivered(message)).toBe(true)
    expect(summary).toMatchObject({ id: message.id, delivery: { by: 'ferry' } })
    return message.id
  }

  let revert = await snapshot(alpha, beta)
  await Promise.all([alpha.mine(5), beta.mine(5)])
  const first = await arrives(await send('same'))
  await revert()

  // The same id, now in a block below all that the relayer has read.
  revert = await snapshot(alpha, beta)
  expect(await arrives(await send('same'))).toBe(first)
  await revert()
  const gone = await rejection(relayer.waitForDelivery(first, { timeoutMs: 200 }))
  expect(gone.message).toContain(`No message ${first} was found on alpha, beta.`)
  expect(await beta.delivered(first)).toBe(false)

  // Another message with the same nonce, whose destination alone goes back. Nobody asks the relayer about it.
  revert = await snapshot(beta)
  const other = await send('other')
  await arrives(other)
  await revert()
  await waitFor('the second delivery', async () => {
    expect((await fetch(`${relayer.url}/healthz`)).status).not.toBe(404)
    return beta.delivered(other)
  })
  await arrives(other)

  expect(delivered).toEqual([first, first, other.id, other.id])
  expect([...reorgs].sort()).toEqual(['alpha', 'beta'])
  expect(JSON.stringify(await api(relayer, '/v1/deny-rules'))).toContain(rule.id)
})

test('with a db of its own it keeps its records, and still takes no reverted delivery for one', async () => {
  const db = tempFolder('db')
  const relayer = await start({ db })
  const revert = await snapshot(alpha, beta)
  const { id } = await send('kept')
  await relayer.waitForDelivery(id, PATIENT)
  await revert()

  await expect(relayer.waitForDelivery(id, { timeoutMs: 500 })).rejects.toThrow(DeliveryError)

  await relayer.stop()
  expect(readdirSync(db).join()).toContain('appendonly')
  expect(readdirSync(db)).not.toContain('redis.sock')
})

test('two run side by side, and a failed wait says why', async () => {
  const stuck = await beta.deployRecipient(
    await beta.deploy('TrustedRelayerIsm', [beta.mailbox, beta.owner.address]),
  )
  const blacklist = [{ bodyRegex: 'dead' }]
  const [relayer, cautious] = await Promise.all([
    start({ blacklist }, { env: { AWS_ENDPOINT_URL_S3: devnet.bucket.url } }),
    start({ dryRun: true, metricPort: 1, chains: { alpha: { blocks: { reorgPeriod: 500 } } } }),
  ])
  expect(relayer.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/)
  expect(cautious.url).not.toBe(relayer.url)
  expect(cautious.notices).toEqual([expect.stringContaining('Did you mean metricsPort?')])

  // The default ISM, whose validators' storage only `env` leads to.
  const signed = await alpha.dispatch({ to: beta })
  await relayer.waitForDelivery(signed.id, PATIENT)

  const waiting = new Promise((resolve) =>
    relayer.on('waiting', (event) => event.nonce > signed.nonce && resolve(event)),
  )
  const held = await alpha.dispatch({ to: beta, recipient: stuck, leaf: false })
  const { reason, detail, remedy } = await waiting
  const failure = await rejection(relayer.waitForDelivery(held.id, { timeoutMs: 100 }))
  expect(failure).toBeInstanceOf(DeliveryError)
  expect(failure.explanation).toMatchObject({ id: held.id, state: 'waiting', reason })
  for (const words of ['not delivered within 100 ms', reason, detail, remedy])
    expect(failure.message).toContain(words)

  const early = await rejection(cautious.waitForDelivery(held.id, { timeoutMs: 100 }))
  expect(early.explanation).toMatchObject({ id: held.id, source: 'chains' })
  expect(early.message).toContain('reorgPeriod')

  const skipped = await rejection(relayer.waitForDelivery((await send('0xdead')).id, { timeoutMs: Infinity }))
  expect(skipped.explanation.state).toBe('skipped')
  await expect(relayer.explain('0x12')).rejects.toThrow('64 hex digits')
  await expect(relayer.waitForDelivery(held.id, { timeoutMs: '1' })).rejects.toThrow('timeoutMs')

  const open = rejection(cautious.waitForDelivery(held.id, PATIENT))
  await cautious.stop()
  expect((await open).message).toBe('The relayer was stopped.')
  await expect(cautious.explain(held.id)).rejects.toThrow('was stopped')
  await expect(fetch(cautious.url)).rejects.toThrow()
  expect(await relayer.explain(signed.id)).toMatchObject({ source: 'relayer', delivery: { by: 'ferry' } })
})

test('a config that is not valid gets the problems of config check', async () => {
  const config = configOf({ maxMessageRetries: -1, chains: { beta: { mailbox: '0x12' } } })
  const file = join(tempFolder('config'), 'ferry.json')
  writeFileSync(file, JSON.stringify(config))
  const [error, checked] = await Promise.all([
    rejection(startRelayer(config)),
    runFerry(['config', 'check', '--json'], { CONFIG_FILES: file }),
  ])
  const withoutSource = (problems) => problems.map((problem) => problem.replace(/\(.*?\)/, ''))
  expect(error).toBeInstanceOf(StartError)
  expect(error.problems).toHaveLength(2)
  expect(withoutSource(error.problems)).toEqual(withoutSource(JSON.parse(checked.stdout).problems))
})

test('a program is left as it was, and ends by itself after failed starts and a stop', async () => {
  const cwd = tempFolder('app')
  mkdirSync(join(cwd, 'config'))
  writeFileSync(join(cwd, 'config/broken.json'), '{')
  const closed = await reservePort()
  const env = {
    CONFIG_FILES: 'absent.json',
    HYP_DRYRUN: 'true',
    HTTP_PROXY: `http://127.0.0.1:${closed}`,
    DEBUG: '*',
  }
  const { id } = await send('alone')
  const child = program(
    `const state = () => [process.eventNames(), Reflect.ownKeys(globalThis), process.exitCode].flat().map(String).join()
    const before = state()
    const refusal = (more, options) => startRelayer({ ...config, ...more }, options)
      // A chain that is slow to answer is refused after the start.
      .then((late) => new Promise((_, reject) => late.on('error', reject)))
      .catch((error) => console.log(error.message))
    const relayer = await startRelayer(config, { timeoutMs: 90000 })
    await refusal({ metricsPort: new URL(relayer.url).port })
    await refusal({ chains: { ...config.chains, beta: { ...config.chains.beta, chainId: 5 } } }, { timeoutMs: 90000 })
    await refusal({ redisUrl: 'redis://127.0.0.1:${closed}' }, { timeoutMs: 300 })
    await relayer.waitForDelivery('${id}', { timeoutMs: 90000 })
    console.log(state() === before ? 'untouched' : state() + ' was ' + before)
    await relayer.stop()`,
    { cwd, env },
  )
  const { code, stdout, stderr } = await child.exited
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
  expect(stdout.trim().split('\n')).toEqual([
    expect.stringContaining('metricsPort: cannot listen'),
    expect.stringContaining('chainId'),
    expect.stringContaining('Check redisUrl.'),
    'untouched',
  ])
  expect(existsSync(join(cwd, 'hyperlane_db'))).toBe(false)
})

test('a program ends by itself while a webhook leaves a request unanswered', async (context) => {
  const receiver = await receiverFor(context, 'json', ['FerryChainUnreachable'])
  receiver.faults = Array(9).fill('hang')
  const rpcUrls = [{ http: `http://127.0.0.1:${await reservePort()}` }]
  const more = { ...configOf({ chains: { beta: { rpcUrls } } }), webhooks: [receiver.webhook] }
  const child = program(
    `const relayer = await startRelayer({ ...${JSON.stringify(more)}, webhookHoldSeconds: 1 }, { timeoutMs: 90000 })
    process.once('SIGUSR2', relayer.stop)
    console.log('started')`,
  )
  await child.waitFor('a request', () => receiver.requests.length > 0 && child.tail().includes('started'))
  child.signal('SIGUSR2')
  expect(await child.exited).toMatchObject({ code: 0, stderr: '' })
})

test('its Redis and its data end with a program that is killed', async () => {
  const child = program(
    `await startRelayer({ ...config, log: { level: 'info', format: 'json' } }, { timeoutMs: 90000 })`,
  )
  const line = await child.waitFor('it to run', () =>
    child.lines.find((line) => line.includes('Ferry is running')),
  )
  const { redis } = JSON.parse(line)
  const socket = connect(redis).resume()
  await new Promise((resolve) => socket.on('connect', resolve))
  const closed = new Promise((resolve) => socket.on('error', resolve).on('close', resolve))

  child.signal('SIGKILL')

  await closed
  await waitFor('its folder to go', () => !existsSync(join(redis, '..')))
})

test('a plug-in that ends its thread stops the relayer, and not the program', async () => {
  const plugin = join(tempFolder('plugin'), 'exits.mjs')
  const ism = await beta.deploy('TrustedRelayerIsm', [beta.mailbox, alpha.mailbox])
  writeFileSync(plugin, `export default { address: '${ism.address}', build: () => process.exit(3) }`)
  const target = await beta.deployRecipient(ism)
  const relayer = await start({ ismPlugins: [plugin] })
  const failed = new Promise((resolve) => relayer.once('error', resolve))

  const { id } = await alpha.dispatch({ to: beta, recipient: target, leaf: false })

  await expect(relayer.waitForDelivery(id, PATIENT)).rejects.toThrow('The relayer has stopped')
  expect((await failed).message).toContain('code 3')
})

test('reload puts another config in force, and one that is not valid changes nothing', async () => {
  const relayer = await start({ blacklist: [{ destinationDomain: beta.domainId }] })
  const { id } = await send('0x7e10ad')
  expect(await rejection(relayer.waitForDelivery(id, PATIENT))).toBeInstanceOf(DeliveryError)

  const refusal = await rejection(relayer.reload(configOf({ maxMessageRetries: 'x' })))
  expect(refusal).toBeInstanceOf(StartError)
  expect(refusal.problems).toEqual([expect.stringMatching(/^maxMessageRetries \(config\)/)])
  expect(await relayer.reload(configOf())).toMatchObject({ changed: ['blacklist'], needsRestart: [] })
  await waitFor('it to be judged again', async () => (await relayer.explain(id)).state !== 'skipped')
  await relayer.waitForDelivery(id, PATIENT)
  // The route reads the last config that was taken, and not the first.
  expect((await api(relayer, '/v1/reload', {})).changed).toEqual([])
})
