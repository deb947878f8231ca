import { mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { Child, reservePort, startDevnet, tempFolder, waitFor } from '@ferry/devnet'
import { validate } from 'dockerfile-utils'
import { expect, onTestFinished, test } from 'vitest'
import { OUTSIDE } from '../install/checkout.ts'
import { composeServices, readText } from './files.ts'
import { buildWithoutDocker, isInContext } from './image.ts'

const SECRETS = { REDIS_PASSWORD: 'a1'.repeat(32), FERRY_ADMIN_TOKEN: 'b2'.repeat(32) }
const services = composeServices(SECRETS)

function start([command, ...args], options) {
  const child = new Child(command, args, options)
  onTestFinished(() => child.killGroup())
  return child
}

const succeeds = async (command, options) => (await start(command, options).exited).code === 0

/** Redis with the compose file's arguments, once the compose file's health check passes. */
async function startRedis(port, folder) {
  const { command, healthcheck, environment } = services.redis
  const redis = start([...command, '--port', `${port}`, '--bind', '127.0.0.1'], { cwd: folder })
  const check = ['sh', '-c', healthcheck.test[1].replace('redis-cli', `redis-cli -p ${port}`)]
  await redis.waitFor('Redis to be healthy', () => succeeds(check, { env: environment }))
  expect(await succeeds(check), 'Redis answers without its password').toBe(false)
  return redis
}

test('the Dockerfile passes a linter', () => {
  expect(validate(readText('Dockerfile'))).toEqual([])
})

test("an operator's keys and data stay out of the build context", () => {
  const secrets = [
    '.env',
    'ferry.env',
    'config/agent.json',
    'hyperlane_db/dump',
    '.git/config',
    'deploy/prod.env',
  ]
  expect(secrets.filter(isInContext)).toEqual([])
})

// The build unpacks and bundles hundreds of packages while other files share the machine.
test("the Dockerfile's steps give a ferry that relays with the compose file's settings", {
  timeout: 300_000,
}, async () => {
  const starting = startDevnet()
  onTestFinished(async () => (await starting).stop())
  const [image, devnet, redisPort, port] = await Promise.all([
    buildWithoutDocker(),
    starting,
    reservePort(),
    reservePort(),
  ])

  expect(image.USER).toMatch(/^[1-9]\d*:[1-9]\d*$/)
  const installed = join(image.root, 'opt/ferry')
  const unreadable = (path) => (statSync(join(installed, path)).mode & 0o004) === 0
  expect(readdirSync(installed, { recursive: true }).filter(unreadable)).toEqual([])

  const configFolder = join(image.root, services.ferry.volumes[0].split(':')[1])
  mkdirSync(configFolder)
  writeFileSync(join(configFolder, 'agent.json'), JSON.stringify(devnet.agentConfig()))
  const { environment } = services.ferry
  const env = {
    ...OUTSIDE,
    PATH: join(image.root, /^PATH=([^:]+):\$PATH$/.exec(image.ENV)[1]) + delimiter + OUTSIDE.PATH,
    ...devnet.env(),
    ...environment,
    HYP_REDISURL: environment.HYP_REDISURL.replace('@redis:6379', `@127.0.0.1:${redisPort}`),
    HYP_METRICSPORT: `${port}`,
  }
  const healthCheck = JSON.parse(image.HEALTHCHECK.replace(/^CMD /, ''))
  const volume = tempFolder('volume')
  const redis = await startRedis(redisPort, volume)
  const ferry = start([...JSON.parse(image.ENTRYPOINT), ...JSON.parse(image.CMD)], { cwd: image.cwd, env })
  await ferry.waitFor('the health check to pass', () => succeeds(healthCheck, { env }), { intervalMs: 500 })

  const message = await devnet.alpha.dispatch({ to: devnet.beta })
  await devnet.waitForDelivery(message)
  const ask = (headers) => fetch(`http://127.0.0.1:${port}/v1/messages/${message.id}`, { headers })
  const deliveredByFerry = async () =>
    (await (await ask({ authorization: `Bearer ${SECRETS.FERRY_ADMIN_TOKEN}` })).json()).delivery?.by ===
    'ferry'
  await ferry.waitFor('its record', deliveredByFerry)
  expect((await ask({})).status).toBe(401)

  // A record that had been rebuilt from the chains would not know who delivered it.
  await redis.kill()
  await waitFor('the health check to fail', async () => !(await succeeds(healthCheck, { env })))
  await startRedis(redisPort, volume)
  await ferry.waitFor('its record to outlast Redis', deliveredByFerry)

  expect(await ferry.stop()).toBe(0)
  expect(readdirSync(image.cwd), 'the root file system is read-only').toEqual(['config'])
})
