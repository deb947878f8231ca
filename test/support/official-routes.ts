// Warp routes of each kind, deployed by Hyperlane's own CLI. Each start of it is costly, so a route has several traits.
import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import {
  type Account,
  account,
  type Chain,
  coreAddresses,
  type Devnet,
  startOfficialCli,
  writeRegistry,
} from '@ferry/devnet'

const DAY_SECONDS = 86_400
/** Whole tokens a day, into beta. */
export const RATE_LIMIT = 864n

/** Reading a hook back, the CLI takes a chain id for a domain, so these chains have one number for both. */
export const CHAINS = [31_337, 31_338].map((chainId) => ({ chainId, domainId: chainId }))

/** Routes are deployed at once, so each has a key of its own. */
export const ownerOf = (id: string): Account => account(`owner of ${id}`)

const SUPPLY = 10n ** 30n
const FACTORIES = {
  staticAggregationIsmFactory: 'StaticAggregationIsmFactory',
  staticAggregationHookFactory: 'StaticAggregationHookFactory',
  staticMessageIdMultisigIsmFactory: 'StaticMessageIdMultisigIsmFactory',
}

async function hyperlane(devnet: Devnet, registry: string, id: string, args: string[]): Promise<void> {
  const cli = await startOfficialCli(devnet, args, { registry, signer: ownerOf(id) })
  const { code } = await cli.exited
  if (code !== 0) throw new Error(`hyperlane ${args.join(' ')} failed:\n${cli.tail()}`)
}

async function deploy(devnet: Devnet, registry: string, id: string, config: object): Promise<void> {
  const file = join(registry, 'deployments/warp_routes', `${id}-deploy.yaml`)
  mkdirSync(dirname(file), { recursive: true })
  writeFileSync(file, JSON.stringify(config))
  await hyperlane(devnet, registry, id, ['warp', 'deploy', '--warp-route-id', id])
}

/** The CLI makes ISMs and hooks through factories that a core deployment has. It never calls the others here. */
async function addFactories(chain: Chain, registry: string): Promise<void> {
  const addresses = coreAddresses(chain)
  for (const [key, name] of Object.entries(FACTORIES)) addresses[key] = (await chain.deploy(name)).address
  for (const key of [
    'domainRoutingIsmFactory',
    'incrementalDomainRoutingIsmFactory',
    'staticMerkleRootMultisigIsmFactory',
    'staticMerkleRootWeightedMultisigIsmFactory',
    'staticMessageIdWeightedMultisigIsmFactory',
  ])
    addresses[key] = chain.idleHook.address
  writeFileSync(join(registry, 'chains', chain.name, 'addresses.yaml'), JSON.stringify(addresses))
}

async function token(chain: Chain, symbol: string, decimals: number, name = 'ERC20Test'): Promise<string> {
  return (await chain.deploy(name, [symbol, symbol, SUPPLY, decimals])).address
}

const withMultisig = ({ validators }: Devnet, ism: object) => ({
  type: 'staticAggregationIsm',
  threshold: 2,
  modules: [
    { type: 'messageIdMultisigIsm', validators: validators.map(({ address }) => address), threshold: 3 },
    ism,
  ],
})

const withTree = (chain: Chain, hook: object) => ({
  type: 'aggregationHook',
  hooks: [chain.merkleTreeHook.address, hook],
})

/** Native on alpha and synthetic on beta, with a delayed-flow hook and ISM. */
async function delayedRoute(devnet: Devnet, owner: string): Promise<object> {
  // That hook refuses a mailbox's very first message.
  await devnet.alpha.dispatch({ to: 1, recipient: owner })
  await devnet.beta.dispatch({ to: 1, recipient: owner })
  const flow = {
    type: 'delayedFlowRouterHookIsm',
    owner,
    thresholdBps: 10_000,
    maxDelay: 0,
    duration: DAY_SECONDS,
  }
  const end = (chain: Chain) => ({
    owner,
    hook: withTree(chain, flow),
    interchainSecurityModule: withMultisig(devnet, flow),
  })
  return { alpha: { type: 'native', ...end(devnet.alpha) }, beta: { type: 'synthetic', ...end(devnet.beta) } }
}

/** On alpha, collateral of 6 decimals with a fee and its own paymaster. On beta, an xERC20 of 18 behind a rate limit. */
async function limitedRoute(devnet: Devnet, owner: string): Promise<object> {
  const paymaster = {
    type: 'interchainGasPaymaster',
    owner,
    beneficiary: owner,
    oracleKey: owner,
    overhead: { beta: 100_000 },
    oracleConfig: { beta: { gasPrice: '1000000000', tokenExchangeRate: '10000000000', tokenDecimals: 18 } },
  }
  const limit = { type: 'rateLimitedIsm', maxCapacity: `${RATE_LIMIT * 10n ** 18n}`, duration: DAY_SECONDS }
  return {
    alpha: {
      type: 'collateral',
      owner,
      token: await token(devnet.alpha, 'USD', 6),
      scale: 10 ** 12,
      tokenFee: { type: 'LinearFee', owner, bps: 100 },
      hook: withTree(devnet.alpha, paymaster),
    },
    beta: {
      type: 'xERC20',
      owner,
      token: await token(devnet.beta, 'USD', 18, 'XERC20Test'),
      interchainSecurityModule: withMultisig(devnet, limit),
    },
  }
}

const crossCollateralRoute =
  (symbol: string) =>
  async ({ alpha, beta }: Devnet, owner: string) => ({
    alpha: { type: 'crossCollateral', owner, token: await token(alpha, symbol, 6) },
    beta: { type: 'crossCollateral', owner, token: await token(beta, symbol, 6) },
  })

const ROUTES = {
  'ETH/delayed': delayedRoute,
  'USD/limited': limitedRoute,
  'USDC/cc': crossCollateralRoute('USDC'),
  'USDT/cc': crossCollateralRoute('USDT'),
}

/** Deploys `ROUTES`, combines the last two as `CROSS/cc`, and returns the registry folder that the CLI wrote. */
export async function deployOfficialRoutes(devnet: Devnet): Promise<string> {
  const registry = writeRegistry(devnet)
  await Promise.all(devnet.chains.map((chain) => addFactories(chain, registry)))
  const configs = new Map<string, object>()
  for (const [id, configure] of Object.entries(ROUTES))
    configs.set(id, await configure(devnet, ownerOf(id).address))
  const outcomes = await Promise.allSettled(
    [...configs].map(([id, config]) => deploy(devnet, registry, id, config)),
  )
  const failures = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason] : []))
  if (failures.length > 0) throw new Error(failures.join('\n\n'))
  const combine = ['--routes', 'USDC/cc,USDT/cc', '--output-warp-route-id', 'CROSS/cc']
  await hyperlane(devnet, registry, 'CROSS/cc', ['warp', 'combine', ...combine])
  return registry
}
