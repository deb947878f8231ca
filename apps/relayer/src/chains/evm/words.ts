import { byteLength } from '@ferry/codec'
import type { Address, Hex } from 'viem'

// ABI words as hex digits, for the few hot paths on which a general codec is the main cost.

export const word = (value: number | bigint): string => value.toString(16).padStart(64, '0')

export const addressWord = (address: Address): string => address.slice(2).padStart(64, '0')

/** A `bytes` value: its length, then its content padded to whole words. */
export function bytesWords(data: Hex): string {
  const digits = data.slice(2)
  return word(digits.length / 2) + digits.padEnd(Math.ceil(digits.length / 64) * 64, '0')
}

/** Throws a `RangeError` when `data` is too short. */
export function sliceBytes(data: Hex, offset: number, length: number): Hex {
  if (!(offset + length <= byteLength(data))) throw new RangeError(`no ${length} bytes at offset ${offset}`)
  return `0x${data.slice(2 + offset * 2, 2 + (offset + length) * 2)}`
}

export const wordAt = (data: Hex, offset: number): Hex => sliceBytes(data, offset, 32)

export const numberAt = (data: Hex, offset: number): number => Number(wordAt(data, offset))

/** The `bytes` value whose length word is at `offset`. */
export const bytesAt = (data: Hex, offset: number): Hex =>
  sliceBytes(data, offset + 32, numberAt(data, offset))
