import { DecodeError } from './errors.ts'

/** Every value that this package returns is lowercase. */
export type Hex = `0x${string}`
export type Address = `0x${string}`

export const ZERO_BYTES32: Hex = `0x${'0'.repeat(64)}`
const ADDRESS_PADDING = `0x${'0'.repeat(24)}`
const HEX_DIGITS = /^0x[0-9a-fA-F]*$/

/** True for whole bytes of hex in any letter case, and of exactly `size` bytes when that is given. */
export function isHex(value: unknown, size?: number): value is Hex {
  if (typeof value !== 'string') return false
  const fits = size === undefined ? value.length % 2 === 0 : value.length === 2 + size * 2
  return fits && HEX_DIGITS.test(value)
}

export function byteLength(hex: Hex): number {
  return (hex.length - 2) / 2
}

export function hexToBytes(hex: Hex): Uint8Array {
  const bytes = Buffer.from(hex.slice(2), 'hex')
  // Buffer stops quietly at the first bad digit.
  if (!hex.startsWith('0x') || bytes.length !== byteLength(hex))
    throw new DecodeError('hex', bytes.length, 'expected 0x and an even number of hex digits')
  return bytes
}

export function bytesToHex(bytes: Uint8Array): Hex {
  return `0x${Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex')}`
}

export function textToHex(text: string): Hex {
  return bytesToHex(Buffer.from(text, 'utf8'))
}

export function addressToBytes32(address: Address): Hex {
  if (!isHex(address, 20)) throw new DecodeError('address', 0, 'expected 20 bytes of hex')
  return `${ADDRESS_PADDING}${address.slice(2).toLowerCase()}` as Hex
}

/** `undefined` when the top 12 bytes are not zero: the contracts refuse to truncate, and so do we. */
export function bytes32ToAddress(word: Hex): Address | undefined {
  if (!isHex(word, 32) || !word.startsWith(ADDRESS_PADDING)) return undefined
  return `0x${word.slice(ADDRESS_PADDING.length).toLowerCase()}`
}
