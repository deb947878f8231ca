import { AbiReader } from '../abi-reader.ts'
import { AbiWriter } from '../abi-writer.ts'
import type { Address, Hex } from '../hex.ts'

/** SendLibBase.sol: config type 1, as ABI. */
export interface LzExecutorConfig {
  maxMessageSize: number
  executor: Address
}

/** UlnBase.sol: config type 2, as ABI. When it is set, 0 means the default and a type's maximum means none. */
export interface LzUlnConfig {
  confirmations: bigint
  requiredDVNCount: number
  optionalDVNCount: number
  optionalDVNThreshold: number
  requiredDVNs: readonly Address[]
  optionalDVNs: readonly Address[]
}

export function encodeLzExecutorConfig(config: LzExecutorConfig): Hex {
  return new AbiWriter('lzExecutorConfig')
    .uint('maxMessageSize', config.maxMessageSize, 32)
    .address('executor', config.executor)
    .finish()
}

export function decodeLzExecutorConfig(bytes: Hex): LzExecutorConfig {
  return AbiReader.whole('lzExecutorConfig', bytes, (abi) => ({
    maxMessageSize: abi.uint('maxMessageSize', 32),
    executor: abi.address('executor'),
  }))
}

export function encodeLzUlnConfig(config: LzUlnConfig): Hex {
  return new AbiWriter('lzUlnConfig')
    .tuple((abi) => {
      abi.uint('confirmations', config.confirmations, 64)
      for (const field of ['requiredDVNCount', 'optionalDVNCount', 'optionalDVNThreshold'] as const)
        abi.uint(field, config[field], 8)
      for (const field of ['requiredDVNs', 'optionalDVNs'] as const)
        abi.array(field, config[field], (list, dvn) => list.address(field, dvn))
    })
    .finish()
}

export function decodeLzUlnConfig(bytes: Hex): LzUlnConfig {
  return AbiReader.whole('lzUlnConfig', bytes, (abi) => {
    const dvns = (field: string): Address[] => abi.array(field, () => abi.address(field))
    return abi.tuple('offset', () => ({
      confirmations: abi.bigUint('confirmations', 64),
      requiredDVNCount: abi.uint('requiredDVNCount', 8),
      optionalDVNCount: abi.uint('optionalDVNCount', 8),
      optionalDVNThreshold: abi.uint('optionalDVNThreshold', 8),
      requiredDVNs: dvns('requiredDVNs'),
      optionalDVNs: dvns('optionalDVNs'),
    }))
  })
}
