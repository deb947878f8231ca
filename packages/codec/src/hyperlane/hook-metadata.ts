import { ByteReader } from '../byte-reader.ts'
import { ByteWriter } from '../byte-writer.ts'
import { EncodeError } from '../errors.ts'
import { type Address, byteLength, type Hex } from '../hex.ts'

const FORMAT = 'hookMetadata'
const VARIANT = 1
const ADDRESS_SIZE = 20
const FIELDS = ['msgValue', 'gasLimit', 'refundAddress', 'feeToken'] as const

/** StandardHookMetadata.sol. It may stop after any field, and the hooks use their defaults for the rest. */
export interface HookMetadata {
  msgValue?: bigint
  gasLimit?: bigint
  refundAddress?: Address
  /** Zero is the native token. Hooks read any 20 bytes after `refundAddress` as this. */
  feeToken?: Address
  /** For a hook that defines more. */
  custom?: Hex
}

export function encodeHookMetadata(metadata: HookMetadata): Hex {
  const { custom = '0x' } = metadata
  const writer = new ByteWriter(FORMAT).uint('variant', VARIANT, 2)
  let absent: string | undefined
  for (const field of FIELDS) {
    const value = metadata[field]
    if (value === undefined) absent ??= field
    else if (absent) throw new EncodeError(`${FORMAT}.${absent}`, `is needed before ${field}`)
    else if (typeof value === 'string') writer.bytes(field, value, ADDRESS_SIZE)
    else writer.uint(field, value, 32)
  }
  const room = absent === 'feeToken' ? ADDRESS_SIZE - 1 : 0
  if (absent && byteLength(custom) > room)
    throw new EncodeError(`${FORMAT}.${absent}`, 'is needed, or custom would be read as it')
  return writer.bytes('custom', custom).finish()
}

export function decodeHookMetadata(bytes: Hex): HookMetadata {
  const reader = new ByteReader(FORMAT, bytes)
  const variant = reader.uint('variant', 2)
  if (variant !== VARIANT) throw reader.error('variant', `is ${variant}, not ${VARIANT}`, 0)
  const metadata: HookMetadata = {}
  if (reader.remaining > 0) metadata.msgValue = reader.bigUint('msgValue', 32)
  if (reader.remaining > 0) metadata.gasLimit = reader.bigUint('gasLimit', 32)
  if (reader.remaining > 0) metadata.refundAddress = reader.bytes('refundAddress', ADDRESS_SIZE)
  if (reader.remaining >= ADDRESS_SIZE) metadata.feeToken = reader.bytes('feeToken', ADDRESS_SIZE)
  if (reader.remaining > 0) metadata.custom = reader.rest()
  return metadata
}
