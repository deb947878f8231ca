import { type Hex, hexToBytes } from '@ferry/codec'
import { base58 } from '@scure/base'
import {
  commaList,
  enter,
  list,
  object,
  optional,
  refine,
  refuse,
  required,
  scalar,
  section,
  unneeded,
  withDefault,
} from '../field.ts'
import type { Read, Value } from '../field-types.ts'
import { parseSeed } from '../keypair.ts'
import { parseBytes32, parseHexDigits, Refusal } from '../literals.ts'
import type { KeyPath } from '../report.ts'
import { decimal, integer, MASK, oneOf, text, ZERO_ADDRESS } from '../values.ts'
import { chainFields, rpcUrl, TOLERANT } from './chain.ts'
import { matchingList } from './filters.ts'
import { lacks } from './signer.ts'

const account: Value<Hex> = scalar(
  'address of 32 bytes in base58',
  (written) =>
    parseHexDigits(written)?.length === 40 && written !== ZERO_ADDRESS
      ? new Refusal('is an EVM address. Give the base58 address that it has on this chain.')
      : parseBytes32(written),
  (parsed) => base58.encode(hexToBytes(parsed)),
)

/** A seed, or the file that holds one and the setting that names that file. */
export type SealevelKey = { seed: Hex } | { file: string; path: KeyPath; source: string }

const signerFields = {
  type: optional(
    oneOf(['hexKey', 'keypairFile', 'node', 'aws', 'gcp']),
    'Follows from the other keys if absent. `node` counts as no signer. `aws` and `gcp` are refused.',
  ),
  key: optional(
    scalar('ed25519 seed or keypair, in hex or base58', parseSeed, () => MASK),
    'For `hexKey`: 32 bytes, or the 64 that wallets export.',
  ),
  // A key that is pasted here by mistake must not be printed.
  path: optional(
    scalar('path', (written) =>
      parseSeed(written) === undefined ? written : new Refusal('is a key. Set it as `key`.'),
    ),
    'For `keypairFile`: a file that `solana-keygen` wrote. Only commands and roles that send need it.',
  ),
}

export const sealevelSigner: Value<SealevelKey | undefined> = {
  ...refine(object(signerFields), ({ type, key, path }, place): Read<SealevelKey | undefined> => {
    switch (type ?? (path && !key ? 'keypairFile' : 'hexKey')) {
      case 'hexKey':
        return key ? { seed: key } : lacks(place, 'hexKey', { key })
      case 'keypairFile': {
        const setting = enter(place, 'path')
        return path
          ? { file: path, path: setting.path, source: setting.source }
          : lacks(place, 'keypairFile', { path })
      }
      case 'node':
        return undefined
      default:
        return refuse(enter(place, 'type'), 'cannot sign on a sealevel chain. Use hexKey or keypairFile.')
    }
  }),
  type: 'signer',
}

const ALWAYS_FINALIZED = 'A sealevel chain is read at `finalized`.'
const onlyOnEvm = (protocol: string): Value<never> => ({
  type: 'nothing',
  read: (place) => refuse(place, `is set, but Ferry relays ${protocol} only between EVM chains. Remove it.`),
})

/** The keys in which a chain of protocol `sealevel` differs. */
export const sealevelOwnFields = {
  mailbox: required(account, 'The mailbox program.'),
  merkleTreeHook: required(account, 'The mailbox program again, which holds the tree.'),
  interchainGasPaymaster: required(
    account,
    'The only account whose gas payments count. It is not the program.',
  ),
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
  nativeToken: section(
    {
      decimals: withDefault(integer(0, 255), '9', 'Scales balances.'),
      symbol: withDefault(text, 'SOL', 'Labels balances.'),
    },
    TOLERANT,
  ),
  mailboxProcessAlt: optional(account, 'An address lookup table, which makes deliveries smaller.'),
  processAltOverrides: optional(
    list({
      ...object({
        matchingList: required(matchingList, 'The messages that use this table.'),
        addressLookupTable: required(account, 'Takes the place of `mailboxProcessAlt`.'),
      }),
      type: 'override',
    }),
    'The first match applies.',
  ),
  priorityFeeOracle: section({
    type: withDefault(oneOf(['constant', 'helius']), 'constant', 'Where the price comes from.'),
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
  urReveal: unneeded("Ferry delivers the universal router's messages, and does not reveal their swaps."),
}

const { technicalStack, maxBatchSize, batchContractAddress, transactionOverrides, ...shared } = chainFields

export const sealevelFields = {
  ...shared,
  ...sealevelOwnFields,
  cctp: optional(onlyOnEvm('CCTP'), ''),
  layerZero: optional(onlyOnEvm('LayerZero'), ''),
}
