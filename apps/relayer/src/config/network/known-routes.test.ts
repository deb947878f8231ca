import { pad } from 'viem'
import { expect, test } from 'vitest'
import { loaded } from '../load.fixture.ts'
import { wholeTokens } from './known-routes.ts'

const address = (byte) => `0x${byte.repeat(20)}`
const token = (chainName, byte, more) => ({
  chainName,
  addressOrDenom: address(byte),
  standard: 'EvmHypSynthetic',
  symbol: 'USDC',
  decimals: 6,
  ...more,
})
const message = (from, to) => ({
  originDomain: 1,
  sender: pad(address(from)),
  destinationDomain: 2,
  recipient: pad(address(to)),
})

async function known(routes, env = {}, others = {}) {
  const files = { 'own/chains/.keep': '', ...others }
  for (const [id, tokens] of Object.entries(routes))
    files[`own/deployments/warp_routes/${id}-config.yaml`] = Array.isArray(tokens) ? { tokens } : tokens
  return (await loaded({ files, env: { HYP_REGISTRY: 'own', ...env } })).config.knownRoutes()
}

test("the folder's routes are known without being listed, and cut to the relayed chains", async () => {
  const routes = await known(
    {
      'USDC/own': [token('alpha', 'aa'), token('beta', 'bb'), token('gamma', 'cc')],
      'USDC/listed': [token('alpha', 'a1'), token('beta', 'b1')],
      'USDC/elsewhere': [token('alpha', 'a2'), token('gamma', 'c2')],
      'USDC/broken': 'tokens: [alpha, beta',
    },
    { HYP_WARPROUTES: 'USDC/listed' },
  )
  expect(routes.all.map(({ id, listed, legs }) => [id, listed, legs.length])).toEqual([
    ['USDC/listed', true, 2],
    ['USDC/own', false, 2],
  ])
  expect(routes.between(message('aa', 'bb'))?.route.id).toBe('USDC/own')
  expect(routes.between(message('aa', 'b1'))).toBeUndefined()
  expect(routes.find('usdc/OWN')?.id).toBe('USDC/own')
  expect(routes.unknown('USDC/onw')).toMatch(/Did you mean USDC\/own or USDC\/listed\?/)
})

test("a transfer between routes that share collateral is of its sender's route", async () => {
  const standard = 'EvmHypCrossCollateralRouter'
  const routes = await known({
    'USDC/cc': [token('alpha', 'aa', { standard }), token('beta', 'bb', { standard })],
    'USDT/cc': [token('alpha', 'a1', { standard }), token('beta', 'b1', { standard, symbol: 'USDT' })],
  })
  expect(routes.between(message('aa', 'b1'))).toMatchObject({
    route: { id: 'USDC/cc' },
    to: { symbol: 'USDT' },
  })
})

test.each([
  ['equal decimals', {}, {}, 250_000_000n, '250'],
  ['a scale up', { scale: 1e12 }, { decimals: 18 }, 15n * 10n ** 17n + 1n, '1.500000000000000001'],
  ['a scale down', { decimals: 18, scale: { numerator: 1, denominator: 1e12 } }, {}, 2_500_000n, '2.5'],
  ['Solana below', { standard: 'SealevelHypSynthetic', decimals: 9 }, { decimals: 18 }, 10n ** 18n, '1'],
  ['Solana above', { standard: 'SealevelHypSynthetic', decimals: 9 }, {}, 10n ** 6n, '1'],
  ['no decimals', { decimals: undefined }, { decimals: undefined }, 1n, undefined],
])('both legs read an amount alike with %s', async (_, one, other, amount, expected) => {
  const routes = await known({ 'USDC/own': [token('alpha', 'aa', one), token('beta', 'bb', other)] })
  expect(routes.all[0].legs.map((leg) => wholeTokens(amount, leg))).toEqual([expected, expected])
})

test("a scale that the route's file lacks is taken from the file that it was deployed from", async () => {
  const deployed = { alpha: { scale: { numerator: 1, denominator: 1e12 } }, beta: {} }
  const routes = await known(
    { 'USDC/own': [token('alpha', 'aa', { decimals: 18 }), token('beta', 'bb')] },
    {},
    {
      'own/deployments/warp_routes/USDC/own-deploy.yaml': deployed,
    },
  )
  expect(routes.all[0].legs.map((leg) => wholeTokens(2_500_000n, leg))).toEqual(['2.5', '2.5'])
})

test('built-in routes are known by the domains of the relayed chains', async () => {
  const env = { HYP_CHAINS_ALPHA_DOMAINID: '8453', HYP_CHAINS_BETA_DOMAINID: '88' }
  const routes = await (await loaded({ env })).config.knownRoutes()
  const [{ route, leg }] = routes.at(8453, pad('0xd3b9ddac349e808b07845e01bae3bf3464fb45b3'))
  expect([route.id, leg.symbol, leg.decimals]).toEqual(['ETH/viction', 'ETH', 18])
  expect((await (await loaded()).config.knownRoutes()).all).toEqual([])
})
