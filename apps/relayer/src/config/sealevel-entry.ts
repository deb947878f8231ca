import type { Hex } from '@ferry/codec'
import { type ChainDefaults, inheritedSigner, type KindEntry } from './chain-entry.ts'
import { enter, isSet, object, refuse, show } from './field.ts'
import { INVALID, type Place, type Read, type ValuesOf } from './field-types.ts'
import { resolvePath } from './files.ts'
import { readKeypairFile } from './keypair.ts'
import { Refusal } from './literals.ts'
import type { Environment } from './overrides.ts'
import { variableFor } from './report.ts'
import { TOLERANT } from './schema/chain.ts'
import { type SealevelKey, sealevelFields } from './schema/sealevel.ts'
import { childrenOf } from './setting.ts'
import { normalise } from './spelling.ts'
import type { RpcEndpointConfig, SealevelConfig } from './types.ts'
import { ZERO_ADDRESS } from './values.ts'

type Entry = ValuesOf<typeof sealevelFields>

const sealevelEntry = object(sealevelFields, TOLERANT)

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

/** A process that sends nothing may well have no access to a keypair file. */
function readSeed(
  key: SealevelKey | undefined,
  place: Place,
  defaults: ChainDefaults,
): Read<Hex | undefined> {
  if (key === undefined || 'seed' in key) return key?.seed
  const seed = readKeypairFile(resolvePath(defaults.cwd, key.file))
  if (!(seed instanceof Refusal)) return seed
  return defaults.needsSigner
    ? refuse({ ...place, path: key.path, source: key.source }, seed.reason)
    : undefined
}

function readPayers(entry: Entry, place: Place, defaults: ChainDefaults): Read<Hex[]> {
  const inherited = inheritedSigner(place, defaults)
  const own = [entry.signer, ...(entry.signers ?? [])].map((key) => readSeed(key, place, defaults))
  if (own.includes(INVALID)) return INVALID
  const seeds = [inherited?.type === 'hexKey' ? inherited.key : undefined, ...own].filter(
    (seed) => typeof seed === 'string',
  )
  if (seeds.length > 0 || !inherited || !defaults.needsSigner) return seeds
  const signer = enter(place, 'signer')
  const fix = `Set ${variableFor([...signer.path, 'key'])}, or ${variableFor([...signer.path, 'path'])} for a keypair file.`
  return refuse(signer, `is missing, and a defaultSigner in a KMS cannot sign on a sealevel chain. ${fix}`)
}

function readOracle({ priorityFeeOracle }: Entry, place: Place): Read<SealevelConfig['priorityFeeOracle']> {
  const { type, fee, url, feeLevel } = priorityFeeOracle
  if (type === 'constant') return { type, fee: BigInt(fee) }
  if (url) return { type, url, feeLevel }
  return refuse(enter(enter(place, 'priorityFeeOracle'), 'url'), 'is missing. Set it to your Helius RPC URL.')
}

function submitterOf({ transactionSubmitter }: Entry): SealevelConfig['transactionSubmitter'] {
  const { type, urls = [], url } = transactionSubmitter
  const given = url ? [...urls, url] : urls
  return { type, urls: type === 'jito' && given.length === 0 ? [JITO_MAINNET] : given }
}

export function readSealevelEntry(place: Place, defaults: ChainDefaults): Read<KindEntry> {
  const entry = sealevelEntry.read(withVariables(place, defaults.env))
  if (entry === INVALID) return INVALID
  const payers = readPayers(entry, place, defaults)
  const identity = readSeed(entry.identity, place, defaults)
  const priorityFeeOracle = readOracle(entry, place)
  if (payers === INVALID || identity === INVALID || priorityFeeOracle === INVALID) return INVALID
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
    shared: entry,
    own: {
      reorgPeriod: 'finalized',
      technicalStack: 'other',
      signers: payers.map((key) => ({ type: 'hexKey', key })),
      maxBatchSize: 1,
      batchContractAddress: ZERO_ADDRESS,
      transactionOverrides: { gasPriceCapMultiplier: 1 },
      cctp: undefined,
      layerZero: undefined,
      sealevel: {
        identity,
        mailboxProcessAlt: entry.mailboxProcessAlt,
        processAltOverrides: entry.processAltOverrides ?? [],
        priorityFeeOracle,
        priorityFeePercent,
        maxPriorityFee: BigInt(maxPriorityFee),
        transactionSubmitter: submitterOf(entry),
      },
    },
  }
}
