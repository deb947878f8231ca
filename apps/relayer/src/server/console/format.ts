import type { Transfer } from '../../engine/explain/explanation.ts'
import type { ChainReport } from '../api/v1/types.ts'

const UNITS = [
  ['d', 86_400],
  ['h', 3_600],
  ['min', 60],
] as const
const SHOWN_DECIMALS = 4
const SIGNIFICANT_DIGITS = 3

export type Token = ChainReport['nativeToken']

export const number = (value: number | string | bigint): string => BigInt(value).toLocaleString('en-US')

export const plural = (count: number, noun: string): string =>
  `${number(count)} ${noun}${count === 1 ? '' : 's'}`

export const shortened = (id: string): string => (id.length > 16 ? `${id.slice(0, 8)}…${id.slice(-6)}` : id)

/** An EVM address loses the zeros that pad it to 32 bytes. */
export const unpadded = (word: string): string => word.replace(/^0x0{24}(?=.{40}$)/, '0x')

export const words = (code: string): string => code.replaceAll('-', ' ')

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1)

export const chainsOf = ({ origin, destination }: { origin: string; destination: string }): string =>
  `${origin} → ${destination}`

export function duration(ms: number): string {
  const whole = Math.max(0, Math.round(ms / 1_000))
  const [unit, size] = UNITS.find(([, size]) => whole >= size) ?? ['s', 1]
  return `${Math.floor(whole / size)} ${unit}`
}

/** Seconds, with a decimal while that matters. */
export const seconds = (value: number): string =>
  value < 60 ? `${Number(value.toFixed(value < 10 ? 1 : 0))} s` : `${Number((value / 60).toFixed(1))} min`

export const tokenOf = (chains: readonly ChainReport[], name: string): Token | undefined =>
  chains.find((chain) => chain.name === name)?.nativeToken

/** Rounds towards zero. Less than one token keeps its first digits, however small it is. */
export function amount(units: string | bigint, token: Token | undefined): string {
  if (!token) return `${number(units)} base units`
  if (BigInt(units) < 0n) return `-${amount(-BigInt(units), token)}`
  const digits = `${units}`.padStart(token.decimals + 1, '0')
  const point = digits.length - token.decimals
  const end = Math.max(point + SHOWN_DECIMALS, digits.search(/[1-9]/) + SIGNIFICANT_DIGITS)
  const fraction = digits.slice(point, end).replace(/0+$/, '')
  return `${number(digits.slice(0, point))}${fraction && `.${fraction}`} ${token.symbol}`
}

/** What a transfer moves, as in "1,250.5 USDC". No digit is dropped. */
export function moved({ amount, symbol, tokenId }: Pick<Transfer, 'amount' | 'symbol' | 'tokenId'>): string {
  if (tokenId !== undefined) return `${symbol} #${shortened(tokenId)}`
  return `${amount?.replace(/^\d+/, number) ?? 'An unknown amount of'} ${symbol}`
}

/** The text that these bytes spell; `undefined` unless all of it is printable UTF-8. */
export function textOf(hex: string): string | undefined {
  const bytes = Uint8Array.from(hex.slice(2).match(/../g) ?? [], (pair) => Number.parseInt(pair, 16))
  const text = new TextDecoder().decode(bytes)
  return /(?![\n\r\t])[\p{Cc}\p{Cf}\uFFFD]/u.test(text) ? undefined : text
}
