import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { account, faults, reservePort, startDevnet, tempFolder, waitFor } from '@ferry/devnet'
import { Redis } from 'ioredis'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { BUILT_IN, deploymentFor, logs } from '../support/deployments.ts'

let devnet

beforeAll(async () => {
  devnet = await startDevnet()
})
afterAll(() => devnet.stop())

/** Starts Ferry, expects it to refuse with one line, and returns all that it printed. */
async function refusal(options, line) {
  const { code, stdout, stderr } = await (await devnet.startFerry({ ...options, ready: false })).exited
  expect(stderr.trim().split('\n')).toEqual([expect.stringMatching(line)])
  expect(code).toBe(1)
  return stdout + stderr
}

async function builtInInfo(db) {
  const client = new Redis({ path: join(db, 'redis.sock'), retryStrategy: null }).on('error', () => undefined)
  const info = await client.info().finally(() => client.disconnect())
  return Object.fromEntries(info.split('\r\n').map((line) => line.split(':')))
}

const hasSocket = (db) => existsSync(join(db, 'redis.sock'))

describe.concurrent('the built-in Redis', () => {
  test('is durable and private, outlives kill -9, is restarted if it dies, and stops with Ferry', async (context) => {
    const deployment = await deploymentFor(context, devnet, { redis: BUILT_IN })
    const first = await deployment.start({ args: ['--roles', 'api'] })
    const { db } = first
    const info = await builtInInfo(db)
    expect(info).toMatchObject({ aof_enabled: '1', maxmemory_policy: 'noeviction', tcp_port: '0' })

    await first.kill()
    const second = await deployment.start({ config: { db } })
    expect((await builtInInfo(db)).run_id).toBe(info.run_id)
    await deployment.deliver()

    process.kill(Number(info.process_id), 'SIGKILL')
    await logs(second, /built-in Redis had stopped/)
    await deployment.deliver()
    expect(second.tail(1_000)).not.toMatch('lost its data')
    expect(await second.stop()).toBe(0)
    expect(hasSocket(db)).toBe(false)
  })

  test('is shared by two that start at once on one db, and stopped by the last to leave', async (context) => {
    const deployment = await deploymentFor(context, devnet, { redis: BUILT_IN })
    const config = { db: tempFolder('db') }
    const [one, other] = await Promise.all([deployment.start({ config }), deployment.start({ config })])
    const { run_id } = await builtInInfo(config.db)
    await deployment.deliver()
    expect(await one.stop()).toBe(0)
    await deployment.deliver()
    expect((await builtInInfo(config.db)).run_id).toBe(run_id)
    expect(await other.stop()).toBe(0)
    expect(hasSocket(config.db)).toBe(false)
    await deployment.expectPaidOnce()
  })

  test('works in a folder whose path is too long for a socket', async (context) => {
    const deployment = await deploymentFor(context, devnet, { redis: BUILT_IN })
    const db = join(tempFolder('db'), 'a long name.'.repeat(12))
    const ferry = await deployment.start({ config: { db } })
    await deployment.deliver()
    expect(readdirSync(db)).toContain('redis.sock')
    expect(await ferry.stop()).toBe(0)
    expect(hasSocket(db)).toBe(false)
  })

  test('says what to install when there is no server', async () => {
    await refusal(
      { env: { PATH: tempFolder('path') } },
      /neither redis-server nor valkey-server.*apt install/,
    )
  })

  test('names a db that cannot be a folder, and one whose data is damaged', async () => {
    const file = join(tempFolder('db'), 'file')
    writeFileSync(file, '')
    await refusal({ config: { db: file } }, /db: cannot use .*file/)

    const db = tempFolder('db')
    mkdirSync(join(db, 'appendonlydir'))
    writeFileSync(join(db, 'appendonlydir/appendonly.aof.manifest'), 'damaged\n')
    await refusal({ config: { db } }, /db: Redis did not start/)
  })
})

describe.concurrent('the start is refused', () => {
  test('for stored data of an unknown format, which stays as it is', async () => {
    const redis = await devnet.startRedis()
    await redis.command('hset', '{ferry}:meta', 'format', '99')
    await refusal({ config: { redisUrl: redis.url } }, /format version "99"/)
    expect(await redis.command('keys', '*')).toBe('{ferry}:meta')
    expect(await redis.command('hgetall', '{ferry}:meta')).toBe('format\n99')
  })

  test.for([
    ['another chain id', { chainId: 5 }, /chains\.beta\.rpcUrls: .*chainId/],
    [
      'a mailbox with no code',
      { mailbox: account('nobody').address },
      /chains\.beta\.mailbox: there is no code/,
    ],
    ['another domain', { domainId: 5 }, /chains\.beta\.domainId: it is 5/],
  ])('by name for a chain with %s', async ([, beta, line]) => {
    const db = tempFolder('db')
    await refusal({ config: { db, chains: { beta } } }, line)
    expect(hasSocket(db)).toBe(false)
  })

  test('for a port that is in use', async (context) => {
    const metricsPort = await reservePort()
    const server = createServer().listen(metricsPort, '127.0.0.1')
    context.onTestFinished(() => void server.close())
    await refusal({ config: { metricsPort } }, new RegExp(`metricsPort: .*${metricsPort}`))
  })

  test('for a wrong Redis password, database or scheme, and no password is printed', async () => {
    const { port } = await devnet.startRedis({ args: ['--requirepass', 'right-secret'] })
    const mistakes = [
      [`redis://:wrong-secret@127.0.0.1:${port}`, /redisUrl: .*credentials/],
      [`redis://127.0.0.1:${port}`, /redisUrl: .*credentials/],
      [`redis://:right-secret@127.0.0.1:${port}/99`, /redisUrl: .*database/],
      [`redis+cluster://:right-secret@127.0.0.1:${port}`, /redisUrl: .*not a cluster/],
    ]
    const log = { level: 'trace' }
    for (const [redisUrl, line] of mistakes)
      expect(await refusal({ config: { redisUrl, log } }, line)).not.toMatch('-secret')

    const ferry = await devnet.startFerry({
      config: { redisUrl: `redis://:right-secret@127.0.0.1:${port}`, log, roles: 'api' },
    })
    await ferry.stop()
    expect(ferry.lines.join('\n')).not.toMatch('-secret')
  })
})

describe.concurrent('SIGTERM exits 0', () => {
  test('while Ferry waits for a Redis that has never answered', async () => {
    const config = { redisUrl: `redis://127.0.0.1:${await reservePort()}` }
    const ferry = await devnet.startFerry({ config, ready: false })
    await logs(ferry, /^Redis: it does not answer.*ECONNREFUSED.*redisUrl/)
    expect((await ferry.get('/readyz')).status).toBe(503)
    expect(await ferry.stop()).toBe(0)
  })

  test.for(['kill', 'freeze'])('after a %s of Redis', async (fault, context) => {
    const deployment = await deploymentFor(context, devnet)
    const ferry = await deployment.start()
    await deployment.deliver()
    await deployment.redis[fault]()
    expect(await ferry.stop()).toBe(0)
  })

  test.for(['from the start', 'later'])('while a chain hangs %s', async (when, context) => {
    const deployment = await deploymentFor(context, devnet)
    const proxy = await deployment.proxy()
    const start = () => deployment.start({ via: { beta: proxy } })
    const running = when === 'later' ? await start() : undefined
    const rule = proxy.add(faults.hang())
    const ferry = running ?? (await start())
    await waitFor('a call to hang', () => rule.hits > 0)
    expect(await ferry.stop()).toBe(0)
  })
})

test.concurrent('logs are pretty by default: a line of plain text for each event', async (context) => {
  const deployment = await deploymentFor(context, devnet)
  const ferry = await deployment.start({ config: { log: { format: undefined } }, env: { NO_COLOR: '1' } })
  const [{ id }] = await deployment.send()
  const line = await ferry.waitFor('the delivery', () =>
    ferry.lines.find((text) => text.includes('Message delivered')),
  )
  expect(line).toMatch(new RegExp(`^\\[[\\d:. -]+\\] INFO: Message delivered .*${id}`))
  expect(ferry.lines.filter((text) => !/^\[.*\] (INFO|WARN): /.test(text))).toEqual([])
})
