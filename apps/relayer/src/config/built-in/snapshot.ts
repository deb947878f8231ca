// Cuts @hyperlane-xyz/registry down to what Ferry reads. build.js runs this file, and bundles the result in its place.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'

/** In the shape of a `chains.NAME` entry. */
export interface SnapshotChain {
  settings: { domainId: number; [key: string]: unknown }
  isTestnet: boolean
  /** Names the asset that its own token is worth, where the registry has that. */
  priceId: string | undefined
  /** Why the registry has disabled the chain, if it has. */
  disabled: string | undefined
}

export interface Snapshot {
  version: string
  /** Those that have a mailbox, by name. */
  chains: Record<string, SnapshotChain>
  /** By id, in the shape of the registry's own files. */
  warpRoutes: Record<string, { tokens: { chainName: string }[] }>
}

interface RegistryChain {
  [key: string]: unknown
  name: string
  domainId: number
  rpcUrls: object[]
  gasCurrencyCoinGeckoId?: string
  availability?: { status: string; reasons?: string[] }
}

const CHAIN_KEYS = [
  'protocol',
  'chainId',
  'technicalStack',
  'transactionOverrides',
  'batchContractAddress',
  'mailbox',
  'merkleTreeHook',
  'interchainGasPaymaster',
  'validatorAnnounce',
]
/** What the official agent config has, and the registry lacks. */
const AGENT_SETTINGS: Record<string, object> = {
  bsc: { transactionOverrides: { gasPrice: 100_000_000 } },
  solanamainnet: { mailboxProcessAlt: '5iPyGCTQ2xHaCxv9A8GDJzt2tHWL8t9FK8UwG3KoQsYo' },
}
const TOKEN_KEYS = ['chainName', 'addressOrDenom', 'standard', 'symbol', 'decimals', 'scale']
const ROUTE_FILE_END = '-config.json'

const folder = dirname(createRequire(import.meta.url).resolve('@hyperlane-xyz/registry'))

function readJson<T>(...path: string[]): T {
  return JSON.parse(readFileSync(join(folder, ...path), 'utf8'))
}

function pick(from: unknown, keys: string[]): object {
  return Object.fromEntries(Object.entries(from ?? {}).filter(([key]) => keys.includes(key)))
}

/** Leaves out `index.from`: it is the block of the contracts' deployment, which may be years back. */
function cutChain(chain: RegistryChain): SnapshotChain {
  const { availability } = chain
  return {
    settings: {
      domainId: chain.domainId,
      ...pick(chain, CHAIN_KEYS),
      ...AGENT_SETTINGS[chain.name],
      rpcUrls: chain.rpcUrls.map((endpoint) => pick(endpoint, ['http', 'webSocket'])),
      blocks: pick(chain.blocks, ['estimateBlockTime', 'reorgPeriod']),
      index: pick(chain.index, ['chunk']),
      nativeToken: pick(chain.nativeToken, ['decimals', 'symbol', 'denom']),
    },
    isTestnet: chain.isTestnet === true,
    priceId: chain.gasCurrencyCoinGeckoId,
    disabled:
      availability?.status === 'disabled' ? (availability.reasons?.join(' and ') ?? 'disabled') : undefined,
  }
}

function cutChains(): Snapshot['chains'] {
  const entries = readdirSync(join(folder, 'chains'))
    .filter((name) => existsSync(join(folder, 'chains', name, 'addresses.json')))
    .flatMap((name) => {
      const metadata = readJson<RegistryChain>('chains', name, 'metadata.json')
      const addresses = readJson<{ mailbox?: string }>('chains', name, 'addresses.json')
      return addresses.mailbox ? [[name, cutChain({ ...metadata, ...addresses })]] : []
    })
  return Object.fromEntries(entries)
}

function cutWarpRoutes(): Snapshot['warpRoutes'] {
  const routes = 'deployments/warp_routes'
  const entries = readdirSync(join(folder, routes), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(ROUTE_FILE_END))
    .sort()
    .map((file) => {
      const { tokens } = readJson<{ tokens: object[] }>(routes, file)
      const cut = tokens.map((token) => pick(token, TOKEN_KEYS))
      return [file.slice(0, -ROUTE_FILE_END.length), { tokens: cut }]
    })
  return Object.fromEntries(entries)
}

export const snapshot: Snapshot = {
  version: readJson<{ version: string }>('../package.json').version,
  chains: cutChains(),
  warpRoutes: cutWarpRoutes(),
}
