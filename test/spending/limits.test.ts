import { waitFor } from '@ferry/devnet'
import { formatEther, parseEther, parseGwei, toHex } from 'viem'
import { expect, test } from 'vitest'
import { amount } from '../../apps/relayer/src/support/format.ts'
import { openTerminal } from '../cli/terminal.ts'
import { reaches } from '../support/records.ts'
import { pooled, useTrials } from '../support/trials.ts'

const trials = useTrials()

const costOf = ({ transactions }) =>
  transactions.reduce((total, { gasUsed, effectiveGasPrice }) => total + gasUsed * effectiveGasPrice, 0n)
const FIXED_PRICE = { transactionOverrides: { gasPrice: `${parseGwei('10')}` } }
const countOf = async (ferry, wanted) =>
  (await ferry.get('/v1/status')).body.counts.find(({ state, reason }) => (reason ?? state) === wanted)
    ?.count ?? 0
const spentToday = async (ferry) =>
  BigInt((await ferry.get('/v1/status')).body.chains.find(({ name }) => name === 'beta').spend.today)

test('a daily limit shrinks the batch, holds the rest, and outlives a restart and an emptied Redis', async () => {
  const { alpha, beta } = trials.devnet
  const redis = await trials.devnet.startRedis()
  // Enough for about ten of the thirty deliveries.
  const perDay = parseEther('0.009')
  const start = (limit, from) =>
    trials.start(
      { alpha: { index: { from } }, beta: { ...FIXED_PRICE, spendLimit: { perDay: `${limit}` } } },
      { redisUrl: redis.url },
    )
  const from = (await alpha.blockNumber()) + 1
  const messages = await alpha.dispatchMany({ to: beta, count: 30 })
  const firstBlock = await beta.blockNumber()
  const audit = () => beta.audit(trials.devnet.relayer, firstBlock)
  let ferry = await start(perDay, from)
  const settled = () =>
    ferry.waitFor('each to be final or held', async () => {
      const final = await countOf(ferry, 'final')
      // A batch may be held for a moment while an earlier one is mined.
      return final > 4 && final + (await countOf(ferry, 'over-budget')) === 30
    })
  await settled()
  const first = await audit()
  expect(first.delivered.length).toBeLessThan(30)
  expect(costOf(first)).toBeLessThanOrEqual(perDay)
  const metrics = await ferry.metrics()
  expect(metrics.sum('ferry_spent_today_tokens', { chain: 'beta' })).toBe(Number(formatEther(costOf(first))))
  expect(metrics.sum('ferry_spend_limit_tokens', { chain: 'beta' })).toBe(0.009)

  await ferry.killGroup()
  // What was left may have been enough for one cheaper message.
  ferry = await start(costOf(first), from)
  const late = await alpha.dispatch({ to: beta })
  expect(await reaches(ferry, late, 'waiting', 'over-budget')).toMatchObject({
    retries: 0,
    detail: expect.stringContaining('chains.beta.spendLimit.perDay'),
  })
  expect(costOf(await audit())).toBeLessThanOrEqual(perDay)
  const explained = await ferry.waitFor('an explanation of the wait', async () => {
    const { body } = await ferry.get(`/v1/messages/${late.id}`)
    return body.reason === 'over-budget' && body
  })
  expect([explained.ism.status, explained.outlook]).toEqual(['ready', undefined])

  await redis.command('flushall')
  await reaches(ferry, late, 'waiting', 'over-budget')
  expect(await spentToday(ferry)).toBe(costOf(await audit()))
  expect(costOf(await audit())).toBeLessThanOrEqual(perDay)

  await ferry.stop()
  await start(parseEther('1'), from)
  await beta.waitForDelivery([...messages, late])
})

test('ferry relay keeps to the running relayer’s daily limit, and adds to its count', async () => {
  const { alpha, beta, relayer: key } = trials.devnet
  // Enough for one delivery, and not for two.
  const limited = { ...FIXED_PRICE, spendLimit: { perDay: `${parseEther('0.0025')}` } }
  const ferry = await trials.start({ beta: limited }, { blacklist: [{}] })
  const [first, second] = [await alpha.dispatch({ to: beta }), await alpha.dispatch({ to: beta })]
  await trials.devnet.waitForCheckpoints()
  const terminal = await openTerminal(trials.devnet)
  const relay = async ({ transactionHash }, chain, ...flags) => {
    const options = { key, config: { chains: { beta: chain } } }
    const { code, messages } = await terminal.json(['relay', transactionHash, ...flags], options)
    return [code, messages[0].reason ?? messages[0].outcome]
  }
  expect(await relay(first, limited)).toEqual([1, 'not-attempted'])
  expect(await relay(first, limited, '--url', ferry.url)).toEqual([0, 'delivered'])
  expect(await relay(second, FIXED_PRICE, '--url', ferry.url)).toEqual([4, 'over-budget'])
  const strict = { ...FIXED_PRICE, spendLimit: { perMessage: '1' } }
  expect(await relay(second, strict, '--url', ferry.url, '--ignore-spend-limit')).toEqual([0, 'delivered'])

  // It counts the estimate, which is a little above the gas that is used.
  const cost = costOf(await trials.expectDeliveredOnce(beta, [first, second]))
  const counted = await spentToday(ferry)
  expect(counted).toBeGreaterThanOrEqual(cost)
  expect(counted).toBeLessThan((cost * 12n) / 10n)
  expect((await ferry.get('/v1/costs')).body.rows).toMatchObject([
    { origin: 'alpha', app: 'ferry relay', messages: 2, spent: `${counted}`, wasted: '0' },
  ])
})

test('a no-op is counted as waste, in the costs and against the daily limit', async () => {
  const { alpha, beta, relayer } = trials.devnet
  const ferry = await trials.start()
  const messages = [await alpha.dispatch({ to: beta })]
  await reaches(ferry, messages[0], 'final')
  await beta.setMining('manual')
  const theirs = await beta.submit({ from: relayer.address, to: beta.owner.address })
  messages.push(await alpha.dispatch({ to: beta }))
  await pooled(ferry, beta, relayer, ({ hash }) => hash !== theirs)
  await beta.rpc('anvil_dropTransaction', [theirs])
  await beta.setMining(1)
  const { transactions } = await trials.expectDeliveredOnce(beta, messages)
  const total = costOf({ transactions })
  const noOp = costOf({ transactions: transactions.filter(({ gasUsed }) => gasUsed === 21_000n) })
  expect(noOp).toBeGreaterThan(0n)
  await ferry.waitFor('all three to be counted', async () => (await spentToday(ferry)) === total)
  await reaches(ferry, messages[1], 'final')

  const terminal = await openTerminal(trials.devnet)
  const { rows } = await terminal.json(['costs', '--url', ferry.url])
  expect(rows.filter(({ origin }) => !origin)).toMatchObject([{ spent: `${noOp}`, wasted: `${noOp}` }])
  const { stdout } = await terminal.run(['costs', '--url', ferry.url])
  const [all, wasted] = [total, noOp].map((wei) => amount(wei, rows[0].spentToken))
  expect(stdout).toContain('no-ops on beta')
  expect(stdout).toContain(`beta: 2 messages for ${all}, of which ${wasted} was wasted.`)
})

test('a transaction is not repriced beyond a limit', async () => {
  const { alpha, beta } = trials.devnet
  const perMessage = parseEther('0.003')
  const ferry = await trials.start({ beta: { spendLimit: { perMessage: `${perMessage}` } } })
  await beta.setMining('manual')
  const message = await alpha.dispatch({ to: beta })
  await reaches(ferry, message, 'submitted')
  const setBaseFee = async (gwei) => {
    await beta.rpc('anvil_setNextBlockBaseFeePerGas', [toHex(parseGwei(gwei))])
    await beta.mine()
  }
  await ferry.waitFor('the limit to be named', async () => {
    await setBaseFee('500')
    const { chains } = (await ferry.get('/v1/status')).body
    return chains.find(({ name }) => name === 'beta').lanes[0]?.problem?.includes('spendLimit.perMessage')
  })
  expect(await beta.delivered(message)).toBe(false)
  await ferry.waitFor('the delivery', async () => {
    await setBaseFee('0.1')
    return beta.delivered(message)
  })
  expect(costOf(await trials.audit(beta))).toBeLessThanOrEqual(perMessage)
})

test('breakEven delivers once more is paid, or once fees fall', async () => {
  const { alpha, beta } = trials.devnet
  const setBaseFee = async (gwei) => {
    await beta.rpc('anvil_setNextBlockBaseFeePerGas', [toHex(parseGwei(gwei))])
    await beta.mine()
  }
  await setBaseFee('100')
  const ferry = await trials.start({}, { gasPaymentEnforcement: [{ type: 'breakEven', margin: 2 }] })
  const unpaid = await alpha.dispatch({ to: beta })
  // The paymaster asks one gwei for each unit of gas, and values both tokens alike.
  const toppedUp = await alpha.dispatch({ to: beta, gas: 1_000_000n })
  const patient = await alpha.dispatch({ to: beta, gas: 1_000_000n })
  for (const message of [unpaid, toppedUp, patient]) await reaches(ferry, message, 'waiting', 'unprofitable')

  await alpha.payForGas(toppedUp, 100_000_000n)
  const { transactions } = await trials.expectDeliveredOnce(beta, toppedUp)
  expect(2n * costOf({ transactions })).toBeLessThanOrEqual(parseGwei('101000000'))
  await setBaseFee('0.1')
  await trials.expectDeliveredOnce(beta, [toppedUp, patient])
  expect(await reaches(ferry, unpaid, 'waiting', 'unprofitable')).toMatchObject({ retries: 0 })
})

test('breakEven trusts no rate that an oracle has moved into its gas price, and takes a rule’s own', async (context) => {
  const { alpha, beta } = trials.devnet
  const shift = (by) =>
    alpha.storageGasOracle.write('setRemoteGasData', [
      { remoteDomain: beta.domainId, tokenExchangeRate: 10n ** 10n / by, gasPrice: parseGwei('1') * by },
    ])
  // The first quote sets the oracle up.
  await alpha.quoteGas(beta, 1n)
  await shift(10n ** 6n)
  context.onTestFinished(() => shift(1n))
  const ferry = await trials.start({}, { gasPaymentEnforcement: [{ type: 'breakEven' }] })
  const message = await alpha.dispatch({ to: beta, gas: 100_000_000n })
  expect((await reaches(ferry, message, 'waiting', 'unprofitable')).detail).toContain(
    'exchange rate may be too low',
  )

  const policy = { BreakEven: { margin: 1, exchangeRate: 1 } }
  expect((await ferry.post('/igp_rules', { policy, matching_list: [] })).status).toBe(200)
  await trials.expectDeliveredOnce(beta, message)
})

test('costs agree with the chain, outlive retention, and keep an app’s name as text', async () => {
  const { alpha, beta } = trials.devnet
  const app = '=HYPERLINK("x"),1'
  const ferry = await trials.start(
    {},
    { retention: { seconds: 0 }, metricAppContexts: [{ name: app, matchingList: [{ originDomain: '*' }] }] },
  )
  const messages = [
    await alpha.dispatch({ to: beta, gas: 70_000n }),
    await alpha.dispatch({ to: beta, gas: 30_000n }),
  ]
  const spent = costOf(await trials.expectDeliveredOnce(beta, messages))
  for (const { id } of messages)
    await waitFor(
      'its record to be pruned',
      async () => (await ferry.get(`/v1/messages/${id}?live=false`)).status === 404,
    )

  const terminal = await openTerminal(trials.devnet)
  const { rows } = await terminal.json(['costs', '--url', ferry.url])
  // Midnight may fall between the two deliveries.
  const total = (column) => rows.reduce((sum, row) => sum + BigInt(row[column]), 0n)
  expect(['messages', 'paid', 'spent', 'wasted'].map(total)).toEqual([2n, parseGwei('100000'), spent, 0n])
  expect(rows[0]).toMatchObject({ origin: 'alpha', destination: 'beta', app })

  const { stdout: csv } = await terminal.run(['costs', '--csv', '--url', ferry.url])
  expect(csv).toContain(`,"alpha","beta","'=HYPERLINK(""x""),1",`)
  expect(await (await fetch(`${ferry.url}/v1/costs?format=csv`)).text()).toBe(csv.replace(/\r?\n/g, '\r\n'))
  expect((await terminal.run(['costs', '--url', ferry.url])).stdout).toContain('beta: 2 messages for')
  const { hours } = (await ferry.get('/v1/activity')).body
  expect(hours.flatMap(({ chains }) => chains).reduce((sum, chain) => sum + BigInt(chain.spent), 0n)).toBe(
    spent,
  )
  expect(await terminal.run(['costs', '--from', '2026-02-30', '--url', ferry.url])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('from must be a UTC day'),
  })
})
