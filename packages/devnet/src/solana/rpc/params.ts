import { fromBase58 } from '../keys.ts'
import type { Commitment } from '../ledger/ledger.ts'
import {
  MAX_TRANSACTION_SIZE,
  type Message,
  parseMessage,
  parseTransaction,
  type Transaction,
} from '../ledger/transaction.ts'
import { JsonRpcError } from './server.ts'

export type Config = Record<string, unknown>

const COMMITMENTS = ['processed', 'confirmed', 'finalized'] as const
/** The longest text that 1,232 bytes can take. */
const MAX_ENCODED_SIZE = { base58: 1_683, base64: 1_644 }
const NOT_IN = { base58: /[^1-9A-HJ-NP-Za-km-z]/, base64: /[^A-Za-z0-9+/=]|=(?!=?$)/ }
const TRANSACTION_TYPE = 'solana_transaction::versioned::VersionedTransaction'
const MESSAGE_TYPE = 'solana_message::non_bpf_modules::versions::VersionedMessage'

export function invalid(message: string): JsonRpcError {
  return new JsonRpcError(-32602, message)
}

/** As Rust's serde names a value. */
function typeName(value: unknown): string {
  if (typeof value === 'string') return `string ${JSON.stringify(value)}`
  if (typeof value === 'number')
    return `${Number.isInteger(value) ? 'integer' : 'floating point'} \`${value}\``
  if (typeof value === 'boolean') return `boolean \`${value}\``
  if (value === undefined || value === null) return 'null'
  return Array.isArray(value) ? 'sequence' : 'map'
}

function wrongType(value: unknown, expected: string): JsonRpcError {
  return invalid(`Invalid params: invalid type: ${typeName(value)}, expected ${expected}.`)
}

export function optional<T>(value: unknown, read: (value: unknown) => T): T | undefined {
  return value === undefined || value === null ? undefined : read(value)
}

export function configOf(value: unknown): Config {
  if (value === undefined || value === null) return {}
  if (typeof value !== 'object' || Array.isArray(value)) throw wrongType(value, 'a configuration object')
  return value as Config
}

export function unsigned(value: unknown): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < 0) throw wrongType(value, 'u64')
  return value
}

export function flag(value: unknown): boolean {
  if (typeof (value ?? false) !== 'boolean') throw wrongType(value, 'a boolean')
  return value === true
}

export function oneOf<const T extends string>(value: unknown, choices: readonly T[], fallback: T): T {
  const choice = (value ?? fallback) as T
  if (!choices.includes(choice)) {
    throw invalid(`Invalid params: unknown variant \`${choice}\`, expected one of ${choices.join(', ')}.`)
  }
  return choice
}

export function listOf<T>(value: unknown, max: number, read: (item: unknown) => T, noun = 'inputs'): T[] {
  if (!Array.isArray(value)) throw wrongType(value, 'a sequence')
  if (value.length > max) throw invalid(`Too many ${noun} provided; max ${max}`)
  return value.map((item) => read(item))
}

export function bytesOf(value: unknown, encoding: 'base58' | 'base64'): Buffer {
  if (typeof value !== 'string') throw wrongType(value, 'a string')
  const at = value.search(NOT_IN[encoding])
  if (at !== -1) {
    const cause =
      encoding === 'base58'
        ? `InvalidCharacter { character: '${value[at]}', index: ${at} }`
        : `InvalidByte(${at}, ${value.charCodeAt(at)})`
    throw invalid(`invalid ${encoding} encoding: ${cause}`)
  }
  return encoding === 'base58' ? fromBase58(value) : Buffer.from(value, 'base64')
}

function base58Of(value: unknown, size: number, prefix = 'Invalid param: '): string {
  if (typeof value === 'string' && NOT_IN.base58.test(value)) throw invalid(`${prefix}Invalid`)
  if (bytesOf(value, 'base58').length !== size) throw invalid(`${prefix}WrongSize`)
  return value as string
}

export function addressOf(value: unknown): string {
  return base58Of(value, 32)
}

export function blockhashOf(value: unknown): string {
  return base58Of(value, 32, '')
}

export function signatureOf(value: unknown): string {
  return base58Of(value, 64)
}

/** A node takes an unknown one for none. */
export function commitmentOf(value: unknown): Commitment {
  return COMMITMENTS.find((commitment) => commitment === value) ?? 'finalized'
}

/** Methods that read history do not serve `processed`. */
export function atLeastConfirmed(config: Config): Config {
  if (commitmentOf(config.commitment) === 'processed') {
    throw invalid('Method does not support commitment below `confirmed`')
  }
  return config
}

function decode<T>(
  value: unknown,
  encoding: 'base58' | 'base64',
  type: string,
  parse: (bytes: Buffer) => T,
): T {
  const max = MAX_ENCODED_SIZE[encoding]
  if (typeof value === 'string' && value.length > max) {
    const sizes = `${value.length} bytes (max: encoded/raw ${max}/${MAX_TRANSACTION_SIZE})`
    throw invalid(`${encoding} encoded ${type} too large: ${sizes}`)
  }
  const bytes = bytesOf(value, encoding)
  if (bytes.length > MAX_TRANSACTION_SIZE)
    throw invalid(`decoded ${type} too large: ${bytes.length} bytes (max: 1232 bytes)`)
  try {
    return parse(bytes)
  } catch {
    // A node has other words for bytes that are whole and wrong.
    throw invalid(`failed to deserialize ${type}: io error: failed to fill whole buffer`)
  }
}

export function messageOf(value: unknown): Message {
  return decode(value, 'base64', MESSAGE_TYPE, parseMessage)
}

export function transactionOf(value: unknown, config: Config): Transaction {
  const encoding = oneOf(config.encoding, ['base58', 'base64', 'json', 'jsonParsed'], 'base58')
  if (encoding !== 'base58' && encoding !== 'base64')
    throw invalid(`unsupported encoding: ${encoding}. Supported encodings: base58, base64`)
  return decode(value, encoding, TRANSACTION_TYPE, parseTransaction)
}
