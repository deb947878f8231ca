import { startDevnet, waitFor } from '@ferry/devnet'
import { Redis } from 'ioredis'
import { toHex } from 'viem'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { openTerminal } from '../cli/terminal.ts'
import { reaches } from '../support/records.ts'

const MUST_PAY = [
  { type: 'minimum', payment: '1', matchingList: [{ bodyRegex: `^${toHex('unpaid').slice(2)}` }] },
  { type: 'none' },
]

let devnet
let redis
let terminal

beforeAll(async () => {
  devnet = await startDevnet()
  redis = await devnet.startRedis()
  terminal = await openTerminal(devnet)
})
afterAll(() => devnet.stop())

const startDryRun = () =>
  devnet.startFerry({
    args: ['--dry-run'],
    env: { HYP_DEFAULTSIGNER_KEY: undefined },
    config: { redisUrl: redis.url, gasPaymentEnforcement: MUST_PAY },
  })

test('a dry run needs no key, sends nothing, and compares itself with a live relayer on its Redis', async () => {
  const { alpha, beta } = devnet
  const proxy = await devnet.proxy(beta)
  let dry = await startDryRun()
  const good = await alpha.dispatch({ to: beta })
  const unpaid = await alpha.dispatch({ to: beta, body: 'unpaid' })
  await reaches(dry, good, 'waiting', 'dry-run')
  await reaches(dry, unpaid, 'waiting', 'gas-unpaid')
  expect(proxy.count('eth_sendRawTransaction')).toBe(0)
  const client = new Redis(redis.url)
  expect((await client.keys('*')).filter((key) => !key.includes('ferry+dry-run'))).toEqual([])
  client.disconnect()

  const live = await devnet.startFerry({ config: { redisUrl: redis.url } })
  await devnet.waitForDelivery([good, unpaid])
  const toBeta = ({ dryRun }) => dryRun.chains.find(({ name }) => name === beta.name)
  await waitFor('both to be compared', async () => {
    const { first, missed } = toBeta((await dry.get('/v1/status')).body)
    return first + missed === 2
  })
  expect((await live.get('/v1/status')).body).toMatchObject({ replicas: [{}] })
  await live.stop()

  await dry.killGroup()
  dry = await startDryRun()
  const status = await terminal.json(['status', '--url', dry.url])
  expect(toBeta(status)).toMatchObject({ first: 1, later: 0, missed: 1, leadSeconds: expect.any(Number) })
  // One delivery needs between 21,000 and 500,000 gas, at a price below 10 gwei.
  expect(BigInt(toBeta(status).cost)).toBeGreaterThan(21_000n)
  expect(BigInt(toBeta(status).cost)).toBeLessThan(5n * 10n ** 15n)
  expect(status.dryRun.missed).toMatchObject([{ id: unpaid.id, reason: 'gas-unpaid' }])
  expect((await terminal.run(['status', '--url', dry.url])).stdout).toMatch(
    new RegExp(`READY FIRST.*${unpaid.id} +alpha -> beta +gas-unpaid`, 's'),
  )
  await dry.stop()
})

test('no other command sends while dryRun is set, or takes --dry-run and acts anyway', async () => {
  const hash = `0x${'ab'.repeat(32)}`
  const options = { config: { dryRun: true }, key: devnet.relayer }
  expect(await terminal.run(['relay', hash], options)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('dryRun: it is set'),
  })
  expect(await terminal.run(['retry', '--all', '--dry-run'])).toMatchObject({ code: 2 })
})

test('a standby leaves a message to others for its delay, across a restart, and then delivers it', async () => {
  const { alpha, beta } = devnet
  const config = { redisUrl: redis.url, redisPrefix: 'standby', deliveryDelaySeconds: 3_600 }
  let standby = await devnet.startFerry({ config })
  const [taken, left] = [await alpha.dispatch({ to: beta }), await alpha.dispatch({ to: beta })]
  await reaches(standby, taken, 'waiting', 'standing-by')
  const { nextAttemptAt, retries } = await reaches(standby, left, 'waiting', 'standing-by')
  expect(retries).toBe(0)
  expect(
    await terminal.run(['relay', taken.transactionHash, '--wait'], { key: devnet.relayer }),
  ).toMatchObject({
    code: 0,
  })
  expect(await reaches(standby, taken, 'final')).toMatchObject({ delivery: { by: 'other' } })

  // Halving the delay moves the same deadline forward by half an hour: the wait does not start again.
  await standby.killGroup()
  standby = await devnet.startFerry({ config: { ...config, deliveryDelaySeconds: 1_800 } })
  const moved = await standby.waitFor('the new deadline', async () => {
    const { body } = await standby.get(`/v1/messages/${left.id}?live=false`)
    return body.nextAttemptAt < nextAttemptAt && body.nextAttemptAt
  })
  expect(Math.abs(nextAttemptAt - moved - 1_800_000)).toBeLessThan(2_000)
  expect(await beta.delivered(left)).toBe(false)

  await standby.stop()
  standby = await devnet.startFerry({ config: { ...config, deliveryDelaySeconds: 1 } })
  const late = await alpha.dispatch({ to: beta })
  await devnet.waitForDelivery([left, late])
  const { timeline } = await reaches(standby, late, 'final')
  const at = (wanted) => timeline.find(({ state, reason }) => (reason ?? state) === wanted).at
  expect(at('submitted') - at('standing-by')).toBeGreaterThanOrEqual(900)
})
