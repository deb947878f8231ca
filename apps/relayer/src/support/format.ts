import { formatUnits } from 'viem/utils'

const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
] as const

const SIGNIFICANT_DIGITS = 6

/** In the largest unit of which there are at least two. */
function inUnits(ms: number, round: (count: number) => number): string {
  const [unit, size] = UNITS.find(([, length]) => ms >= 2 * length) ?? ['s', 1_000]
  return `${round(Math.max(0, ms) / size)} ${unit}`
}

export const duration = (ms: number): string => inUnits(ms, Math.round)

/** Rounded down, so that it promises no more than there is. */
export const timeLeft = (ms: number): string => inUnits(ms, Math.floor)

/** Rounded down, and never to zero. */
export function amount(wei: bigint, { decimals, symbol }: { decimals: number; symbol: string }): string {
  if (wei < 0n) return `-${amount(-wei, { decimals, symbol })}`
  const step = 10n ** BigInt(Math.max(0, Math.min(decimals, `${wei}`.length - SIGNIFICANT_DIGITS)))
  return `${formatUnits((wei / step) * step, decimals)} ${symbol}`
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`
