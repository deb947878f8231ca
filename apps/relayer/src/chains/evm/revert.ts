import { byteLength, numberAt, sliceBytes } from '@ferry/codec'
import { type Abi, decodeErrorResult, type Hex, hexToString } from 'viem'
import { boundedRevert } from '../../core/record.ts'
import { toJson } from '../../support/json.ts'
import { plainText } from '../../support/text.ts'

type Decoded = { errorName: string; args?: readonly unknown[]; abiItem: Abi[number] }

const ERROR_STRING = '0x08c379a0'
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

/**
 * Old nodes, such as Viction's, give a call's revert data as its result. A result is whole words, and an error has a
 * selector before them.
 */
export const isRevertData = (data: Hex): boolean =>
  byteLength(data) % 32 === 4 && !data.startsWith('0x00000000')

const showArgument = (value: unknown): string => (typeof value === 'object' ? toJson(value) : `${value}`)

/** Read by hand, because a long string has been cut short by `boundedRevert`. */
function revertString(data: Hex): string {
  const start = 4 + numberAt(data, 4) + 32
  const length = Math.min(numberAt(data, start - 32), byteLength(data) - start)
  return hexToString(sliceBytes(data, start, length)) || 'an empty reason'
}

/** One line of plain text: a revert string, a panic, or one of `errors`. */
export function describeRevert(data: Hex, errors: Abi = []): string {
  if (data === '0x') return 'no reason given, as when a call runs out of gas'
  try {
    if (data.startsWith(ERROR_STRING)) return plainText(revertString(data))
    const {
      errorName,
      args = [],
      abiItem,
    }: Decoded = decodeErrorResult({ abi: errors, data: boundedRevert(data) })
    if (errorName === 'Panic')
      return `panic 0x${(args[0] as bigint).toString(16)} (${PANICS[`${args[0]}`] ?? 'unknown code'})`
    const names = 'inputs' in abiItem ? abiItem.inputs.map(({ name }) => (name ? `${name}: ` : '')) : []
    return plainText(
      `${errorName}(${args.map((value, at) => `${names[at]}${showArgument(value)}`).join(', ')})`,
    )
  } catch {
    return `unknown error ${plainText(data, 138)}`
  }
}
