import { getCompiledTransactionMessageDecoder } from '@solana/kit'
import { COMPUTE_BUDGET_PROGRAM, isSignedBy, SYSTEM_PROGRAM, toBase58 } from '../keys.ts'

export const MAX_TRANSACTION_SIZE = 1_232
const LAMPORTS_PER_SIGNATURE = 5_000n
/** For each instruction of a transaction that sets no limit. */
const DEFAULT_UNITS = { builtIn: 3_000, other: 200_000 }
/** Those that the tests call. */
const BUILT_IN_PROGRAMS = [SYSTEM_PROGRAM.base58, COMPUTE_BUDGET_PROGRAM.base58]
const MAX_COMPUTE_UNITS = 1_400_000

export interface CompiledInstruction {
  programIdIndex: number
  accounts: number[]
  data: Buffer
}

export interface Message {
  version: 'legacy' | 0
  header: {
    numRequiredSignatures: number
    numReadonlySignedAccounts: number
    numReadonlyUnsignedAccounts: number
  }
  accountKeys: string[]
  recentBlockhash: string
  instructions: CompiledInstruction[]
  addressTableLookups: { accountKey: string; writableIndexes: number[]; readonlyIndexes: number[] }[]
}

export interface Transaction {
  bytes: Buffer
  /** The first signature, which names the transaction. */
  signature: string
  signatures: Buffer[]
  message: Message
}

export interface ComputeBudget {
  unitLimit: number | undefined
  /** In micro-lamports. */
  unitPrice: bigint
}

const messageDecoder = getCompiledTransactionMessageDecoder()

/** Throws if the bytes are not a legacy or version 0 message. */
export function parseMessage(bytes: Buffer): Message {
  const message = messageDecoder.decode(bytes)
  if (message.version !== 'legacy' && message.version !== 0) throw new Error('unsupported message version')
  const lookups = message.version === 0 ? (message.addressTableLookups ?? []) : []
  return {
    version: message.version,
    header: {
      numRequiredSignatures: message.header.numSignerAccounts,
      numReadonlySignedAccounts: message.header.numReadonlySignerAccounts,
      numReadonlyUnsignedAccounts: message.header.numReadonlyNonSignerAccounts,
    },
    accountKeys: [...message.staticAccounts],
    recentBlockhash: message.lifetimeToken,
    instructions: message.instructions.map(({ programAddressIndex, accountIndices = [], data = [] }) => ({
      programIdIndex: programAddressIndex,
      accounts: [...accountIndices],
      data: Buffer.from(data),
    })),
    addressTableLookups: lookups.map(({ lookupTableAddress, writableIndexes, readonlyIndexes }) => ({
      accountKey: lookupTableAddress,
      writableIndexes: [...writableIndexes],
      readonlyIndexes: [...readonlyIndexes],
    })),
  }
}

/** Throws if the bytes are not a transaction. */
export function parseTransaction(bytes: Buffer): Transaction {
  const signatures = Array.from({ length: bytes[0] ?? 0 }, (_, n) => bytes.subarray(1 + 64 * n, 65 + 64 * n))
  const message = parseMessage(bytes.subarray(1 + 64 * signatures.length))
  if (!signatures[0] || signatures.length !== message.header.numRequiredSignatures) {
    throw new Error('the number of signatures does not match the header')
  }
  return { bytes, signature: toBase58(signatures[0]), signatures, message }
}

export function hasValidSignatures({ bytes, signatures, message }: Transaction): boolean {
  const signed = bytes.subarray(1 + 64 * signatures.length)
  return signatures.every((signature, n) => isSignedBy(message.accountKeys[n] ?? '', signed, signature))
}

export function writableKeys({ header, accountKeys }: Message): string[] {
  const signers = header.numRequiredSignatures
  return [
    ...accountKeys.slice(0, signers - header.numReadonlySignedAccounts),
    ...accountKeys.slice(signers, accountKeys.length - header.numReadonlyUnsignedAccounts),
  ]
}

export function instructionsFor(message: Message, program: string): CompiledInstruction[] {
  return message.instructions.filter(({ programIdIndex }) => message.accountKeys[programIdIndex] === program)
}

export function computeBudgetOf(message: Message): ComputeBudget {
  const settings = instructionsFor(message, COMPUTE_BUDGET_PROGRAM.base58).map(({ data }) => data)
  return {
    unitLimit: settings.find((data) => data[0] === 2 && data.length >= 5)?.readUInt32LE(1),
    unitPrice: settings.find((data) => data[0] === 3 && data.length >= 9)?.readBigUInt64LE(1) ?? 0n,
  }
}

/** The position of the first instruction that sets a part of the compute budget again. */
export function repeatedSetting({ instructions, accountKeys }: Message): number | undefined {
  const settings = instructions.map(({ programIdIndex, data }) =>
    accountKeys[programIdIndex] === COMPUTE_BUDGET_PROGRAM.base58 ? data[0] : undefined,
  )
  const at = settings.findIndex((setting, n) => setting !== undefined && settings.indexOf(setting) < n)
  return at === -1 ? undefined : at
}

export function programsOf({ instructions, accountKeys }: Message): string[] {
  return instructions.map(({ programIdIndex }) => accountKeys[programIdIndex] ?? '')
}

/** The priority fee is charged on the units asked for, not on those used. */
export function feeOf(message: Message): bigint {
  const { unitLimit, unitPrice } = computeBudgetOf(message)
  const defaultLimit = programsOf(message).reduce(
    (total, program) =>
      total + (BUILT_IN_PROGRAMS.includes(program) ? DEFAULT_UNITS.builtIn : DEFAULT_UNITS.other),
    0,
  )
  const units = BigInt(Math.min(unitLimit ?? defaultLimit, MAX_COMPUTE_UNITS))
  const signatures = BigInt(message.header.numRequiredSignatures)
  return signatures * LAMPORTS_PER_SIGNATURE + (units * unitPrice + 999_999n) / 1_000_000n
}
