import {
  commaList,
  list,
  nonEmpty,
  object,
  optional,
  required,
  scalar,
  section,
  strict,
  unneeded,
  withDefault,
} from '../field.ts'
import type { Value } from '../field-types.ts'
import { parseRateLimit, showRateLimit } from '../rate-limit.ts'
import { maskUrl, parseRpcUrl, parseWebSocketUrl } from '../rpc-url.ts'
import { normalise } from '../spelling.ts'
import type { BlockTag, ChainConfig, RateLimit, RpcEndpointConfig } from '../types.ts'
import {
  address,
  boolean,
  chainName,
  decimal,
  findChoice,
  integer,
  oneOf,
  parseIntegerBetween,
  text,
  tokenAmount,
  uint256,
} from '../values.ts'
import { cctpChain, layerZeroChain } from './protocols.ts'
import { signer } from './signer.ts'

const BLOCK_TAGS: BlockTag[] = ['latest', 'safe', 'finalized', 'pending', 'earliest']
const MULTICALL3 = '0xcA11bde05977b3631167028862bE2a173976CA11'
export const TOLERANT = { tolerate: true } as const

export const consensusType: Value<ChainConfig['rpcConsensusType']> = oneOf(['single', 'fallback', 'quorum'])

const reorgPeriod = scalar(
  `number of blocks, or one of ${BLOCK_TAGS.join(', ')}`,
  (written) => parseIntegerBetween(written, 0, 0xffff_ffff) ?? findChoice(BLOCK_TAGS, written),
)

// The registry names many stacks that need no special handling.
const technicalStack = scalar(
  'text',
  (written): ChainConfig['technicalStack'] =>
    findChoice(['arbitrumnitro', 'zksync'], normalise(written)) ?? 'other',
)

export const rpcUrl = scalar('http(s) URL', parseRpcUrl, ({ url }) => maskUrl(url))

const rateLimit = scalar('rate, such as 100/min or 25/s', parseRateLimit, showRateLimit)

const endpointObject = object(
  {
    http: required(rpcUrl, 'Credentials and `custom_rpc_header=Name:value` parameters become headers.'),
    webSocket: optional(
      scalar('ws(s) URL', parseWebSocketUrl, maskUrl),
      "The chain's first one is used to hear of new logs, or of new blocks if `index.interval` is set.",
    ),
    rateLimit: optional(rateLimit, 'Takes the place of `rpcRateLimit` for this endpoint.'),
  },
  TOLERANT,
)

const endpoint: Value<{ http: RpcEndpointConfig; webSocket?: string; rateLimit?: RateLimit }> = {
  ...endpointObject,
  type: 'endpoint',
  read(place) {
    const { setting } = place
    if (typeof setting?.value !== 'string') return endpointObject.read(place)
    return endpointObject.read({ ...place, setting: { ...setting, value: new Map([['http', setting]]) } })
  },
}

const FIXED_MULTIPLIER = 'Fees follow the market, within the caps.'

/** The keys of `chains.NAME`. */
export const chainFields = {
  name: optional(chainName, "Must be the entry's own key, letter case and separators aside."),
  protocol: withDefault(
    text,
    'ethereum',
    '`ethereum` or [`sealevel`](#sealevel-chain-keys). No other can be relayed.',
  ),
  domainId: optional(integer(0, 0xffff_ffff), 'The Hyperlane domain. Absent means `chainId`.'),
  chainId: optional(integer(1), 'Checked against the RPC at start.'),
  mailbox: required(address, 'The `Mailbox` contract.'),
  merkleTreeHook: required(address, 'The `MerkleTreeHook` contract.'),
  interchainGasPaymaster: required(address, 'The only contract whose gas payments count.'),
  validatorAnnounce: required(address, 'The `ValidatorAnnounce` contract.'),
  rpcUrls: optional(
    nonEmpty(list(endpoint), 'Add {"http": "https://..."}.'),
    'Required, unless `customRpcUrls` is set. An item may also be a bare URL.',
  ),
  customRpcUrls: optional(
    nonEmpty(commaList(rpcUrl), 'Give a URL, or remove it to use rpcUrls.'),
    'Replaces `rpcUrls`, with any `webSocket` in it.',
  ),
  rpcRateLimit: optional(
    rateLimit,
    'The most requests to each endpoint, from all replicas together. Absent means no limit until one refuses. See [rate limits](reliability.md#rate-limits).',
  ),
  rpcConsensusType: optional(
    consensusType,
    '`single` uses the first URL, `fallback` the first that works, `quorum` a majority. Absent means `defaultRpcConsensusType`.',
  ),
  blocks: section(
    {
      reorgPeriod: withDefault(reorgPeriod, '1', 'How far behind the head a block counts as final.'),
      estimateBlockTime: withDefault(decimal(0.001, 3600), '1', 'Seconds per block.'),
      confirmations: unneeded('Finality follows blocks.reorgPeriod.'),
    },
    TOLERANT,
  ),
  index: section(
    {
      from: withDefault(
        integer(),
        '0',
        'The lowest block to index. Negative counts back from the tip at first start.',
      ),
      chunk: optional(integer(1), 'The most blocks in one log query. Below it, ranges size themselves.'),
      interval: optional(
        decimal(0.001, 86_400),
        'Seconds between polls. Absent means a pace that follows the traffic, which costs far fewer calls.',
      ),
      mode: unneeded('EVM chains are always indexed by block.'),
    },
    TOLERANT,
  ),
  technicalStack: withDefault(
    technicalStack,
    'other',
    '`arbitrumnitro` and `zksync` change how gas is estimated.',
  ),
  signer: optional(signer, 'Takes the place of `defaultSigner` on this chain.'),
  signers: optional(list(signer), 'Further keys. Each is its own nonce lane.'),
  maxBatchSize: optional(integer(1), 'The most messages in one transaction. 1 turns batching off.'),
  batchContractAddress: withDefault(address, MULTICALL3, 'Multicall3.'),
  ignoreReorgReports: withDefault(
    boolean,
    'false',
    "Relay from this origin despite a validator's reorg flag.",
  ),
  spendLimit: strict(
    section({
      perDay: optional(
        tokenAmount,
        "The most that transactions on this chain may cost in a UTC day, in its token's smallest unit.",
      ),
      perMessage: optional(
        tokenAmount,
        'The most that one message may cost, with its failed attempts, in the same unit.',
      ),
    }),
  ),
  nativeToken: section(
    {
      decimals: withDefault(integer(0, 255), '18', 'Scales balances.'),
      symbol: withDefault(text, 'ETH', 'Labels balances.'),
    },
    TOLERANT,
  ),
  transactionOverrides: section({
    gasPrice: optional(uint256, 'Send legacy transactions at this price, in wei.'),
    minGasPrice: optional(uint256, 'A floor for the price of legacy transactions.'),
    maxFeePerGas: optional(uint256, 'Takes the place of the estimated max fee.'),
    maxPriorityFeePerGas: optional(uint256, 'Takes the place of the estimated tip.'),
    minFeePerGas: optional(uint256, 'A floor for the max fee.'),
    minPriorityFeePerGas: optional(uint256, 'A floor for the tip.'),
    gasPriceCap: optional(uint256, 'A ceiling for the price or max fee, repricing included.'),
    gasPriceCapMultiplier: withDefault(
      decimal(1, 1_000_000),
      '3',
      'Repricing stops at this multiple of the market fee.',
    ),
    gasLimit: optional(uint256, "A floor for a transaction's gas limit."),
    gasLimitCap: optional(uint256, "A ceiling for a transaction's gas limit."),
    maxBytes: optional(integer(1), "The largest transaction that is signed. Absent means geth's 131,072."),
    gasPriceMultiplierNumerator: unneeded(FIXED_MULTIPLIER),
    gasPriceMultiplierDenominator: unneeded(FIXED_MULTIPLIER),
  }),
  cctp: cctpChain,
  layerZero: layerZeroChain,
  submitter: unneeded('Ferry has one submitter.'),
  maxSubmitQueueLength: unneeded('Ready calls live in Redis, not in memory.'),
  bypassBatchSimulation: unneeded('A batch is always simulated, in one call.'),
  considerNullTransactionReceipt: unneeded('A missing receipt is always asked of every endpoint.'),
}
