import { type Hex, hexToBytes } from '@ferry/codec'
import { base58 } from '@scure/base'
import { BadValue, parseBytes32, parseHexDigits, ZERO_ADDRESS } from '../../config/literals.ts'
import type { MatchingList } from '../../config/matching-list.ts'
import { type ChainDefaults, commonConfig, type KindEntry } from '../../config/network/chain-kind.ts'
import {
  commaList,
  list,
  object,
  optional,
  refine,
  required,
  scalar,
  section,
  unneeded,
  type Value,
  type ValuesOf,
  withDefault,
} from '../../config/reading/field.ts'
import { enter, INVALID, isSet, type Place, type Read, refuse, show } from '../../config/reading/place.ts'
import { decimal, integer, oneOf } from '../../config/reading/values.ts'
import { chainFields, nativeToken, rpcUrl, TOLERANT } from '../../config/schema/chain.ts'
import { matchingList } from '../../config/schema/filters.ts'
import { childrenOf } from '../../config/sources/setting.ts'
import { normalise } from '../../config/spelling.ts'
import type { ChainConfig, Environment, RpcEndpointConfig } from '../../config/types.ts'
import { readPayers, readSeed, sealevelSigner } from './keypair.ts'

export type HeliusFeeLevel = 'recommended' | 'low' | 'medium' | 'high' | 'veryHigh' | 'unsafeMax'

/** What only a chain of protocol `sealevel` has. Prices are in micro-lamports per compute unit. */
export interface SealevelConfig {
  /** The seed of a key that co-signs for trusted-relayer ISMs, and pays nothing. */
  identity: Hex | undefined
  mailboxProcessAlts: Hex[]
  /** The first match takes the place of `mailboxProcessAlts`. */
  processAltOverrides: { matchingList: MatchingList; addressLookupTables: Hex[] }[]
  priorityFeeOracle:
    | { type: 'recent' }
    | { type: 'constant'; fee: bigint }
    | { type: 'helius'; url: RpcEndpointConfig; feeLevel: HeliusFeeLevel }
  /** The share of the oracle's price that is offered. */
  priorityFeePercent: number
  maxPriorityFee: bigint
  /** With no `urls`, transactions go to the chain's own endpoints. */
  transactionSubmitter: { type: 'rpc' | 'jito'; urls: RpcEndpointConfig[] }
}

export interface SolanaConfig extends ChainConfig {
  /** Each key is an ed25519 seed. */
  signers: { type: 'hexKey'; key: Hex }[]
  sealevel: SealevelConfig
}

const account: Value<Hex> = scalar(
  'address of 32 bytes in base58',
  (written) =>
    parseHexDigits(written)?.length === 40 && written !== ZERO_ADDRESS
      ? new BadValue('is an EVM address. Give the base58 address that it has on this chain.')
      : parseBytes32(written),
  (parsed) => base58.encode(hexToBytes(parsed)),
)

/** As in the Rust relayer, the list takes the place of the single table. */
const tablesIn = (many: Hex[] | undefined, one: Hex | undefined): Hex[] | undefined =>
  many ? [...new Set(many)] : one && [one]

const tableOverride = refine(
  object({
    matchingList: required(matchingList, 'The messages that use these tables.'),
    addressLookupTables: optional(commaList(account), 'Take the place of `mailboxProcessAlts`.'),
    addressLookupTable: optional(account, 'The same, for one table.'),
  }),
  ({ addressLookupTable, ...override }, place) => {
    const addressLookupTables = tablesIn(override.addressLookupTables, addressLookupTable)
    return addressLookupTables
      ? { ...override, addressLookupTables }
      : refuse(enter(place, 'addressLookupTables'), 'is missing. Set it to a list of lookup tables.')
  },
)

const ALWAYS_FINALIZED = 'A sealevel chain is read at `finalized`.'

/** The keys in which a chain of protocol `sealevel` differs. */
export const sealevelOwnFields = {
  mailbox: required(account, 'The mailbox program.'),
  merkleTreeHook: required(account, 'The mailbox program again, which holds the tree.'),
  interchainGasPaymaster: required(account, 'The account whose gas payments count. It is not the program.'),
  interchainGasPaymasters: optional(commaList(account), 'Further accounts of the same program.'),
  validatorAnnounce: required(account, 'The validator announce program.'),
  blocks: section(
    {
      estimateBlockTime: withDefault(decimal(0.001, 3600), '0.4', 'Seconds per slot.'),
      reorgPeriod: unneeded(ALWAYS_FINALIZED),
      confirmations: unneeded(ALWAYS_FINALIZED),
    },
    TOLERANT,
  ),
  index: section(
    {
      from: withDefault(
        integer(),
        '0',
        'The lowest slot to index. Negative counts back from the tip at first start.',
      ),
      interval: optional(
        decimal(0.001, 86_400),
        'Seconds between polls. Absent means 2.2, and less while messages come.',
      ),
      chunk: unneeded('A sealevel chain has no log queries to size.'),
      mode: unneeded('A sealevel chain is always indexed by sequence.'),
    },
    TOLERANT,
  ),
  signer: optional(sealevelSigner, 'Pays for deliveries. Takes the place of `defaultSigner` on this chain.'),
  signers: optional(list(sealevelSigner), 'Further keys that pay.'),
  identity: optional(
    sealevelSigner,
    'Co-signs for trusted-relayer ISMs. It needs no funds, and may not be a payer.',
  ),
  nativeToken: nativeToken(9, 'SOL'),
  mailboxProcessAlts: optional(
    commaList(account),
    'Address lookup tables, which make deliveries smaller. `[]` means none.',
  ),
  mailboxProcessAlt: optional(account, 'One table, where `mailboxProcessAlts` is absent.'),
  processAltOverrides: optional(list({ ...tableOverride, type: 'override' }), 'The first match applies.'),
  priorityFeeOracle: section({
    type: optional(
      oneOf(['recent', 'constant', 'helius']),
      'Where the price comes from. Absent means `recent`, which follows recent blocks, or `constant` if `fee` is set.',
    ),
    fee: withDefault(integer(0), '0', 'For `constant`: the price.'),
    url: optional(rpcUrl, 'For `helius`, which needs it.'),
    feeLevel: withDefault(
      oneOf(['recommended', 'low', 'medium', 'high', 'veryHigh', 'unsafeMax']),
      'recommended',
      'For `helius`.',
    ),
  }),
  priorityFeePercent: withDefault(
    integer(0, 100_000),
    '110',
    "The share of the oracle's price that is offered. `SVM_PRIORITY_FEE_NUMERATOR` sets it for chains that do not.",
  ),
  maxPriorityFee: optional(
    integer(0),
    'A ceiling for the price. `SVM_MAX_PRIORITY_FEE` sets it for chains that do not. Absent means 1,000,000, or the constant price if that is higher.',
  ),
  transactionSubmitter: section({
    type: withDefault(
      oneOf(['rpc', 'jito']),
      'rpc',
      '`jito` pays a tip to a block engine in the place of a price.',
    ),
    urls: optional(
      commaList(rpcUrl),
      "Where transactions are sent. Absent means the chain's RPC, or Jito's mainnet block engine.",
    ),
    url: optional(rpcUrl, 'The same, for one URL.'),
  }),
  maxSupportedTransactionVersion: unneeded('Ferry learns which versions a node reads.'),
  urReveal: unneeded("Ferry delivers the universal router's messages, and does not reveal their swaps."),
}

const sealevelFields = { ...chainFields, ...sealevelOwnFields }
const sealevelEntry = object(sealevelFields, TOLERANT)
type Entry = ValuesOf<typeof sealevelFields>

const DEFAULT_MAX_PRIORITY_FEE = 1_000_000
const JITO_MAINNET: RpcEndpointConfig = {
  url: 'https://mainnet.block-engine.jito.wtf/api/v1/transactions?bundleOnly=true',
  headers: {},
}

/** The Rust relayer reads these two settings from the environment, for all its sealevel chains at once. */
const VARIABLES = { maxPriorityFee: 'SVM_MAX_PRIORITY_FEE', priorityFeePercent: 'SVM_PRIORITY_FEE_NUMERATOR' }

function withVariables(place: Place, env: Environment): Place {
  const value = new Map(childrenOf(place.setting))
  for (const [key, source] of Object.entries(VARIABLES)) {
    const written = env[source]
    if (written && !isSet(enter(place, key))) value.set(normalise(key), { key, source, value: written })
  }
  return { ...place, setting: place.setting && { ...place.setting, value } }
}

function readOracle({ priorityFeeOracle }: Entry, place: Place): Read<SealevelConfig['priorityFeeOracle']> {
  const { fee, url, feeLevel } = priorityFeeOracle
  const oracle = enter(place, 'priorityFeeOracle')
  const type = priorityFeeOracle.type ?? (isSet(enter(oracle, 'fee')) ? 'constant' : 'recent')
  if (!priorityFeeOracle.type) show({ ...enter(oracle, 'type'), source: 'default' }, type)
  if (type === 'recent') return { type }
  if (type === 'constant') return { type, fee: BigInt(fee) }
  if (url) return { type, url, feeLevel }
  return refuse(enter(oracle, 'url'), 'is missing. Set it to your Helius RPC URL.')
}

function submitterOf({ transactionSubmitter }: Entry): SealevelConfig['transactionSubmitter'] {
  const { type, urls = [], url } = transactionSubmitter
  const given = url ? [...urls, url] : urls
  return { type, urls: type === 'jito' && given.length === 0 ? [JITO_MAINNET] : given }
}

export function readSolanaConfig(place: Place, defaults: ChainDefaults): Read<KindEntry<SolanaConfig>> {
  const entry = sealevelEntry.read(withVariables(place, defaults.env))
  if (entry === INVALID) return INVALID
  const common = commonConfig(entry, place, defaults)
  const payers = readPayers([entry.signer, ...(entry.signers ?? [])], place, defaults)
  const identity = readSeed(entry.identity, place, defaults)
  const priorityFeeOracle = readOracle(entry, place)
  if (common === INVALID || payers === INVALID || identity === INVALID || priorityFeeOracle === INVALID)
    return INVALID
  if (identity && payers.includes(identity))
    return refuse(
      enter(place, 'identity'),
      'is also a payer, whose funds an ISM could then take. Give it its own key.',
    )

  const { priorityFeePercent } = entry
  const constantPrice = Math.ceil((entry.priorityFeeOracle.fee * priorityFeePercent) / 100)
  const maxPriorityFee = entry.maxPriorityFee ?? Math.max(DEFAULT_MAX_PRIORITY_FEE, constantPrice)
  if (entry.maxPriorityFee === undefined)
    show({ ...enter(place, 'maxPriorityFee'), source: 'default' }, maxPriorityFee)
  return {
    ...common,
    reorgPeriod: 'finalized',
    signers: payers.map((key) => ({ type: 'hexKey', key })),
    sealevel: {
      identity,
      mailboxProcessAlts: tablesIn(entry.mailboxProcessAlts, entry.mailboxProcessAlt) ?? [],
      processAltOverrides: entry.processAltOverrides ?? [],
      priorityFeeOracle,
      priorityFeePercent,
      maxPriorityFee: BigInt(maxPriorityFee),
      transactionSubmitter: submitterOf(entry),
    },
  }
}
