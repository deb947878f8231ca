import { addressWord, byteLength, bytesAt, bytesWords, numberAt, word } from '@ferry/codec'
import type { Address, Hex } from 'viem'
import type { CallResult } from './types.ts'

const AGGREGATE3 = '0x82ad56cb'

export interface SubCall {
  to: Address
  data: Hex
}

/** What a call adds to `encodeAggregate`: its offset, target, flag, and the offset and length of its padded data. */
export const aggregatedBytes = ({ data }: SubCall): number => 5 * 32 + Math.ceil(byteLength(data) / 32) * 32

/** Multicall3's `aggregate3((address target, bool allowFailure, bytes callData)[])`. */
export function encodeAggregate(calls: readonly SubCall[], allowFailure = true): Hex {
  const flagAndOffset = word(Number(allowFailure)) + word(96)
  let heads = ''
  let tails = ''
  for (const { to, data } of calls) {
    heads += word(calls.length * 32 + tails.length / 2)
    tails += addressWord(to) + flagAndOffset + bytesWords(data)
  }
  return `${AGGREGATE3}${word(32)}${word(calls.length)}${heads}${tails}`
}

/** `undefined` unless `data` is exactly `count` results. */
export function decodeAggregate(data: Hex, count: number): CallResult[] | undefined {
  try {
    const list = numberAt(data, 0)
    if (numberAt(data, list) !== count) return undefined
    return Array.from({ length: count }, (_, index) => {
      const result = list + 32 + numberAt(data, list + 32 + index * 32)
      return {
        success: numberAt(data, result) === 1,
        data: bytesAt(data, result + numberAt(data, result + 32)),
      }
    })
  } catch {
    return undefined
  }
}
