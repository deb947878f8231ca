import { randomBytes } from 'node:crypto'
import { faults, startDevnet } from '@ferry/devnet'
import { parseEther, parseGwei } from 'viem'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { DAY_MS, dayOf } from '../../apps/relayer/src/core/sending/costs.ts'
import { holdToOpenApi } from '../api/described.ts'
import { openTerminal } from '../cli/terminal.ts'
import { booked } from '../support/books.ts'
import { expireLeases } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'

// The tests follow one deployment through its life, in order.

let devnet
let alpha
let beta
let solana
let proxy
let redis
let terminal
let ferry
let token

beforeAll(async () => {
  devnet = await startDevnet({ solana: [{}] })
  ;({ alpha, beta, solana } = devnet)
  ;[proxy, redis, terminal] = await Promise.all([
    devnet.proxy(alpha),
    devnet.startRedis(),
    openTerminal(devnet),
  ])
})
afterAll(() => devnet?.stop())

async function start(config = {}) {
  await ferry?.kill()
  await expireLeases(redis)
  const whitelist = [{ recipientAddress: beta.recipient.address }]
  ferry = await devnet.startFerry({ config: { redisUrl: redis.url, whitelist, ...config } })
}

/** For a message that nobody has sent. */
const pay = (chain, gas, paymaster = undefined) =>
  chain.payForGas({ id: `0x${randomBytes(32).toString('hex')}`, destination: 77 }, gas, paymaster)

const costs = async (query = '') => (await ferry.get(`/v1/costs${query}`)).body
const rowOf = ({ paymasters }, { name }, tokenAddress = undefined) =>
  paymasters.find((row) => row.chain === name && row.tokenAddress === tokenAddress)

/** Nothing has been claimed, so the chains' own balances are the judge. */
let rent
async function expectIncome(query = '') {
  const wanted = [
    await alpha.balance(alpha.interchainGasPaymaster),
    solana.balance(solana.interchainGasPaymaster) - rent,
  ]
  const counted = async () => {
    const report = await costs(query)
    return [alpha, solana].map((chain) => rowOf(report, chain)).map((row) => [row.income, row.partialDays])
  }
  await expect
    .poll(counted, { timeout: 90_000, interval: 200 })
    .toEqual(wanted.map((amount) => [`${amount}`, []]))
}

test('income is all that each paymaster got, whatever became of the message, and nets only with its own token', async () => {
  solana.interchainGasPaymaster.price(77, alpha.domainId)
  rent = solana.balance(solana.interchainGasPaymaster)
  await solana.dispatch({ to: alpha, gas: 700n })
  await pay(solana, 5_000n, await solana.interchainGasPaymaster.openAnother())
  await pay(solana, 40n)
  await alpha.dispatch({ to: beta, recipient: beta.mailbox, gas: 20_000n })
  await pay(alpha, 3_000n)

  token = await alpha.deploy('ERC20Test', ['Fee', '=FEE', parseEther('1'), 6])
  const oracle = { feeToken: token.address, remoteDomain: 77, gasOracle: alpha.storageGasOracle.address }
  await alpha.interchainGasPaymaster.write('setTokenGasOracles', [[oracle]])
  await token.write('approve', [alpha.interchainGasPaymaster, parseEther('1')])
  await alpha.interchainGasPaymaster.write('payForGas', [token.address, `0x${'01'.repeat(32)}`, 77, 9n])

  proxy.add(
    faults.rewrite((logs) => [...logs, ...logs]),
    { method: 'eth_getLogs' },
  )
  await start()
  await holdToOpenApi(ferry)
  await reaches(ferry, await alpha.dispatch({ to: beta, gas: 100_000n }), 'final')
  await expectIncome()

  const report = await costs()
  const { spent } = await booked(ferry, beta)
  const income = parseGwei('123000')
  expect(rowOf(report, alpha)).toMatchObject({ payments: 3, knownFrom: 0, beneficiaryIsKey: false })
  expect(rowOf(report, alpha).beneficiary).toBe(alpha.owner.address.toLowerCase())
  expect(rowOf(report, solana)).toMatchObject({
    payments: 2,
    unclaimed: '740',
    beneficiary: solana.owner.base58,
  })
  expect(rowOf(report, alpha, token.address.toLowerCase())).toMatchObject({
    ...{ payments: 1, income: `${parseGwei('9')}`, unclaimed: `${parseGwei('9')}` },
    token: { symbol: '=FEE', decimals: 6 },
  })
  expect(report.totals.map(({ token, chains, net }) => [token.symbol, chains.join(), net])).toEqual([
    ['ETH', 'alpha,beta', `${income - spent}`],
    ['=FEE', 'alpha', undefined],
    ['SOL', 'solana', undefined],
  ])
  proxy.clear()
})

test('the command prints a month as a table and as CSV, and the CSV of costs is as it was', async () => {
  const today = dayOf(Date.now())
  const run = (...args) => terminal.run(['costs', '--url', ferry.url, '--month', today.slice(0, 7), ...args])
  const [table, old, income, wrong] = await Promise.all([
    run(),
    run('--csv'),
    run('--csv', '--table', 'income'),
    run('--from', today),
  ])
  expect(table.stdout).toMatch(/^solana +\w+ +\w+ +2 +0.00000074 SOL +0.00000074 SOL$/m)
  expect(table.stdout).toContain(`Totals from ${today.slice(0, 7)}-01 to`)
  expect(old.stdout).toMatch(/^day,origin,[a-z_,]+,spent_token,estimated\n[^\n]+"alpha","beta"[^\n]+\n$/)
  expect(income.stdout).toContain(`,1,9000,"'=FEE","${token.address.toLowerCase()}",false\n`)
  expect(wrong).toMatchObject({ code: 2, stderr: expect.stringContaining('either month, or from and to') })
  expect((await ferry.get('/v1/costs?month=2026-13')).status).toBe(400)
  expect(await costs('?month=2024-02')).toMatchObject({ from: '2024-02-01', to: '2024-02-29', income: [] })
})

test('a reorg takes a payment back, and one that the node left out is counted when it shows', async () => {
  await pay(alpha, 1_000n)
  await expectIncome()
  await alpha.reorg(1)
  await alpha.mine(2)
  await expectIncome()

  const omission = proxy.add(faults.dropLogs(), { method: 'eth_getLogs' })
  const { blockNumber } = await pay(alpha, 2_000n)
  const tip = async () => JSON.parse(await redis.command('hget', '{ferry}:cursors', `${alpha.domainId}`)).tip
  await ferry.waitFor('the block to be read', async () => (await tip()) >= blockNumber)
  omission.remove()
  // It spares the wait for the second read.
  await ferry.post('/v1/chains/alpha/rescan', { from: Number(blockNumber) })
  await expectIncome()
})

test('a rescan, a restart and an emptied Redis count nothing twice', async () => {
  for (const { name } of [alpha, solana])
    expect((await ferry.post(`/v1/chains/${name}/rescan`, { from: 0 })).status).toBe(200)
  await Promise.all([pay(alpha, 1n), pay(solana, 1n)])
  await expectIncome()
  await start()
  await Promise.all([pay(alpha, 2n), pay(solana, 2n)])
  await expectIncome()
  await redis.command('flushall')
  await Promise.all([pay(alpha, 3n), pay(solana, 3n)])
  await expectIncome()
})

test('what was indexed and not counted, as by an earlier release, is read again', async () => {
  const keys = (await redis.command('keys', '{ferry}:income*')).split('\n')
  const copy = (from, to) =>
    redis.command(
      'eval',
      `for _, key in ipairs(ARGV) do redis.call('copy', '${from}' .. key, '${to}' .. key, 'replace') end`,
      '0',
      ...keys,
    )
  await copy('', 'before')
  await Promise.all([pay(alpha, 4n), pay(solana, 4n)])
  await expectIncome()
  await ferry.kill()
  await copy('before', '')
  await start()
  await expectIncome()
})

test('a balance that cannot be read is unknown, and many requests ask no more than one', async () => {
  const paymaster = alpha.interchainGasPaymaster.address.toLowerCase()
  const isAsked = { method: 'eth_getBalance', when: ({ params }) => params[0] === paymaster }
  const failure = proxy.add(faults.rpcError('no balances today'), isAsked)
  await start()
  const report = await costs()
  expect(rowOf(report, alpha).problem).toContain('An RPC request failed')
  expect([rowOf(report, alpha).unclaimed, report.totals[0].unclaimed]).toEqual([undefined, undefined])
  const { hits } = failure
  expect(hits).toBeGreaterThan(0)
  for (let round = 0; round < 10; round++) await Promise.all([costs(), costs()])
  // A slow machine may outlast the reading once.
  expect(failure.hits).toBeLessThanOrEqual(2 * hits)
  expect((await ferry.get('/v1/costs?format=csv&table=totals')).text).toMatch(/^"ETH",.*,"unknown"\r$/m)
  failure.remove()
})

test('a payment belongs to the day of its block, past retention too, and a late start is a partial period', async () => {
  const from = await alpha.blockNumber()
  await alpha.interchainGasPaymaster.write('payForGas', [token.address, `0x${'02'.repeat(32)}`, 77, 1n])
  await alpha.dispatch({ to: 77, gas: 5n })
  await alpha.rpc('evm_increaseTime', [DAY_MS / 1_000])
  await pay(alpha, 6n)
  const [today, tomorrow] = [0, DAY_MS].map((ms) => dayOf(Date.now() + ms))
  await start({
    redisPrefix: 'late',
    retention: { seconds: 1 },
    chains: { alpha: { index: { from: from + 1 } } },
  })

  const report = await ferry.waitFor('income to be known', async () => {
    const found = await costs(`?to=${tomorrow}`)
    return rowOf(found, alpha).knownFrom && rowOf(found, alpha).payments === 2 && found
  })
  const days = report.income.filter(({ chain }) => chain === 'alpha')
  expect(days.map(({ day, token, income, isPartial }) => [day, token.symbol, income, isPartial])).toEqual([
    [today, 'ETH', `${parseGwei('5')}`, true],
    [today, '=FEE', `${parseGwei('1')}`, true],
    [tomorrow, 'ETH', `${parseGwei('6')}`, false],
  ])
  expect(dayOf(rowOf(report, alpha).knownFrom)).toBe(today)
  expect(rowOf(await costs('?month=2024-02'), alpha).income).toBeUndefined()
})
