import { readFileSync, writeFileSync } from 'node:fs'
import { networkInterfaces } from 'node:os'
import { join } from 'node:path'
import { REPOSITORY_ROOT, reservePort, runFerry, startDevnet, startRedis, waitFor } from '@ferry/devnet'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import { inspectRedis, inspectRights } from '../../apps/relayer/src/store/redis/inspect.ts'
import { command } from '../protocols/commands.ts'
import { answers } from '../support/deployments.ts'
import { certificateFor, startForwardProxy, startSniFront } from './servers.ts'

const devnet = await startDevnet()
const { alpha, beta } = devnet
afterAll(() => devnet.stop())

const certificate = certificateFor('localhost')
const trusting = { NODE_EXTRA_CA_CERTS: certificate.certFile }
const DOCUMENTED_ACL = /^ACL SETUSER ferry on >PASSWORD (.*)$/m.exec(
  readFileSync(join(REPOSITORY_ROOT, 'docs/deploy.md'), 'utf8'),
)[1]
const HAS_IPV6 = Object.values(networkInterfaces())
  .flat()
  .some(({ address }) => address === '::1')

async function owned(starting) {
  const started = await starting
  onTestFinished(() => started.stop())
  return started
}

const start = (config, options) => owned(devnet.startFerry({ config, ...options }))
const deliver = async () => devnet.waitForDelivery(await alpha.dispatch({ to: beta }))
const allow = (redis, rules) =>
  redis.command('acl', 'setuser', 'ferry', 'reset', 'on', '>secret', ...rules.split(' '))
const asUser = ({ port }) => ({ kind: 'tcp', host: '127.0.0.1', port, username: 'ferry', password: 'secret' })

/** `port` takes TLS. The server's plain port is for the test's own commands. */
async function startTlsRedis(...more) {
  const port = await reservePort()
  const files = ['--tls-cert-file', certificate.certFile, '--tls-key-file', certificate.keyFile]
  const trust = ['--tls-ca-cert-file', certificate.certFile, '--tls-auth-clients', 'no']
  return {
    port,
    redis: await owned(startRedis({ args: ['--tls-port', `${port}`, ...files, ...trust, ...more] })),
  }
}

/** Two shards, which announce themselves by address. */
async function startTlsCluster() {
  const nodes = await Promise.all(
    [
      ['0', '8191'],
      ['8192', '16383'],
    ].map(async (slots) => {
      const bus = `${await reservePort()}`
      const node = await startTlsRedis(
        '--cluster-enabled',
        'yes',
        '--tls-cluster',
        'yes',
        '--cluster-port',
        bus,
      )
      await node.redis.command('cluster', 'addslotsrange', ...slots)
      await allow(node.redis, DOCUMENTED_ACL)
      return { ...node, bus }
    }),
  )
  await nodes[0].redis.command('cluster', 'meet', '127.0.0.1', `${nodes[1].port}`, nodes[1].bus)
  for (const { redis } of nodes)
    await waitFor('the cluster', async () => /cluster_state:ok/.test(await redis.command('cluster', 'info')))
  return nodes[0].port
}

test('a TLS cluster with a certificate for a name serves the documented user, once it is trusted', async () => {
  const redisUrl = `rediss+cluster://ferry:secret@localhost:${await startTlsCluster()}`
  const [doubting] = await Promise.all([
    start({ redisUrl }, { ready: false }),
    start({ redisUrl }, { env: trusting }),
  ])
  await deliver()
  await doubting.waitForLog(({ msg }) => /TLS failed: self.signed.*NODE_EXTRA_CA_CERTS/.test(msg))
})

test('an untrusted certificate of a single server is a TLS error', async () => {
  const { port } = await startTlsRedis()
  const target = { kind: 'tcp', host: 'localhost', port, tls: true }
  await expect(inspectRedis(target, 'ferry', [])).rejects.toThrow(/^TLS failed: self.signed/)
})

test('it delivers behind an SNI front and a proxy with no dangerous command, and is not ready once its worker is refused', async () => {
  const redis = await owned(startRedis())
  await allow(redis, '~* &* +@all -@dangerous')
  const front = await owned(startSniFront(certificate, { localhost: redis.port }))
  const proxy = await owned(startForwardProxy())
  const http = alpha.url.replace('127.0.0.1', 'rpc.test')
  // Beta's RPC is behind TLS, under a name that only the proxy knows.
  const rpcCertificate = certificateFor('secure.test')
  const secure = await owned(startSniFront(rpcCertificate, { 'secure.test': Number(new URL(beta.url).port) }))
  const authorities = `${rpcCertificate.certFile}.all`
  writeFileSync(authorities, Buffer.concat([certificate.cert, rpcCertificate.cert]))
  const chains = {
    alpha: { rpcUrls: [{ http, webSocket: http.replace('http', 'ws') }] },
    beta: { rpcUrls: [{ http: `https://secure.test:${secure.port}` }] },
  }
  const redisUrl = `rediss://ferry:secret@localhost:${front.port}`
  const env = { NODE_EXTRA_CA_CERTS: authorities, HTTP_PROXY: proxy.url, HTTPS_PROXY: proxy.url }
  const ferry = await start({ redisUrl, chains }, { env })
  await deliver()
  const { host } = new URL(http)
  await waitFor('the WebSocket', () => proxy.asked.includes(`CONNECT ${host}`))
  expect(new Set(proxy.asked)).toEqual(
    new Set([`POST ${host}`, `CONNECT ${host}`, `CONNECT secure.test:${secure.port}`]),
  )

  await redis.command('acl', 'setuser', 'ferry', '-bzpopmin')
  expect((await answers(ferry, '/readyz', 503)).body.problem).toMatch(/worker for \w+ cannot work.*bzpopmin/)
  await redis.command('acl', 'setuser', 'ferry', '+bzpopmin')
  await answers(ferry, '/readyz', 200)

  proxy.stop()
  const { text } = await ferry.waitFor('the outage', async () => {
    const reply = await ferry.get('/healthz')
    return reply.body.chains.some(({ status }) => status === 'unreachable') && reply
  })
  expect(text).not.toMatch(/\.test|127\.0\.0\.1/)
  expect(ferry.lines.join()).not.toContain('proxy-secret')
  // This user may not run INFO, which the Redis client would remark on.
  expect(ferry.lines.join()).not.toContain('ready check')
})

test('missing rights are named, by the start and by doctor, and nothing is written', async () => {
  const redis = await owned(startRedis())
  for (const [rules, missing, prefix = 'ferry'] of [
    [DOCUMENTED_ACL, []],
    [DOCUMENTED_ACL.replaceAll('ferry', 'ferry+dry-run'), [], 'ferry+dry-run'],
    [`${DOCUMENTED_ACL} -zadd -time`, ['+zadd', '+time']],
    [`${DOCUMENTED_ACL} -@scripting`, ['+eval']],
    ['~{ferry}:* &* +@all', ['~ferry:{ferry-prepare-*']],
    ['~* +@all', ['+publish', '&{ferry}:nudges']],
  ]) {
    await allow(redis, rules)
    expect(await inspectRights(asUser(redis), prefix), rules).toEqual(missing)
  }
  const config = { redisUrl: redis.url.replace('//', '//ferry:secret@') }
  const [run, doctor] = await Promise.all(['run', 'doctor'].map((name) => command(devnet, config, name)))
  expect([run.code, doctor.code]).toEqual([1, 1])
  for (const text of [run.stderr, doctor.stdout]) expect(text).toContain('&{ferry}:nudges')
  expect(await redis.command('dbsize')).toBe('0')
})

test.skipIf(!HAS_IPV6)('it listens on ::1 alone, where ferry status finds it', async () => {
  const ferry = await start({ listenAddress: '::1' }, { ready: false })
  await ferry.waitForLog({ msg: 'Ferry is running' })
  await expect(ferry.get('/readyz')).rejects.toThrow()
  const { stdout } = await runFerry(['status', '--json'], { CONFIG_FILES: ferry.configFile })
  expect(JSON.parse(stdout).chains).toHaveLength(2)
})
