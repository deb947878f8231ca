// Routes that Hyperlane's own CLI deploys. The tests share one relayer and its records, and run in order.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { account, sentMessages, startDevnet } from '@ferry/devnet'
import { concat, maxUint256, pad, parseEther, parseUnits, zeroAddress } from 'viem'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { parse } from 'yaml'
import { holdToOpenApi } from '../api/described.ts'
import { openTerminal } from '../cli/terminal.ts'
import { CHAINS, deployOfficialRoutes, ownerOf } from '../support/official-routes.ts'
import { reaches } from '../support/records.ts'

const WARP_ROUTES = 'ETH/delayed,USD/limited,USDC/cc,USDT/cc'
const DEPLOY_MS = 540_000
const wallet = account('wallet')
const lower = (address) => address.toLowerCase()

const devnet = await startDevnet({ chains: CHAINS })
const { alpha, beta } = devnet
const terminal = await openTerminal(devnet)
afterAll(() => devnet.stop())

let registry
let config
let ferry
/** The paymaster that the CLI deployed for USD/limited. */
let paymaster

function routerOf(id, chain) {
  const { tokens } = parse(readFileSync(join(registry, `deployments/warp_routes/${id}-config.yaml`), 'utf8'))
  // Its ABI has all that the other routers are asked here.
  return chain.at(
    'CrossCollateralRouter',
    tokens.find(({ chainName }) => chainName === chain.name).addressOrDenom,
  )
}

const tokenOf = async (id, chain) => chain.at('ERC20Test', await routerOf(id, chain).read('token'))
const balanceOf = async (id, chain) => (await tokenOf(id, chain)).read('balanceOf', [wallet.address])

/** Sends from the origin's owner to `wallet`, and returns the transfer and then its companions. */
async function transfer(id, origin, destination, amount, targetRoute = undefined) {
  const router = routerOf(id, origin)
  const token = await tokenOf(id, origin)
  if (token.address !== zeroAddress) await token.write('approve', [router, maxUint256])
  const target = targetRoute ? [pad(routerOf(targetRoute, destination).address)] : []
  const args = [destination.domainId, pad(wallet.address), amount, ...target]
  const quotes = await router.read(targetRoute ? 'quoteTransferRemoteTo' : 'quoteTransferRemote', args)
  const value = quotes.reduce((sum, quote) => sum + (quote.token === zeroAddress ? quote.amount : 0n), 0n)
  return sentMessages(
    await router.write(targetRoute ? 'transferRemoteTo' : 'transferRemote', args, { value }),
  )
}

/** What `hyperlane warp apply` does with the result of `warp combine`. */
async function enroll(id, chain) {
  const file = join(registry, `deployments/warp_routes/${id}-deploy.yaml`)
  const routers = Object.entries(parse(readFileSync(file, 'utf8'))[chain.name].crossCollateralRouters)
  const args = [routers.map(([domain]) => Number(domain)), routers.map(([, [router]]) => router)]
  await routerOf(id, chain).write('enrollCrossCollateralRouters', args, { from: ownerOf(id).address })
}

async function expectTransfer({ id }, origin, expected) {
  const read = async () => {
    const { transfer } = (await ferry.get(`/v1/messages/${id}?live=false`)).body
    return transfer?.from && transfer
  }
  const { from, to, ...rest } = await ferry.waitFor('its sender to be read', read)
  expect(rest).toEqual(expected)
  expect([lower(from), lower(to)]).toEqual([lower(origin.owner.address), lower(wallet.address)])
}

async function doctor(settings = config) {
  const { code, findings } = await terminal.json(['doctor'], { key: devnet.relayer, config: settings })
  const flaws = findings.filter(({ subject, status }) => subject.includes('/') && status !== 'ok')
  const detailsOf = (subject, check) =>
    findings.filter((one) => one.subject === subject && one.check === check).map(({ detail }) => detail)
  return {
    code,
    detailsOf,
    flaws: flaws.map(({ subject, status, check }) => `${subject}: ${status} ${check}`),
  }
}

beforeAll(async () => {
  registry = await deployOfficialRoutes(devnet)
  const paidRoute = [{ originDomain: alpha.domainId, senderAddress: routerOf('USD/limited', alpha).address }]
  const gasPaymentEnforcement = [{ type: 'minimum', payment: 1, matchingList: paidRoute }, { type: 'none' }]
  config = {
    registry,
    warpRoutes: WARP_ROUTES,
    gasPaymentEnforcement,
    redisUrl: (await devnet.startRedis()).url,
  }
  const hook = alpha.at('StaticAggregationHook', await routerOf('USD/limited', alpha).read('hook'))
  paymaster = (await hook.read('hooks', ['0x']))
    .map(lower)
    .find((one) => one !== lower(alpha.merkleTreeHook.address))
  await enroll('USDC/cc', alpha)
  await devnet.waitForCheckpoints()
}, DEPLOY_MS)

test('doctor finds what a fresh deployment lacks, leg by leg', async () => {
  const { code, flaws, detailsOf } = await doctor()
  expect(flaws.sort()).toEqual([
    'USD/limited alpha -> beta: problem paymaster',
    'USD/limited beta -> alpha: problem collateral',
    'USDC/cc alpha -> beta (USDC to USDT): problem collateral',
    'USDC/cc alpha -> beta (USDC to USDT): problem routers',
    'USDC/cc alpha -> beta: problem collateral',
    'USDC/cc beta -> alpha: problem collateral',
    'USDT/cc alpha -> beta: problem collateral',
    'USDT/cc beta -> alpha (USDT to USDC): warning routers',
    'USDT/cc beta -> alpha: problem collateral',
  ])
  expect(code).toBe(1)
  const limited = 'USD/limited alpha -> beta'
  expect(detailsOf(limited, 'paymaster')).toEqual([
    expect.stringContaining(`${paymaster}, which is not configured`),
  ])
  expect(detailsOf(limited, 'rate-limit')).toEqual([
    'A rate limit on beta passes 864 USD in 24 h, and has 864 USD left.',
  ])
  expect(detailsOf('ETH/delayed alpha -> beta', 'ism')).toEqual([
    expect.stringMatching(/aggregation ISM .* can pass its transfers, with 5 of 5 validators/),
    expect.stringMatching(/multisig ISM .* can pass its companion messages/),
  ])
})

test("a delayed-flow transfer arrives after its hook's companion message, and a stranger's look-alike is skipped", async () => {
  ferry = await devnet.startFerry({ config })
  const [out, companion] = await transfer('ETH/delayed', alpha, beta, parseEther('1.5'))
  const body = concat([out.id, pad('0x01')])
  const strangers = [
    await alpha.dispatch({ to: beta, body }),
    await alpha.dispatch({ to: beta, body, recipient: `0x${companion.bytes.slice(2 + 2 * 57, 2 + 2 * 77)}` }),
  ]
  await devnet.waitForDelivery([out, companion])
  expect(await balanceOf('ETH/delayed', beta)).toBe(parseEther('1.5'))
  await expectTransfer(out, alpha, { route: 'ETH/delayed', symbol: 'ETH', amount: '1.5' })
  expect((await reaches(ferry, companion, 'final')).transfer).toBeUndefined()
  for (const stranger of strangers) await reaches(ferry, stranger, 'skipped', 'not-whitelisted')

  await beta.setBalance(wallet)
  await (await tokenOf('ETH/delayed', beta)).write('transfer', [beta.owner.address, parseEther('1')], {
    from: wallet.address,
  })
  await devnet.waitForDelivery(await transfer('ETH/delayed', beta, alpha, parseEther('0.25')))
  expect(BigInt(await alpha.rpc('eth_getBalance', [wallet.address, 'latest']))).toBe(parseEther('0.25'))
})

test('after warp combine, a transfer from one route arrives on the other', async () => {
  for (const id of ['USDC/cc', 'USDT/cc'])
    for (const chain of [alpha, beta]) {
      await enroll(id, chain)
      await (await tokenOf(id, chain)).write('transfer', [routerOf(id, chain), parseUnits('1000', 6)])
    }
  const [across] = await transfer('USDC/cc', alpha, beta, parseUnits('250', 6), 'USDT/cc')
  const [back] = await transfer('USDT/cc', beta, alpha, parseUnits('7', 6), 'USDC/cc')
  const [within] = await transfer('USDC/cc', alpha, beta, parseUnits('0.000001', 6))
  await devnet.waitForDelivery([across, back, within])
  expect([
    await balanceOf('USDT/cc', beta),
    await balanceOf('USDC/cc', alpha),
    await balanceOf('USDC/cc', beta),
  ]).toEqual([250_000_000n, 7_000_000n, 1n])
  await expectTransfer(across, alpha, { route: 'USDC/cc', symbol: 'USDC', amount: '250' })
  await expectTransfer(back, beta, { route: 'USDT/cc', symbol: 'USDT', amount: '7' })
})

test("a route's own paymaster is named, and counts once it is configured", async () => {
  const [paid] = await transfer('USD/limited', alpha, beta, parseUnits('250.5', 6))
  await reaches(ferry, paid, 'waiting', 'gas-unpaid')
  const { stdout } = await terminal.run(['explain', paid.id, '--url', ferry.url])
  expect(stdout).toContain(`It paid paymaster ${paymaster}, which is not configured`)
  expect(stdout).toContain('chains.alpha.interchainGasPaymasters')

  await ferry.stop()
  config = { ...config, chains: { alpha: { interchainGasPaymasters: [paymaster] } } }
  ferry = await devnet.startFerry({ config })
  await devnet.waitForDelivery(paid)
  // The sender paid the fee on top, and the amount gained twelve decimals on its way.
  expect(await balanceOf('USD/limited', beta)).toBe(parseEther('250.5'))
  await expectTransfer(paid, alpha, { route: 'USD/limited', symbol: 'USD', amount: '250.5' })
  const [back] = await transfer('USD/limited', beta, alpha, parseEther('40'))
  await devnet.waitForDelivery(back)
  expect(await balanceOf('USD/limited', alpha)).toBe(40_000_000n)
  await expectTransfer(back, beta, { route: 'USD/limited', symbol: 'USD', amount: '40' })
  await reaches(ferry, paid, 'final')
})

test('ferry routes shows what a rate limit holds, and doctor passes the routes', async () => {
  await holdToOpenApi(ferry)
  const [oldest] = await transfer('USD/limited', alpha, beta, parseUnits('800', 6))
  await reaches(ferry, oldest, 'waiting', 'rate-limited')
  const [newest] = await transfer('USD/limited', alpha, beta, parseUnits('800.25', 6))
  await reaches(ferry, newest, 'waiting', 'rate-limited')

  const { routes } = (await ferry.get('/v1/routes')).body
  expect(routes.map(({ id }) => id)).toEqual(WARP_ROUTES.split(','))
  const [out, back] = routes[1].legs
  expect(out).toMatchObject({
    from: { chain: 'alpha', router: lower(routerOf('USD/limited', alpha).address), symbol: 'USD' },
    waiting: { transfers: 2, amount: '1600.25', oldest: { id: oldest.id } },
    delivered: { transfers: 1, medianSeconds: expect.any(Number) },
    blockers: [{ reason: 'rate-limited', transfers: 2 }],
  })
  expect(BigInt(out.spent.wei)).toBeGreaterThan(0n)
  expect(back).toMatchObject({ waiting: { transfers: 0 }, delivered: { transfers: 1 }, blockers: [] })
  expect(
    routes[2].legs.map(({ to, delivered }) => `${to.symbol} on ${to.chain}: ${delivered.transfers}`),
  ).toEqual(['USDC on beta: 1', 'USDT on beta: 1', 'USDC on alpha: 0', 'USDT on alpha: 0'])

  const { stdout } = await terminal.run(['routes', '--route', 'usd/limited', '--url', ferry.url])
  expect(stdout).toMatch(/alpha -> beta +2 +1600\.25 USD/)
  expect(stdout).toContain('alpha -> beta: rate-limited holds 2 transfers.')
  const unknown = await terminal.run(['routes', '--route', 'USD/limted', '--url', ferry.url])
  expect([unknown.code, unknown.stderr]).toEqual([2, expect.stringContaining('Did you mean USD/limited?')])

  const { code, flaws, detailsOf } = await doctor()
  expect([code, flaws]).toEqual([0, []])
  expect(detailsOf('USD/limited beta -> alpha', 'collateral')).toEqual([
    'The router on alpha holds 1810.75 USD.',
  ])
})
