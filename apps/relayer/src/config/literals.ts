import { base58, bech32, bech32m, hex } from '@scure/base'
import type { Hex } from 'viem'

export const ZERO_ADDRESS: Hex = `0x${'0'.repeat(40)}`

/** Why a value cannot be used, and the fix. It never quotes the value, which may be a secret. */
export class BadValue {
  constructor(readonly reason: string) {}
}

/** Reads a decimal, hex or exponent (`1.5e18`) integer without passing through a float. */
export function parseInteger(text: string): bigint | undefined {
  if (/^0x[0-9a-f]{1,64}$/i.test(text)) return BigInt(text)
  const match = /^([+-]?)(\d{1,80}(?:_\d{3}){0,26})(?:\.(\d{1,80}))?(?:e\+?(\d{1,2}))?$/i.exec(text)
  if (!match) return undefined
  const [, sign, whole = '', fraction = '', exponent] = match
  // `1.000` is one in some countries and a thousand in others.
  if (fraction.length === 3 && exponent === undefined) return undefined
  const scaled = BigInt(whole.replaceAll('_', '') + fraction) * 10n ** BigInt(exponent ?? 0)
  const divisor = 10n ** BigInt(fraction.length)
  if (scaled % divisor !== 0n) return undefined
  return (sign === '-' ? -scaled : scaled) / divisor
}

export function parseIntegerBetween(written: string, min: number, max: number): number | undefined {
  const parsed = parseInteger(written)
  return parsed !== undefined && parsed >= min && parsed <= max ? Number(parsed) : undefined
}

/** Lowercase digits of whole bytes, given with or without `0x`. */
export function parseHexDigits(text: string): string | undefined {
  const digits = text.replace(/^0x/i, '').toLowerCase()
  return digits.length % 2 === 0 && /^[0-9a-f]+$/.test(digits) ? digits : undefined
}

function parseBech32(text: string): string | undefined {
  const decoded = bech32.decodeUnsafe(text, 200) || bech32m.decodeUnsafe(text, 200)
  const bytes = decoded && bech32.fromWordsUnsafe(decoded.words)
  return bytes ? hex.encode(bytes) : undefined
}

export function parseBase58Word(text: string): string | undefined {
  if (!/^[1-9A-HJ-NP-Za-km-z]{32,44}$/.test(text)) return undefined
  const bytes = base58.decode(text)
  return bytes.length === 32 ? hex.encode(bytes) : undefined
}

/** 20 or 32 bytes in the encodings that Hyperlane's configs use for any chain, left-padded to 32. */
export function parseBytes32(text: string): Hex | undefined {
  if (text.length > 200) return undefined
  for (const parse of [parseHexDigits, parseBech32, parseBase58Word]) {
    const digits = parse(text)
    if (digits?.length === 40 || digits?.length === 64) return `0x${digits.padStart(64, '0')}`
  }
  return undefined
}
