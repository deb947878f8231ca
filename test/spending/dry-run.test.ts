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

test('each delivery is judged by what was on chain just before it, though Ferry saw none of that in time', async () => {
  const { alpha, beta } = devnet
  const config = {
    redisUrl: redis.url,
    redisPrefix: 'judged',
    gasPaymentEnforcement: MUST_PAY,
    transactionGasLimit: 50_000,
    skipTransactionGasLimitFor: beta.name,
    // The last payment is never final, so only a fresh read of alpha can find it.
    chains: { alpha: { blocks: { reorgPeriod: 1 } } },
  }
  const start = () =>
    devnet.startFerry({ args: ['--dry-run'], env: { HYP_DEFAULTSIGNER_KEY: undefined }, config })
  const trusting = await beta.deployRecipient(
    await beta.deploy('TrustedRelayerIsm', [beta.mailbox.address, devnet.relayer.address]),
  )
  let dry = await start()
  const paidLate = await alpha.dispatch({ to: beta, body: 'unpaid' })
  const neverPaid = await alpha.dispatch({ to: beta, body: 'unpaid' })
  const needsKey = await alpha.dispatch({ to: beta, recipient: trusting })
  const seenTooBig = await beta.dispatch({ to: alpha })
  await alpha.mine()
  for (const message of [paidLate, neverPaid]) await reaches(dry, message, 'waiting', 'gas-unpaid')
  await reaches(dry, needsKey, 'waiting', 'untrusted-relayer')
  await reaches(dry, seenTooBig, 'waiting', 'gas-limit-exceeded')
  await dry.stop()

  const unseenTooBig = [await beta.dispatch({ to: alpha }), await beta.dispatch({ to: alpha })]
  const live = await devnet.startFerry({
    config: {
      redisUrl: redis.url,
      gasPaymentEnforcement: [
        { ...MUST_PAY[0], matchingList: [{ messageId: paidLate.id }] },
        { type: 'none' },
      ],
    },
  })
  await devnet.waitForDelivery([neverPaid, needsKey, seenTooBig, ...unseenTooBig])
  // The two nodes' clocks may differ by a second.
  await beta.rpc('evm_increaseTime', [5])
  await alpha.payForGas(paidLate, 100_000n)
  await devnet.waitForDelivery(paidLate)
  await live.stop()

  dry = await start()
  const report = await dry.waitFor('all six to be judged', async () => {
    const { body } = await dry.get('/v1/dry-run')
    const counts = body.chains.flatMap(({ first, later, missed, unknown }) => [first, later, missed, unknown])
    return counts.reduce((total, count) => total + count) >= 6 && body
  })
  expect(Object.fromEntries(report.missed.map(({ id, reason }) => [id, reason]))).toEqual({
    [neverPaid.id]: 'gas-unpaid',
    ...Object.fromEntries([seenTooBig, ...unseenTooBig].map(({ id }) => [id, 'gas-limit-exceeded'])),
  })
  expect(report.unknown).toMatchObject([
    { id: needsKey.id, detail: expect.stringContaining('untrusted-relayer') },
  ])
  expect(report.chains).toMatchObject([
    { name: 'alpha', first: 0, later: 0, missed: 3, unknown: 0 },
    { name: 'beta', first: 0, later: 1, missed: 1, unknown: 1 },
  ])
  expect((await dry.get(`/v1/messages/${paidLate.id}`)).body.payment.count).toBe(0)
  expect(
    (await dry.metrics()).sum('ferry_dry_run_deliveries', { destination: 'beta', outcome: 'unknown' }),
  ).toBe(1)
  expect((await terminal.run(['status', '--url', dry.url])).stdout).toMatch(
    new RegExp(`CANNOT TELL +ROUTE +WHY\n${needsKey.id} +alpha -> beta +The dry run finds untrusted-relayer`),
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
