import { ByteReader } from '../byte-reader.ts'
import { ByteWriter } from '../byte-writer.ts'
import type { Hex } from '../hex.ts'

// LayerZero's Aptos modules pack their configs big-endian, not as BCS. Addresses have 32 bytes.

/** Config type 1. */
export interface LzAptosExecutorConfig {
  maxMessageSize: number
  executor: Hex
}

/** Config types 2 (send) and 3 (receive). */
export interface LzAptosUlnConfig {
  confirmations: bigint
  optionalDVNThreshold: number
  requiredDVNs: readonly Hex[]
  optionalDVNs: readonly Hex[]
  useDefaultConfirmations: boolean
  useDefaultRequiredDVNs: boolean
  useDefaultOptionalDVNs: boolean
}

export function encodeLzAptosExecutorConfig(config: LzAptosExecutorConfig): Hex {
  return new ByteWriter('lzAptosExecutorConfig')
    .uint('maxMessageSize', config.maxMessageSize, 4)
    .bytes('executor', config.executor, 32)
    .finish()
}

export function decodeLzAptosExecutorConfig(bytes: Hex): LzAptosExecutorConfig {
  const reader = new ByteReader('lzAptosExecutorConfig', bytes)
  const config = { maxMessageSize: reader.uint('maxMessageSize', 4), executor: reader.bytes('executor', 32) }
  reader.end()
  return config
}

export function encodeLzAptosUlnConfig(config: LzAptosUlnConfig): Hex {
  const writer = new ByteWriter('lzAptosUlnConfig')
    .uint('confirmations', config.confirmations, 8)
    .uint('optionalDVNThreshold', config.optionalDVNThreshold, 1)
  for (const field of ['requiredDVNs', 'optionalDVNs'] as const) {
    writer.uint(field, config[field].length, 1)
    for (const dvn of config[field]) writer.bytes(field, dvn, 32)
  }
  for (const field of [
    'useDefaultConfirmations',
    'useDefaultRequiredDVNs',
    'useDefaultOptionalDVNs',
  ] as const)
    writer.uint(field, Number(config[field]), 1)
  return writer.finish()
}

export function decodeLzAptosUlnConfig(bytes: Hex): LzAptosUlnConfig {
  const reader = new ByteReader('lzAptosUlnConfig', bytes)
  const config = {
    confirmations: reader.bigUint('confirmations', 8),
    optionalDVNThreshold: reader.uint('optionalDVNThreshold', 1),
    requiredDVNs: readDvns(reader, 'requiredDVNs'),
    optionalDVNs: readDvns(reader, 'optionalDVNs'),
    useDefaultConfirmations: readFlag(reader, 'useDefaultConfirmations'),
    useDefaultRequiredDVNs: readFlag(reader, 'useDefaultRequiredDVNs'),
    useDefaultOptionalDVNs: readFlag(reader, 'useDefaultOptionalDVNs'),
  }
  reader.end()
  return config
}

function readDvns(reader: ByteReader, field: string): Hex[] {
  return Array.from({ length: reader.uint(field, 1) }, () => reader.bytes(field, 32))
}

function readFlag(reader: ByteReader, field: string): boolean {
  const flag = reader.uint(field, 1)
  if (flag > 1) throw reader.error(field, `is ${flag}, not 0 or 1`, reader.offset - 1)
  return flag === 1
}
