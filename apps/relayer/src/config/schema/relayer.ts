import { isIP } from 'node:net'
import {
  commaList,
  nonEmpty,
  optional,
  scalar,
  section,
  strict,
  unneeded,
  withDefault,
} from '../reading/field.ts'
import {
  boolean,
  chainName,
  decimal,
  integer,
  MASK,
  matching,
  oneOf,
  port,
  text,
  uint256,
} from '../reading/values.ts'
import { consensusType } from './chain.ts'
import { appContexts, gasRules, hexBytes, matchingList } from './filters.ts'
import { cctp, layerZero, ormp } from './protocols.ts'
import { maskRedisTarget, parseRedisUrl } from './redis-url.ts'
import { signer } from './signer.ts'
import { webhooks } from './webhooks.ts'

const CACHES_CONSTANTS = 'Ferry caches only what cannot change.'
const OWN_ORDER = 'Messages are prepared side by side, not in an order to be shuffled.'

const token = scalar(
  'token of visible ASCII characters',
  (written) => (/^[!-~]+$/.test(written) ? written : undefined),
  () => MASK,
)

const ipAddress = scalar('IPv4 or IPv6 address', (written) =>
  isIP(written) && !written.includes('%') ? written : undefined,
)

const routeId = matching('warp route id, such as ETH/viction', /^\w[\w.-]{0,39}\/\w[\w.-]{0,199}$/)

const webOrigin = scalar(
  'web origin, such as https://example.org, or *',
  (written) =>
    /^(\*|https?:\/\/[\w.:[\]-]+\/?)$/i.test(written) ? written.replace(/\/$/, '').toLowerCase() : undefined,
  (origin) => origin,
)

/** The top-level keys. One that needs no reshaping reaches `Config` under its own name, with no other change. */
export const relayerFields = {
  relayChains: optional(
    nonEmpty(commaList(chainName), 'Name the chains to relay between, as in ethereum,base.'),
    'The chains to relay between. Each is an origin and a destination. No other chain is read. Required, unless `warpRoutes` selects them.',
  ),
  warpRoutes: strict(
    optional(
      nonEmpty(commaList(routeId), 'Name a route, as in ETH/viction, or remove it.'),
      'Relay only the messages of these [warp routes](#warp-routes).',
    ),
  ),
  registry: optional(text, 'A local Hyperlane registry folder, for chains and warp routes of your own.'),
  defaultSigner: optional(
    signer,
    'Signs on chains that have no `signer`. A chain with no key is only an origin.',
  ),
  defaultRpcConsensusType: withDefault(consensusType, 'fallback', 'For chains with no `rpcConsensusType`.'),
  roles: withDefault(
    nonEmpty(
      commaList(oneOf(['indexer', 'worker', 'submitter', 'api'])),
      'Name a role, or remove it to run all.',
    ),
    'indexer,worker,submitter,api',
    'The parts that this process runs. `worker` and `submitter` need a signer on some chain.',
  ),
  db: withDefault(text, './hyperlane_db', 'The folder of the built-in Redis.'),
  redisUrl: optional(
    scalar('Redis URL', parseRedisUrl, maskRedisTarget),
    'The Redis to use. Absent makes Ferry start its own in `db`.',
  ),
  redisPrefix: withDefault(
    matching('up to 64 letters, digits, - _ or .', /^[\w.-]{1,64}$/),
    'ferry',
    'Separates deployments that share a Redis.',
  ),
  retention: section({
    seconds: withDefault(integer(0), '86400', 'How long final and skipped records are kept.'),
    maxRecords: withDefault(
      integer(0),
      '100000',
      'The most such records kept per destination. Destinations that are not relayed count as one.',
    ),
  }),
  listenAddress: withDefault(
    ipAddress,
    '0.0.0.0',
    'Where `metricsPort` and `relayApiPort` listen. `::` is every interface, over IPv6 and IPv4.',
  ),
  metricsPort: withDefault(port, '9090', 'Serves metrics, health and the admin routes.'),
  adminToken: optional(token, 'The bearer token of the admin routes. Absent limits them to loopback.'),
  log: section({
    level: withDefault(
      oneOf(['silent', 'error', 'warn', 'info', 'debug', 'trace'], {
        off: 'silent',
        dependencyTrace: 'trace',
      }),
      'info',
      '`off` is `silent`, and `dependencyTrace` is `trace`.',
    ),
    format: withDefault(
      oneOf(['pretty', 'json'], { compact: 'pretty', full: 'pretty' }),
      'pretty',
      '`compact` and `full` are `pretty`.',
    ),
  }),
  webhooks: withDefault(webhooks, '[]', 'Who is [notified](monitoring.md#webhooks).'),
  webhookHoldSeconds: optional(integer(1), 'Shortens every longer wait before a notice to this.'),
  whitelist: strict(withDefault(matchingList, '[]', 'Relay only these messages. Empty means all.')),
  blacklist: strict(withDefault(matchingList, '[]', 'Never relay these messages. It wins over `whitelist`.')),
  addressBlacklist: strict(
    withDefault(
      commaList(hexBytes),
      '[]',
      'Skip a message with any of these bytes in its sender, recipient or body.',
    ),
  ),
  gasPaymentEnforcement: strict(
    withDefault(
      gasRules,
      '[{"type":"none"}]',
      'The first rule that matches decides. With no match, no delivery.',
    ),
  ),
  transactionGasLimit: strict(optional(uint256, 'A message whose gas estimate is higher waits.')),
  skipTransactionGasLimitFor: withDefault(
    commaList(chainName),
    '[]',
    'Destinations exempt from `transactionGasLimit`.',
  ),
  dryRun: strict(
    withDefault(
      boolean,
      'false',
      'Do everything but sign and send. It needs no key. The flag is `--dry-run`.',
    ),
  ),
  deliveryDelaySeconds: strict(
    withDefault(
      decimal(0, 31_536_000),
      '0',
      'Deliver only what is still undelivered this long after it became deliverable.',
    ),
  ),
  igpIndexingEnabled: withDefault(boolean, 'true', 'Index gas payments.'),
  maxMessageRetries: withDefault(integer(0), '66', 'Failures after which a message is parked.'),
  metricAppContexts: withDefault(
    appContexts,
    '[]',
    'The first match sets the `app_context` label of metrics.',
  ),
  allowLocalCheckpointSyncers: withDefault(boolean, 'false', "Read validators' `file://` locations."),
  allowPrivateGateways: withDefault(
    boolean,
    'false',
    'Let CCIP-read reach private, loopback and link-local hosts.',
  ),
  ismPlugins: withDefault(
    commaList(text),
    '[]',
    'Modules that add or replace metadata builders: paths or package names.',
  ),
  relayApiEnabled: withDefault(boolean, 'false', 'Serve `POST /relay`.'),
  relayApiPort: withDefault(port, '8900', 'The port of that route.'),
  relayApiRateLimitMaxRequests: withDefault(integer(1), '100', 'The requests that it takes per window.'),
  relayApiRateLimitWindowSecs: withDefault(integer(1), '60', 'The length of that window.'),
  relayApiCorsOrigins: withDefault(
    commaList(webOrigin),
    'https://nexus.hyperlane.xyz',
    'The web origins that may call it.',
  ),
  cctp,
  layerZero,
  ormp,
  ismCacheConfigs: unneeded(CACHES_CONSTANTS),
  allowContractCallCaching: unneeded(CACHES_CONSTANTS),
  cacheDefaultExpirationSeconds: unneeded(CACHES_CONSTANTS),
  txIdIndexingEnabled: unneeded("One log query covers all of an origin's contracts."),
}

/** Variables that the Rust relayer reads outside its config, and why Ferry does not. */
export const unneededVariables: Record<string, string> = {
  HYPERLANE_RELAYER_MIXING_ENABLED: OWN_ORDER,
  HYPERLANE_RELAYER_MIXING_SALT: OWN_ORDER,
  HYPERLANE_RELAYER_ENVIRONMENT_VARIABLE_ENDPOINT_ENABLED: 'Ferry has no route that reads or sets variables.',
}
