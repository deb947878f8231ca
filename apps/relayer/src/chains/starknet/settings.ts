import { type Hex, ZERO_BYTES32 } from '@ferry/codec'
import { BadValue, parseIntegerBetween } from '../../config/literals.ts'
import { type ChainDefaults, commonConfig, type KindEntry, unique } from '../../config/network/chain-kind.ts'
import {
  list,
  object,
  optional,
  refine,
  required,
  scalar,
  section,
  unneeded,
  type Value,
  withDefault,
} from '../../config/reading/field.ts'
import { enter, INVALID, type Place, type Read, refuse } from '../../config/reading/place.ts'
import { variableFor } from '../../config/reading/report.ts'
import { boolean, decimal, integer, MASK, oneOf } from '../../config/reading/values.ts'
import { chainFields, TOLERANT, tokenFields } from '../../config/schema/chain.ts'
import { findChoice } from '../../config/spelling.ts'
import type { ChainConfig } from '../../config/types.ts'
import { toRpc } from './felts.ts'
import { FELT_IDS, parseFelt } from './ids.ts'

/** An account contract. A `legacy` one is written in Cairo 0. */
export interface Account {
  address: Hex
  legacy: boolean
}

export interface StarkSigner extends Account {
  type: 'starkKey'
  key: Hex
}

/** Amounts and prices are of L2 gas, and prices are in fri. */
export interface FeeSettings {
  tip: bigint
  gasPriceCap: bigint | undefined
  gasPriceCapMultiplier: number
  gasLimitCap: number
}

export interface StarknetConfig extends ChainConfig {
  reorgPeriod: number | 'l1_accepted'
  signers: StarkSigner[]
  feeToken: Hex
  maxBatchSize: number
  fees: FeeSettings
}

const STARK_CURVE_ORDER = 0x800000000000010ffffffffffffffffb781126dcae7b2321e66a241adc64d2fn
/** The one endpoint that the registry lists for Starknet. */
const DISCONTINUED_HOST = 'rpc.starknet.lava.build'

const ADDRESS = 'Starknet address in hex'
const addressOrZero: Value<Hex> = scalar(ADDRESS, FELT_IDS.parseAccount)
const address: Value<Hex> = scalar(ADDRESS, (written) => {
  const parsed = FELT_IDS.parseAccount(written)
  return parsed === ZERO_BYTES32 ? new BadValue('is zero. Give the address of the contract.') : parsed
})

function parseKey(written: string): Hex | BadValue {
  const key = parseFelt(written, STARK_CURVE_ORDER)
  if (key && key !== ZERO_BYTES32) return key
  return new BadValue("is not a Stark private key. Give the account's own key, in hex with 0x.")
}

export const starkSigner: Value<StarkSigner> = {
  ...object({
    type: withDefault(oneOf(['starkKey']), 'starkKey', 'No other type can sign here.'),
    key: required(
      scalar('Stark private key in hex', parseKey, () => MASK),
      'The key that the account checks.',
    ),
    address: required(address, 'The account contract, which must be deployed and funded.'),
    legacy: withDefault(boolean, 'false', 'For a Cairo 0 account.'),
  }),
  type: 'signer',
}

const reorgPeriod = scalar(
  'number of blocks, or l1_accepted',
  (written) => parseIntegerBetween(written, 0, 0xffff_ffff) ?? findChoice(['l1_accepted'] as const, written),
)

/** The keys in which a chain of protocol `starknet` differs. */
export const starknetOwnFields = {
  chainId: optional(
    refine(
      scalar('felt in hex', (written) => parseFelt(written)),
      toRpc,
    ),
    'Checked against the RPC at start. It does not stand in for `domainId`.',
  ),
  mailbox: required(address, 'The mailbox contract.'),
  merkleTreeHook: required(addressOrZero, 'The merkle tree hook.'),
  validatorAnnounce: required(addressOrZero, 'The validator announce contract.'),
  interchainGasPaymaster: optional(addressOrZero, 'Not used, as Starknet has no paymaster.'),
  blocks: section(
    {
      reorgPeriod: withDefault(reorgPeriod, '1', 'How far behind the head a block counts as final.'),
      estimateBlockTime: withDefault(decimal(0.001, 3600), '6', 'Seconds per block.'),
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
      chunk: optional(integer(1), 'The most blocks in one query for events. Absent means 10,000.'),
      interval: optional(
        decimal(0.001, 86_400),
        'Seconds between polls. Absent means a pace that follows the traffic.',
      ),
      mode: unneeded('A Starknet chain is always indexed by block.'),
    },
    TOLERANT,
  ),
  signer: optional(starkSigner, 'Pays for deliveries. `defaultSigner` does not apply.'),
  signers: optional(list(starkSigner), 'Further accounts. Each is its own nonce lane.'),
  nativeToken: section(
    {
      ...tokenFields(18, 'STRK'),
      denom: required(address, 'The contract of the token that pays for gas.'),
    },
    TOLERANT,
  ),
  maxBatchSize: withDefault(integer(1), '1', 'The most messages in one transaction.'),
  transactionOverrides: section(
    {
      tip: withDefault(integer(0), '0', 'Added to the price of each unit of L2 gas, in fri.'),
      gasPriceCap: optional(
        integer(1),
        'A ceiling for the price of L2 gas with its tip, repricing included.',
      ),
      gasPriceCapMultiplier: withDefault(
        decimal(1, 1_000_000),
        '3',
        'Repricing stops at this multiple of what a new transaction would offer.',
      ),
      gasLimitCap: withDefault(integer(1), '1e9', 'The most L2 gas in one transaction.'),
    },
    TOLERANT,
  ),
}

const starknetEntry = object({ ...chainFields, ...starknetOwnFields }, TOLERANT)

export function readStarknetConfig(place: Place, defaults: ChainDefaults): Read<KindEntry<StarknetConfig>> {
  const entry = starknetEntry.read(place)
  if (entry === INVALID) return INVALID
  const { denom, ...token } = entry.nativeToken
  const values = { ...entry, interchainGasPaymaster: ZERO_BYTES32, nativeToken: token }
  const common = commonConfig(values, place, defaults)
  if (common === INVALID) return INVALID

  const signers = unique([entry.signer ?? [], entry.signers ?? []].flat())
  if (new Set(signers.map(({ address }) => address)).size < signers.length)
    return refuse(enter(place, 'signers'), 'names one account twice, with different settings. Keep one.')
  if (common.rpcUrls.every(({ url }) => new URL(url).hostname === DISCONTINUED_HOST)) {
    const { path, source } = enter(place, 'rpcUrls')
    const fix = `Set ${variableFor([...place.path, 'customRpcUrls'])} to an endpoint of RPC version 0.9 or 0.10.`
    place.report.notice(path, source, `has only ${DISCONTINUED_HOST}, which is reported discontinued. ${fix}`)
  }
  const { tip, gasPriceCap, ...limits } = entry.transactionOverrides
  return {
    ...common,
    reorgPeriod: entry.blocks.reorgPeriod,
    signers,
    feeToken: denom,
    maxBatchSize: entry.maxBatchSize,
    fees: { ...limits, tip: BigInt(tip), gasPriceCap: gasPriceCap ? BigInt(gasPriceCap) : undefined },
    ownRules: limits.gasLimitCap,
  }
}
