import { type Abi, decodeErrorResult, type Hex } from 'viem'
import { plainText } from '../support/text.ts'

const MAX_REVERT_BYTES = 1_024
const PANICS: Record<string, string> = {
  1: 'an assertion failed',
  17: 'arithmetic overflow or underflow',
  18: 'division by zero',
  33: 'invalid enum value',
  34: 'corrupt storage byte array',
  49: 'pop from an empty array',
  50: 'array index out of bounds',
  65: 'out of memory',
  81: 'call to an uninitialised function',
}

/** A contract chooses its revert data, so only this much of it is kept. */
export const boundedRevert = (data: Hex): Hex => data.slice(0, 2 + MAX_REVERT_BYTES * 2) as Hex

const showArgument = (value: unknown): string =>
  typeof value === 'object'
    ? JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? `${item}` : item))
    : `${value}`

/** One line of plain text: a revert string, a panic, or one of `errors`. */
export function describeRevert(data: Hex, errors: Abi = []): string {
  if (data === '0x') return 'no reason given, as when a call runs out of gas'
  try {
    const { errorName, args = [] }: { errorName: string; args?: readonly unknown[] } = decodeErrorResult({
      abi: errors,
      data,
    })
    if (errorName === 'Error') return plainText(`${args[0]}`)
    if (errorName === 'Panic')
      return `panic 0x${Number(args[0]).toString(16)} (${PANICS[`${args[0]}`] ?? 'unknown code'})`
    return plainText(`${errorName}(${args.map(showArgument).join(', ')})`)
  } catch {
    return `unknown error ${plainText(data, 138)}`
  }
}
