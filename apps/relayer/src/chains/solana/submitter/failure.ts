import { type Hex, hexToBytes, textToHex } from '@ferry/codec'
import type { Address } from '@solana/kit'
import { z } from 'zod'
import { plainText } from '../../../support/text.ts'
import { addressReply } from '../replies.ts'

const TOKEN_ACCOUNT_PROGRAM = 'ATokenGPvbdGVxr1b2hvZbsiqW5xWH25efTNsLJA8knL'
const MAX_TEXT = 160

const failureShape = z.object({
  /** The runtime's name for it, or `custom error N`. */
  error: z.string(),
  code: z.int().optional(),
  /** The innermost program that failed, and the last thing that was logged before. */
  program: addressReply.optional(),
  log: z.string().optional(),
  /** The account that it would have left below the rent minimum. */
  account: addressReply.optional(),
  /** Set when a token account could not be funded. */
  opensTokenAccount: z.boolean().optional(),
  /** Lamports, as decimal text: the chain's rent minimum, and the balance of the call's token-account payer. */
  rentMinimum: z.string().optional(),
  tokenAccountPayerBalance: z.string().optional(),
})

/** Why a transaction fails. It is stored in the place of an EVM call's revert data. */
export type Failure = z.infer<typeof failureShape>

export const EXPOSES_PAYER: Failure = { error: 'an account list that names the payer' }

const customError = z.object({ Custom: z.int() })
const instructionError = z.object({ InstructionError: z.tuple([z.int(), z.unknown()]) })
const rentError = z.object({ InsufficientFundsForRent: z.object({ account_index: z.int() }) })

/** Printable ASCII only, so that the stored form has a known size. */
const bounded = (text: string): string => text.slice(0, MAX_TEXT).replace(/[^ -~]/g, '?')
const nameOf = (error: unknown): string => bounded(typeof error === 'string' ? error : JSON.stringify(error))

/** A program cannot forge the runtime's lines, because its own begin with `Program log:`. */
function fromLogs(logs: readonly string[]): Pick<Failure, 'program' | 'log' | 'opensTokenAccount'> {
  const failed = logs.map((line) => /^Program ([1-9A-HJ-NP-Za-km-z]{32,44}) failed/.exec(line)?.[1])
  const at = failed.findIndex((program) => program !== undefined)
  if (at < 0) return {}
  const sinceCall = logs.slice(
    logs.findLastIndex((line, index) => index < at && / (invoke \[\d+\]|success)$/.test(line)) + 1,
    at,
  )
  const log = sinceCall.findLast((line) => !/^Program \w+ consumed/.test(line))?.replace(/^Program log: /, '')
  const lacksLamports = log?.startsWith('Transfer: insufficient lamports')
  return {
    program: failed[at] as Address,
    ...(log && { log: bounded(log) }),
    ...(lacksLamports && failed.includes(TOKEN_ACCOUNT_PROGRAM) && { opensTokenAccount: true }),
  }
}

/** From the `err` of a simulation or a status. `accounts` are the transaction's, in its order. */
export function readFailure(
  err: unknown,
  logs: readonly string[] = [],
  accounts: readonly Address[] = [],
): Failure {
  const short = rentError.safeParse(err).data
  if (short)
    return {
      error: 'InsufficientFundsForRent',
      account: accounts[short.InsufficientFundsForRent.account_index],
    }
  const inner = instructionError.safeParse(err).data?.InstructionError[1]
  const code = customError.safeParse(inner).data?.Custom
  const error = code === undefined ? { error: nameOf(inner ?? err) } : { error: `custom error ${code}`, code }
  return { ...error, ...fromLogs(logs) }
}

export function failureText({ error, program, log, account }: Failure): string {
  const where = program ? ` in program ${program}` : account ? ` for account ${account}` : ''
  return plainText(`${error}${where}${log ? ` (${log})` : ''}`, 2 * MAX_TEXT + 100)
}

export const encodeFailure = (failure: Failure): Hex => textToHex(JSON.stringify(failure))

export function decodeFailure(data: Hex): Failure {
  try {
    return failureShape.parse(JSON.parse(Buffer.from(hexToBytes(data)).toString()))
  } catch {
    return { error: 'an unknown error' }
  }
}

export const describeFailure = (data: Hex): string => failureText(decodeFailure(data))
