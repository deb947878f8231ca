import type { Address, Hex } from 'viem'
import type { LogSettings } from '../support/log.ts'
import type { AlertType } from './alerts.ts'
import type { IdParser } from './id-parser.ts'
import type { MatchingList } from './matching-list.ts'
import type { KnownRoutes } from './network/known-routes.ts'

export type Environment = Record<string, string | undefined>

/** A secp256k1 key, as `defaultSigner` gives one. */
export type SignerConfig =
  | { type: 'hexKey'; key: Hex }
  | { type: 'aws'; id: string; region: string }
  | { type: 'gcp'; keyVersionName: string }

/** At most this many requests in any period of this length. */
export interface RateLimit {
  requests: number
  seconds: number
}

export interface RpcEndpointConfig {
  /** May hold a secret: never log or return it. */
  url: string
  /** From `custom_rpc_header` parameters and URL credentials, which `url` no longer carries. */
  headers: Record<string, string>
  /** For all replicas together. */
  rateLimit?: RateLimit
}

/** What every kind of chain has. Each kind's own config extends it. Accounts are lowercase hex, of the kind's length. */
export interface ChainConfig {
  name: string
  /** Names its kind. */
  protocol: string
  domainId: number
  /** Text, as not every chain's id fits a number. */
  chainId: string | undefined
  mailbox: Hex
  merkleTreeHook: Hex
  interchainGasPaymaster: Hex
  /** Those whose payments count too. Unset when there are none, as stored hashes count the keys. */
  otherPaymasters?: Hex[]
  validatorAnnounce: Hex
  rpcUrls: RpcEndpointConfig[]
  /** The first `rpcUrls[].webSocket`. May hold a secret. */
  webSocketUrl: string | undefined
  rpcConsensusType: 'single' | 'fallback' | 'quorum'
  /** The final block: a count back from the head, or the chain's own name for it. */
  reorgPeriod: number | string
  blockTimeMs: number
  /** Shared code only reports these two, as the Rust relayer's metrics do. */
  confirmations?: number
  technicalStack?: string
  index: {
    /** Negative counts back from the tip at first start. */
    from: number
    /** Set when `from` is only an estimate of the blocks that the chain makes in this time. */
    fromAgeMs?: number
    /** The most blocks in one query, when the operator set that. */
    chunk: number | undefined
    /** The poll interval, when the operator set one. */
    intervalMs: number | undefined
  }
  /** `signer` (else `defaultSigner`), then `signers`. Only the chain's kind can open them. */
  signers: readonly { type: string }[]
  ignoreReorgReports: boolean
  nativeToken: { decimals: number; symbol: string }
  /** In the native token's smallest unit. */
  spendLimit: { perDay: bigint | undefined; perMessage: bigint | undefined }
  /** The kind's own settings that can rule a message out. When they change, held messages are judged again. */
  ownRules?: unknown
}

export type GasPolicy =
  | { type: 'none' }
  | { type: 'minimum'; payment: bigint }
  | { type: 'onChainFeeQuoting'; numerator: bigint; denominator: bigint }
  /** `exchangeRate` is in whole tokens of the origin, for one of the destination. */
  | { type: 'breakEven'; margin: number; exchangeRate?: number }

export interface GasRule {
  policy: GasPolicy
  /** Empty matches every message. */
  matchingList: MatchingList
}

export interface RedisNode {
  host: string
  port: number
}

export interface RedisAccess {
  username?: string
  password?: string
  database: number
  tls: boolean
}

export type RedisTarget =
  | ({ kind: 'tcp' } & RedisNode & RedisAccess)
  | ({ kind: 'socket'; path: string } & RedisAccess)
  | ({ kind: 'sentinel'; sentinels: RedisNode[]; master: string; sentinelPassword?: string } & RedisAccess)
  | ({ kind: 'cluster'; nodes: RedisNode[] } & RedisAccess)

export interface CctpChain {
  /** Circle's number for the chain. */
  domain: number
  messageTransmitter: Address
  tokenMessenger: Address
}

export interface LayerZeroChain {
  eid: number
  endpoint: Address
  /** In wei. */
  valueBudget: { perPacket: bigint; perDay: bigint } | undefined
  dvns: { operator: string; address: Address }[]
}

export interface OrmpChain {
  /** ORMP knows a chain by this. */
  chainId: string
  address: Address
  /** The Msgport port that sends from this chain. */
  port: Address | undefined
}

/** One chain of a protocol. */
export type Member<Own> = Own & Pick<ChainConfig, 'name' | 'domainId'>

export interface OnChains<Own> {
  chains: Member<Own>[]
}

export interface CctpConfig extends OnChains<CctpChain> {
  allowList: MatchingList
  /** May hold a secret: never log or return it. */
  apiUrl: string
  requestsPerSecond: number
  pollSeconds: number
}

export interface LayerZeroConfig extends OnChains<LayerZeroChain> {
  allowList: MatchingList
}

export interface OrmpConfig extends OnChains<OrmpChain> {
  allowList: MatchingList
}

export interface WarpRoute {
  id: string
  /** The messages between its routers on the relayed chains, and to and from those that share its collateral. */
  matchingList: MatchingList
  /** The domains between which its hooks could send messages of their own. Unset unless there are two. */
  companionDomains?: number[]
}

/** Never log, store or return its URL, its headers or its secret. */
export interface WebhookConfig extends Pick<RpcEndpointConfig, 'url' | 'headers'> {
  format: 'json' | 'slack' | 'discord' | 'pagerduty'
  /** `undefined` is all. */
  events: AlertType[] | undefined
  secret: string | undefined
}

export type Role = 'indexer' | 'worker' | 'submitter' | 'api'

export interface Config {
  /** The chains of `relayChains`, in that order. */
  chains: ChainConfig[]
  /** Reads an id that may be of any of them. */
  ids: IdParser
  roles: Role[]
  /** Absolute. */
  db: string
  /** `undefined` makes Ferry start its own server in `db`. */
  redis: RedisTarget | undefined
  redisPrefix: string
  listenAddress: string
  metricsPort: number
  adminToken: string | undefined
  log: LogSettings
  webhooks: WebhookConfig[]
  webhookHoldSeconds: number | undefined
  /** The first match decides; no match means the message is not delivered. */
  gasPaymentEnforcement: GasRule[]
  /** When set, a Hyperlane message must belong to one of them. */
  warpRoutes: WarpRoute[] | undefined
  /** Every route between the chains, built in or from the `registry` folder. The first call reads them. */
  knownRoutes(): Promise<KnownRoutes>
  whitelist: MatchingList
  blacklist: MatchingList
  /** Lowercase hex without `0x`, never empty. */
  addressBlacklist: string[]
  metricAppContexts: { name: string; matchingList: MatchingList }[]
  transactionGasLimit: bigint | undefined
  skipTransactionGasLimitFor: string[]
  allowLocalCheckpointSyncers: boolean
  allowPrivateGateways: boolean
  igpIndexingEnabled: boolean
  maxMessageRetries: number
  dryRun: boolean
  deliveryDelaySeconds: number
  /** Absolute paths, or package names to resolve from the working directory. */
  ismPlugins: string[]
  /** Final and skipped records are pruned after this long, or beyond this count per destination. */
  retention: { seconds: number; maxRecords: number }
  relayApi: RelayApiConfig
  /**
   * The protocols beside Hyperlane. Stored hashes count these keys, so the first two are `undefined` when off, and
   * any later one is left out.
   */
  protocols: { cctp: CctpConfig | undefined; layerZero: LayerZeroConfig | undefined; ormp?: OrmpConfig }
}

export interface RelayApiConfig {
  enabled: boolean
  port: number
  rateLimitMaxRequests: number
  rateLimitWindowSecs: number
  corsOrigins: string[]
}
