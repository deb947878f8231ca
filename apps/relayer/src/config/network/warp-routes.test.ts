import { base58, hex } from '@scure/base'
import { pad } from 'viem'
import { expect, test } from 'vitest'
import { CHAIN_KINDS } from '../../cli/chain-kinds.ts'
import { snapshot } from '../built-in/snapshot.ts'
import { loaded, problemsOf, writeFolder } from '../load.fixture.ts'
import { loadConfig } from '../load.ts'
import { matchesAny } from '../matching-list.ts'

const route = (ids, env = {}) => ({
  env: { CONFIG_FILES: undefined, HYP_RELAYCHAINS: undefined, HYP_WARPROUTES: ids, ...env },
})
const names = ({ chains }) => chains.map(({ name }) => name)
const relays = ({ warpRoutes }, [originDomain, sender], [destinationDomain, recipient]) =>
  warpRoutes.some(({ matchingList }) =>
    matchesAny(matchingList, { originDomain, sender, destinationDomain, recipient }),
  )

// The routers of ETH/viction, as the registry's own file has them.
const BASE = [8453, pad('0xd3b9ddac349e808b07845e01bae3bf3464fb45b3')]
const VICTION = [88, pad('0x182e8d7c5f1b06201b102123fc7df0eaeb445a7b')]
const ETHEREUM = [1, pad('0x7dca030594c6695fc24b874917d0beaa38715639')]

test("a route selects its chains, and only its routers' messages", async () => {
  const { config } = await loaded(route('eth/Viction, ETH/viction'))
  expect(names(config)).toEqual(['arbitrum', 'base', 'ethereum', 'optimism', 'viction'])
  expect(config.metricAppContexts.map(({ name }) => name)).toEqual(['ETH/viction'])
  expect([relays(config, BASE, VICTION), relays(config, VICTION, ETHEREUM)]).toEqual([true, true])
  // A stranger's message to a router, a router's to a stranger, and a router's address on the wrong chain.
  expect(relays(config, [8453, pad('0x01')], VICTION)).toBe(false)
  expect(relays(config, BASE, [88, pad('0x01')])).toBe(false)
  expect(relays(config, [1, BASE[1]], VICTION)).toBe(false)
})

test('relayChains narrows a route', async () => {
  const { config, notices } = await loaded(route('ETH/viction', { HYP_RELAYCHAINS: 'base,viction' }))
  expect(names(config)).toEqual(['base', 'viction'])
  expect([relays(config, BASE, VICTION), relays(config, ETHEREUM, VICTION)]).toEqual([true, false])
  expect(notices).toContainEqual(
    expect.stringContaining('not relayed to or from arbitrum, ethereum, optimism'),
  )
})

test('a route may have a leg on Solana', async () => {
  const { config } = await loaded(route('BLEND/fluent'))
  const [fluent, solana] = snapshot.warpRoutes['BLEND/fluent'].tokens.map(
    ({ addressOrDenom }) => addressOrDenom,
  )
  const legs = [
    [config.chains[0].domainId, pad(fluent.toLowerCase())],
    [1399811149, `0x${hex.encode(base58.decode(solana))}`],
  ]
  expect(config.chains[1]).toMatchObject({ name: 'solanamainnet', sealevel: {}, index: { from: -216_000 } })
  expect([relays(config, ...legs), relays(config, ...legs.toReversed())]).toEqual([true, true])
})

test("a variable reaches a route's chain under any spelling of its name", async () => {
  const env = { HYP_CHAINS_SOLANA_MAINNET_CUSTOMRPCURLS: 'http://127.0.0.1:1' }
  const { config } = await loaded(route('BLEND/fluent', env))
  expect(config.chains[1].rpcUrls).toMatchObject([{ url: 'http://127.0.0.1:1/' }])
})

const own = (tokens, id = 'ETH/viction') => ({
  files: { 'own/chains/.keep': '', [`own/deployments/warp_routes/${id}-config.yaml`]: { tokens } },
  env: { HYP_RELAYCHAINS: undefined, HYP_REGISTRY: 'own', HYP_WARPROUTES: id },
})
const token = (chainName, addressOrDenom) => ({ chainName, addressOrDenom })
const ALPHA = token('alpha', `0x${'aa'.repeat(20)}`)

test("the registry folder's route wins over a built-in one", async () => {
  const { config } = await loaded(own([ALPHA, token('beta', `0x${'bb'.repeat(20)}`)]))
  expect(names(config)).toEqual(['alpha', 'beta'])
  expect(relays(config, [1, pad(ALPHA.addressOrDenom)], [2, pad(`0x${'bb'.repeat(20)}`)])).toBe(true)
})

test('routes that share collateral relay to and from each other, when both are listed or they were combined', async () => {
  const router = (chain, byte) => ({
    ...token(chain, `0x${byte.repeat(20)}`),
    standard: 'EvmHypCrossCollateralRouter',
  })
  const [usdc, usdt, dai] = ['c', 'd', 'e'].map((n) => [router('alpha', `a${n}`), router('beta', `b${n}`)])
  const routes = { 'USDC/cc': usdc, 'USDT/cc': usdt, 'DAI/cc': dai, 'CROSS/cc': [...usdc, ...usdt] }
  const files = Object.assign({}, ...Object.entries(routes).map(([id, tokens]) => own(tokens, id).files))
  const pairs = [
    [usdc, usdt],
    [usdt, usdc],
    [usdt, usdt],
    [usdc, dai],
    [dai, usdc],
  ]
  const relayed = async (ids) => {
    const { config } = await loaded({ files, env: own([], ids).env })
    return pairs.map(([[from], [, to]]) =>
      relays(config, [1, pad(from.addressOrDenom)], [2, pad(to.addressOrDenom)]),
    )
  }
  expect(await relayed('USDC/cc')).toEqual([true, true, false, false, false])
  expect(await relayed('USDC/cc,DAI/cc')).toEqual([true, true, false, true, true])
})

test.each([
  [
    [{ recipientAddress: `0x${'99'.repeat(20)}` }],
    /both\. No transfer of ETH\/viction can pass\. A hook's companion .* No transfer matches whitelist\[0\],/,
  ],
  [[{ originDomain: 1 }], /both\. No transfer of ETH\/viction from beta to alpha can pass\. To relay/],
  [
    [{ originDomain: 1 }, { bodyRegex: '^00' }],
    /both\. Of ETH\/viction from beta to alpha, only those with a matching body/,
  ],
  [[{ originDomain: [1, 2] }], /a message must pass both\. To relay/],
])('a whitelist of %j beside a route says what can no longer pass', async (whitelist, notice) => {
  const { files, env } = own([ALPHA, token('beta', `0x${'bb'.repeat(20)}`)])
  const { notices } = await loaded({ files, env: { ...env, HYP_WHITELIST: JSON.stringify(whitelist) } })
  expect(notices).toEqual([expect.stringMatching(notice)])
})

test("a route's own paymaster joins the chain's, or takes the place of one that it lacks", async () => {
  const [usual, another] = ['12', '34'].map((byte) => `0x${byte.repeat(20)}`)
  const env = {
    HYP_CHAINS_ALPHA_INTERCHAINGASPAYMASTERS: `${usual},${another}`,
    HYP_CHAINS_BETA_INTERCHAINGASPAYMASTER: `0x${'00'.repeat(20)}`,
    HYP_CHAINS_BETA_INTERCHAINGASPAYMASTERS: another,
  }
  const { chains } = (await loaded({ env })).config
  expect(chains.map((chain) => [chain.interchainGasPaymaster, chain.otherPaymasters])).toEqual([
    [usual, [another]],
    [another, undefined],
  ])
})

test.each([
  [/ETH\/victon is not in the built-in registry.*mean ETH\/viction\?/, route('ETH/victon')],
  [/^warpRoutes\[0\] .*such as ETH\/viction/, route('../../etc')],
  [/^warpRoutes .*is empty/, route('')],
  [/could widen.*HYP_WARPROUTES/, { env: { HYP_WARP_ROUTES: 'ETH/viction' } }],
  [/needs two of its chains in relayChains/, route('ETH/viction', { HYP_RELAYCHAINS: 'base,polygon' })],
  [/is cosmosnative.*list the other chains in relayChains/, route('TIA/base-celestia')],
  [/no Hyperlane routers on two chains/, own([ALPHA])],
  [/no valid chainName/, own([ALPHA, token('', '0x01')])],
  [/no valid address on beta/, own([ALPHA, token('beta', '0x01')])],
])('refuses with %s', async (problem, setup) => {
  expect(await problemsOf(setup)).toEqual([expect.stringMatching(problem)])
})

test('every built-in route loads, or is refused for a chain or a bridge that Ferry cannot relay', async () => {
  const cwd = await writeFolder({})
  const loadedRoutes = []
  for (const id of Object.keys(snapshot.warpRoutes)) {
    const result = await loadConfig({
      kinds: CHAIN_KINDS,
      argv: ['--warpRoutes', id],
      env: {},
      cwd,
      needsSigner: false,
    })
    if (result.ok) loadedRoutes.push(result.config.chains.map(({ name }) => snapshot.chains[name]))
    for (const problem of result.problems ?? [])
      expect(problem).toMatch(/relays only the protocols|is not a known chain|no Hyperlane routers/)
  }
  expect(loadedRoutes.length).toBeGreaterThanOrEqual(270)
  expect(loadedRoutes.filter((chains) => chains.every(({ isTestnet }) => !isTestnet))).toHaveLength(267)
})
