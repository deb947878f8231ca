import { enter, isSet, object } from './field.ts'
import { INVALID, type Place, type Read, type ValuesOf } from './field-types.ts'
import type { Environment } from './overrides.ts'
import type { ChainEntry } from './protocols.ts'
import { chainFields, TOLERANT } from './schema/chain.ts'
import type { ChainConfig, SignerConfig } from './types.ts'

export interface ChainDefaults {
  env: Environment
  cwd: string
  signer: Read<SignerConfig | undefined>
  needsSigner: boolean
  /** The chains are those of `warpRoutes`, as there is no `relayChains`. */
  fromRoutes: boolean
  rpcConsensusType: ChainConfig['rpcConsensusType']
}

type OwnKey =
  | 'reorgPeriod'
  | 'technicalStack'
  | 'signers'
  | 'maxBatchSize'
  | 'batchContractAddress'
  | 'transactionOverrides'
  | 'cctp'
  | 'layerZero'

/** A chain's entry, as the reader for its protocol gives it. */
export interface KindEntry {
  /** Values that mean the same on every kind of chain, as they were written. */
  shared: Pick<
    ValuesOf<typeof chainFields>,
    Exclude<keyof ChainEntry & keyof typeof chainFields, OwnKey | 'index'> | 'customRpcUrls' | 'rpcRateLimit'
  > & {
    blocks: { estimateBlockTime: number }
    index: { from: number; chunk?: number; interval: number | undefined }
  }
  own: Pick<ChainEntry, OwnKey | 'sealevel'>
}

/** The `defaultSigner`, for a chain that names no `signer`. */
export function inheritedSigner(place: Place, { signer }: ChainDefaults): SignerConfig | undefined {
  return isSet(enter(place, 'signer')) || signer === INVALID ? undefined : signer
}

const evmEntry = object(chainFields, TOLERANT)

export function readEvmEntry(place: Place, defaults: ChainDefaults): Read<KindEntry> {
  const entry = evmEntry.read(place)
  if (entry === INVALID) return INVALID
  const { gasPriceMultiplierNumerator, gasPriceMultiplierDenominator, ...transactionOverrides } =
    entry.transactionOverrides
  const signers = [inheritedSigner(place, defaults) ?? entry.signer, ...(entry.signers ?? [])]
  return {
    shared: entry,
    own: {
      reorgPeriod: entry.blocks.reorgPeriod,
      technicalStack: entry.technicalStack,
      signers: signers.filter((signer) => signer !== undefined),
      maxBatchSize: entry.maxBatchSize,
      batchContractAddress: entry.batchContractAddress,
      transactionOverrides,
      cctp: entry.cctp,
      layerZero: entry.layerZero,
    },
  }
}
