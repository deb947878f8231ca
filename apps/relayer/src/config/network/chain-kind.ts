// What a kind of chain gives the config loader, and what the loader gives it to build on.
import { isDeepStrictEqual } from 'node:util'
import type { IdParser } from '../id-parser.ts'
import type { ValuesOf } from '../reading/field.ts'
import { enter, INVALID, isSet, type Place, type Read, refuse } from '../reading/place.ts'
import type { chainFields } from '../schema/chain.ts'
import { BUILT_IN } from '../sources/setting.ts'
import { normalise } from '../spelling.ts'
import type {
  CctpChain,
  ChainConfig,
  Environment,
  LayerZeroChain,
  OrmpChain,
  RpcEndpointConfig,
  SignerConfig,
} from '../types.ts'

/** How far back a built-in chain starts. The block is found by its time, so `config show` gives only a first guess. */
export const BUILT_IN_HISTORY_MS = 86_400_000

export interface KindSettings<Own extends ChainConfig = ChainConfig> {
  /** The value of `chains.NAME.protocol` that selects this kind, in lower case. */
  protocol: string
  ids: IdParser
  /** The keys that its `signer` needs, for a kind that `defaultSigner` does not serve. */
  ownSignerKeys?: readonly string[]
  /** The setting with the key that an ISM may trust, where that is not the `signer` that pays. */
  trustedKey?: string
  /** Set where the chain says what is final, so that `blocks.reorgPeriod` means nothing. */
  ignoresReorgPeriod?: true
  /** How its routers' `standard` starts in a route file, if they keep a scale on chain that the file leaves out. */
  unscaledStandard?: string
  /** Reads one entry of `chains`, and reports its problems. It may use no network and no heavy library. */
  read(place: Place, defaults: ChainDefaults): Read<KindEntry<Own>>
}

export interface ChainDefaults {
  /** The first is the kind of a chain that names none. */
  kinds: readonly KindSettings[]
  env: Environment
  cwd: string
  signer: Read<SignerConfig | undefined>
  needsSigner: boolean
  /** The chains are those of `warpRoutes`, as there is no `relayChains`. */
  fromRoutes: boolean
  rpcConsensusType: ChainConfig['rpcConsensusType']
}

/** Only a kind that has these protocols reads them. `Config` keeps them with their protocols, and not with the chain. */
interface ProtocolEntries {
  cctp?: CctpChain
  layerZero?: LayerZeroChain
  ormp?: OrmpChain
}

export type ChainEntry = ChainConfig & ProtocolEntries
export type KindEntry<Own extends ChainConfig> = Omit<Own, 'protocol'> & ProtocolEntries

/** The values of `chainFields`, and of the keys that every kind must add to them in its own form. */
type CommonValues = ValuesOf<typeof chainFields> &
  Pick<
    ChainConfig,
    'mailbox' | 'merkleTreeHook' | 'interchainGasPaymaster' | 'validatorAnnounce' | 'nativeToken'
  > & {
    interchainGasPaymasters?: ChainConfig['otherPaymasters']
    blocks: { estimateBlockTime: number }
    index: { from: number; chunk?: number; interval: number | undefined }
  }

/** The `defaultSigner`, for a chain that names no `signer`. */
export function inheritedSigner(place: Place, { signer }: ChainDefaults): SignerConfig | undefined {
  return isSet(enter(place, 'signer')) || signer === INVALID ? undefined : signer
}

export function unique<T>(items: readonly T[]): T[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()]
}

/** A repeated URL would vote twice in a quorum, so it is kept once, with the first limit that it is given. */
function endpointsOf({
  customRpcUrls,
  rpcUrls,
  rpcRateLimit,
}: CommonValues): RpcEndpointConfig[] | undefined {
  const urls = customRpcUrls ?? rpcUrls?.map(({ http }) => http)
  if (!urls) return undefined
  return unique(urls).map((url) => {
    const own = rpcUrls?.find(({ http, rateLimit }) => rateLimit && isDeepStrictEqual(http, url))
    const rateLimit = own?.rateLimit ?? rpcRateLimit
    return rateLimit ? { ...url, rateLimit } : url
  })
}

/** The part of a chain's config that is worked out alike for every kind. */
export function commonConfig(
  entry: CommonValues,
  place: Place,
  defaults: ChainDefaults,
): Read<Omit<KindEntry<ChainConfig>, 'reorgPeriod' | 'signers'>> {
  const key = String(place.path[1])
  if (entry.name !== undefined && normalise(entry.name) !== normalise(key))
    return refuse(enter(place, 'name'), `must be the entry's own key, ${key}. Rename one of them.`)
  const domainId = entry.domainId ?? entry.chainId
  const rpcUrls = endpointsOf(entry)
  // The loader reports that these are missing.
  if (domainId === undefined || rpcUrls === undefined) return INVALID
  if (!(Number(domainId) <= 0xffff_ffff))
    return refuse(enter(place, 'domainId'), 'is missing, and chainId is too large to be a domain. Set it.')

  const [paymaster = entry.interchainGasPaymaster, ...otherPaymasters] = unique([
    entry.interchainGasPaymaster,
    ...(entry.interchainGasPaymasters ?? []),
  ]).filter((account) => BigInt(account) !== 0n)
  const { from, chunk, interval } = entry.index
  const isBuiltIn = enter(enter(place, 'index'), 'from').setting?.source.startsWith(BUILT_IN)
  return {
    name: entry.name?.toLowerCase() ?? key,
    domainId: Number(domainId),
    chainId: entry.chainId,
    mailbox: entry.mailbox,
    merkleTreeHook: entry.merkleTreeHook,
    interchainGasPaymaster: paymaster,
    ...(otherPaymasters.length > 0 && { otherPaymasters }),
    validatorAnnounce: entry.validatorAnnounce,
    rpcUrls,
    webSocketUrl: entry.rpcUrls?.find(({ webSocket }) => webSocket !== undefined)?.webSocket,
    rpcConsensusType: entry.rpcConsensusType ?? defaults.rpcConsensusType,
    blockTimeMs: Math.round(entry.blocks.estimateBlockTime * 1000),
    index: {
      from,
      ...(isBuiltIn && { fromAgeMs: BUILT_IN_HISTORY_MS }),
      chunk,
      intervalMs: interval === undefined ? undefined : Math.round(interval * 1000),
    },
    ignoreReorgReports: entry.ignoreReorgReports,
    nativeToken: entry.nativeToken,
    spendLimit: entry.spendLimit,
  }
}
