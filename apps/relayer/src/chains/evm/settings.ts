import type { Address } from 'viem'
import { parseIntegerBetween } from '../../config/literals.ts'
import {
  type ChainDefaults,
  commonConfig,
  inheritedSigner,
  type KindEntry,
} from '../../config/network/chain-kind.ts'
import {
  commaList,
  list,
  object,
  optional,
  required,
  scalar,
  section,
  unneeded,
  withDefault,
} from '../../config/reading/field.ts'
import { enter, INVALID, type Place, type Read, refuse } from '../../config/reading/place.ts'
import { address, decimal, integer, text, uint256 } from '../../config/reading/values.ts'
import { chainFields, nativeToken, TOLERANT } from '../../config/schema/chain.ts'
import { cctpChain, layerZeroChain, ormpChain } from '../../config/schema/protocols.ts'
import { signer } from '../../config/schema/signer.ts'
import { findChoice, normalise } from '../../config/spelling.ts'
import type { ChainConfig, SignerConfig } from '../../config/types.ts'

export type BlockTag = 'latest' | 'safe' | 'finalized' | 'pending' | 'earliest'

export interface TransactionOverrides {
  gasPrice?: bigint
  gasLimit?: bigint
  gasLimitCap?: bigint
  maxBytes?: number
  maxFeePerGas?: bigint
  maxPriorityFeePerGas?: bigint
  minFeePerGas?: bigint
  minPriorityFeePerGas?: bigint
  gasPriceCap?: bigint
  minGasPrice?: bigint
  gasPriceCapMultiplier: number
}

export interface EvmConfig extends ChainConfig {
  reorgPeriod: number | BlockTag
  /** Each has nonces of its own. */
  signers: SignerConfig[]
  technicalStack: 'arbitrumnitro' | 'zksync' | 'other'
  maxBatchSize: number | undefined
  batchContractAddress: Address
  transactionOverrides: TransactionOverrides
}

const BLOCK_TAGS: BlockTag[] = ['latest', 'safe', 'finalized', 'pending', 'earliest']
const MULTICALL3 = '0xcA11bde05977b3631167028862bE2a173976CA11'
const FIXED_MULTIPLIER = 'Fees follow the market, within the caps.'

const reorgPeriod = scalar(
  `number of blocks, or one of ${BLOCK_TAGS.join(', ')}`,
  (written) => parseIntegerBetween(written, 0, 0xffff_ffff) ?? findChoice(BLOCK_TAGS, written),
)

// The registry names many stacks that need no special handling.
const technicalStack = scalar(
  'text',
  (written): EvmConfig['technicalStack'] =>
    findChoice(['arbitrumnitro', 'zksync'], normalise(written)) ?? 'other',
)

export const evmFields = {
  ...chainFields,
  protocol: withDefault(
    text,
    'ethereum',
    '`ethereum`, [`sealevel`](#sealevel-chain-keys) or [`starknet`](#starknet-chain-keys). No other can be relayed.',
  ),
  mailbox: required(address, 'The `Mailbox` contract.'),
  merkleTreeHook: required(address, 'The `MerkleTreeHook` contract.'),
  interchainGasPaymaster: required(address, 'The contract whose gas payments count.'),
  interchainGasPaymasters: optional(commaList(address), "Further ones, such as a warp route's own."),
  validatorAnnounce: required(address, 'The `ValidatorAnnounce` contract.'),
  blocks: section(
    {
      reorgPeriod: withDefault(reorgPeriod, '1', 'How far behind the head a block counts as final.'),
      estimateBlockTime: withDefault(decimal(0.001, 3600), '1', 'Seconds per block.'),
      confirmations: withDefault(integer(0), '1', 'Only shown as a metric. Finality follows `reorgPeriod`.'),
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
  nativeToken: nativeToken(18, 'ETH'),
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
  ormp: ormpChain,
}

export function readEvmConfig(place: Place, defaults: ChainDefaults): Read<KindEntry<EvmConfig>> {
  const entry = object(evmFields, TOLERANT).read(place)
  if (entry === INVALID) return INVALID
  const common = commonConfig(entry, place, defaults)
  if (common === INVALID) return INVALID
  const { chainId, ormp } = entry
  if (ormp && chainId === undefined)
    return refuse(enter(place, 'chainId'), 'is missing, and ORMP knows a chain by it. Set it.')
  const { gasPriceMultiplierNumerator, gasPriceMultiplierDenominator, ...transactionOverrides } =
    entry.transactionOverrides
  const signers = [inheritedSigner(place, defaults) ?? entry.signer, ...(entry.signers ?? [])]
  return {
    ...common,
    reorgPeriod: entry.blocks.reorgPeriod,
    confirmations: entry.blocks.confirmations,
    signers: signers.filter((signer) => signer !== undefined),
    technicalStack: entry.technicalStack,
    maxBatchSize: entry.maxBatchSize,
    batchContractAddress: entry.batchContractAddress,
    transactionOverrides,
    cctp: entry.cctp,
    layerZero: entry.layerZero,
    ormp: ormp && chainId !== undefined ? { ...ormp, chainId } : undefined,
    ownRules: transactionOverrides.gasLimitCap,
  }
}
