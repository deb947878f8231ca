import { fromBase58 } from '../keys.ts'
import type { Commitment } from '../ledger/ledger.ts'
import { MAX_TRANSACTION_SIZE, parseTransaction, type Transaction } from '../ledger/transaction.ts'
import { JsonRpcError } from './server.ts'

export type Config = Record<string, unknown>

const COMMITMENTS = ['processed', 'confirmed', 'finalized'] as const
/** The longest text that 1,232 bytes can take. */
const MAX_ENCODED_SIZE = { base58: 1_683, base64: 1_644 }
const BASE58 = /^[1-9A-HJ-NP-Za-km-z]*$/

export function invalid(message: string): JsonRpcError {
  return new JsonRpcError(-32602, message)
}

function wrongType(value: unknown, expected: string): JsonRpcError {
  return invalid(`Invalid params: invalid type: ${JSON.stringify(value)}, expected ${expected}.`)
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
  const alphabet = encoding === 'base58' ? BASE58 : /^[A-Za-z0-9+/]*={0,2}$/
  if (!alphabet.test(value)) throw invalid(`invalid ${encoding} encoding`)
  return encoding === 'base58' ? fromBase58(value) : Buffer.from(value, 'base64')
}

function base58Of(value: unknown, size: number): string {
  if (typeof value === 'string' && !BASE58.test(value)) throw invalid('Invalid param: Invalid')
  if (bytesOf(value, 'base58').length !== size) throw invalid('Invalid param: WrongSize')
  return value as string
}

export function addressOf(value: unknown): string {
  return base58Of(value, 32)
}

export function signatureOf(value: unknown): string {
  return base58Of(value, 64)
}

export function commitmentOf(value: unknown): Commitment {
  return oneOf(value, COMMITMENTS, 'finalized')
}

/** Methods that read history do not serve `processed`. */
export function atLeastConfirmed(config: Config): Config {
  if (commitmentOf(config.commitment) === 'processed') {
    throw invalid('Method does not support commitment below `confirmed`')
  }
  return config
}

export function transactionOf(value: unknown, config: Config): Transaction {
  const encoding = oneOf(config.encoding, ['base58', 'base64'], 'base58')
  const max = MAX_ENCODED_SIZE[encoding]
  if (typeof value === 'string' && value.length > max) {
    const sizes = `${value.length} bytes (max: encoded/raw ${max}/${MAX_TRANSACTION_SIZE})`
    throw invalid(`${encoding} encoded VersionedTransaction too large: ${sizes}`)
  }
  const bytes = bytesOf(value, encoding)
  if (bytes.length > MAX_TRANSACTION_SIZE) {
    throw invalid(`decoded VersionedTransaction too large: ${bytes.length} bytes (max: 1232 bytes)`)
  }
  try {
    return parseTransaction(bytes)
  } catch (error) {
    throw invalid(`failed to deserialize VersionedTransaction: ${(error as Error).message}`)
  }
}
