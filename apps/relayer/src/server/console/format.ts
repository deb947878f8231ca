import type { ChainReport } from '../api/v1/types.ts'

const UNITS = [
  ['d', 86_400],
  ['h', 3_600],
  ['min', 60],
] as const
const SHOWN_DECIMALS = 4

export const number = (value: number | string): string => BigInt(value).toLocaleString('en-US')

export const plural = (count: number, noun: string): string =>
  `${number(count)} ${noun}${count === 1 ? '' : 's'}`

export const shortHex = (hex: string): string => `${hex.slice(0, 8)}…${hex.slice(-6)}`

/** An EVM address loses the zeros that pad it to 32 bytes. */
export const unpadded = (word: string): string => word.replace(/^0x0{24}(?=.{40}$)/, '0x')

export const words = (code: string): string => code.replaceAll('-', ' ')

export function duration(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1_000))
  const [unit, size] = UNITS.find(([, size]) => seconds >= size) ?? ['s', 1]
  return `${Math.floor(seconds / size)} ${unit}`
}

/** Rounds down, but never to a zero that is not one. */
export function amount(wei: string, { decimals, symbol }: ChainReport['nativeToken']): string {
  const digits = wei.padStart(decimals + 1, '0')
  const point = digits.length - decimals
  const fraction = digits.slice(point, point + SHOWN_DECIMALS).replace(/0+$/, '')
  const text = number(digits.slice(0, point)) + (fraction && `.${fraction}`)
  return `${text === '0' && BigInt(wei) > 0n ? '< 0.0001' : text} ${symbol}`
}

/** The text that these bytes spell; `undefined` unless all of it is printable UTF-8. */
export function textOf(hex: string): string | undefined {
  const bytes = Uint8Array.from(hex.slice(2).match(/../g) ?? [], (pair) => Number.parseInt(pair, 16))
  const text = new TextDecoder().decode(bytes)
  return /(?![\n\r\t])[\p{Cc}\p{Cf}\uFFFD]/u.test(text) ? undefined : text
}
