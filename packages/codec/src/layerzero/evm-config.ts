import { AbiReader } from '../abi-reader.ts'
import { ByteReader } from '../byte-reader.ts'
import { ByteWriter } from '../byte-writer.ts'
import type { Address, Hex } from '../hex.ts'

const WORD = 32
const ULN_HEAD_WORDS = 6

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
  const writer = new ByteWriter('lzExecutorConfig')
  padded(writer, 4).uint('maxMessageSize', config.maxMessageSize, 4)
  return padded(writer, 20).bytes('executor', config.executor, 20).finish()
}

export function decodeLzExecutorConfig(bytes: Hex): LzExecutorConfig {
  const reader = new ByteReader('lzExecutorConfig', bytes)
  const abi = new AbiReader(reader)
  const config = { maxMessageSize: abi.uint('maxMessageSize', 32), executor: abi.address('executor') }
  reader.end()
  return config
}

export function encodeLzUlnConfig(config: LzUlnConfig): Hex {
  const writer = new ByteWriter('lzUlnConfig').uint('offset', WORD, WORD)
  padded(writer, 8).uint('confirmations', config.confirmations, 8)
  for (const field of ['requiredDVNCount', 'optionalDVNCount', 'optionalDVNThreshold'] as const)
    padded(writer, 1).uint(field, config[field], 1)
  writer.uint('offset', ULN_HEAD_WORDS * WORD, WORD)
  writer.uint('offset', (ULN_HEAD_WORDS + 1 + config.requiredDVNs.length) * WORD, WORD)
  for (const field of ['requiredDVNs', 'optionalDVNs'] as const) {
    writer.uint(field, config[field].length, WORD)
    for (const dvn of config[field]) padded(writer, 20).bytes(field, dvn, 20)
  }
  return writer.finish()
}

export function decodeLzUlnConfig(bytes: Hex): LzUlnConfig {
  const reader = new ByteReader('lzUlnConfig', bytes)
  const abi = new AbiReader(reader)
  const dvns = (field: string): Address[] => abi.array(field, () => abi.address(field))
  const config = abi.tuple('offset', () => {
    const confirmations = abi.bigUint('confirmations')
    if (confirmations >= 2n ** 64n)
      throw reader.error('confirmations', 'does not fit 64 bits', reader.offset - WORD)
    return {
      confirmations,
      requiredDVNCount: abi.uint('requiredDVNCount', 8),
      optionalDVNCount: abi.uint('optionalDVNCount', 8),
      optionalDVNThreshold: abi.uint('optionalDVNThreshold', 8),
      requiredDVNs: dvns('requiredDVNs'),
      optionalDVNs: dvns('optionalDVNs'),
    }
  })
  // The offset, the head, and each list with its length.
  const words = 1 + ULN_HEAD_WORDS + 2 + config.requiredDVNs.length + config.optionalDVNs.length
  reader.seek('end', words * WORD).end()
  return config
}

/** The zeros before a value of `size` bytes in its word. */
function padded(writer: ByteWriter, size: number): ByteWriter {
  return writer.uint('padding', 0, WORD - size)
}
