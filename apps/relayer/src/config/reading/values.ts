import type { Address } from 'viem'
import { BadValue, parseHexDigits, parseInteger, parseIntegerBetween } from '../literals.ts'
import { findChoice } from '../spelling.ts'
import { scalar, type Value } from './field.ts'

export const MASK = '***'

export const text: Value<string> = scalar('text', (written) => written)

export function matching(type: string, pattern: RegExp): Value<string> {
  return scalar(type, (written) => (pattern.test(written) ? written : undefined))
}

/** Chain names end up in Redis keys, metric labels and error lines. */
export const chainName: Value<string> = matching('chain name', /^[a-z0-9][\w.-]{0,39}$/i)

const BOOLEANS = new Map([
  ...['true', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', '0'].map((word) => [word, false] as const),
])

export const boolean: Value<boolean> = scalar('boolean', (written) => BOOLEANS.get(written.toLowerCase()))

export function integer(min = Number.MIN_SAFE_INTEGER, max = Number.MAX_SAFE_INTEGER): Value<number> {
  const from = min === Number.MIN_SAFE_INTEGER ? '' : ` from ${min}`
  const to = max === Number.MAX_SAFE_INTEGER ? '' : ` to ${max}`
  return scalar(`integer${from}${to}`, (written) => parseIntegerBetween(written, min, max))
}

export const port: Value<number> = integer(0, 65_535)

function parseUint256(written: string): bigint | undefined {
  const parsed = parseInteger(written)
  return parsed !== undefined && parsed >= 0n && parsed < 2n ** 256n ? parsed : undefined
}

export const uint256: Value<bigint> = scalar('integer from 0 to 2^256-1', parseUint256)

/** The likely mistake is to give it in whole tokens. */
export const tokenAmount: Value<bigint> = scalar(
  uint256.type,
  (written) =>
    parseUint256(written) ??
    new BadValue(
      "must be a whole number of the token's smallest unit, as in 0.05e18 for 0.05 ETH or 2e9 for 2 SOL.",
    ),
)

export function decimal(min: number, max: number): Value<number> {
  return scalar(`number from ${min} to ${max}`, (written) => {
    const parsed = /^\+?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(written) ? Number(written) : Number.NaN
    return parsed >= min && parsed <= max ? parsed : undefined
  })
}

/** 20 bytes, or the same padded to 32 as Hyperlane writes them. */
export const address: Value<Address> = scalar('address of 20 bytes in hex', (written) => {
  const digits = /^(?:0{24})?(.{40})$/.exec(parseHexDigits(written) ?? '')?.[1]
  return digits === undefined ? undefined : (`0x${digits}` as const)
})

/** `aliases` are further spellings, and the choice that each stands for. */
export function oneOf<const T extends string>(
  choices: readonly T[],
  aliases: Record<string, NoInfer<T>> = {},
): Value<T> {
  const others = Object.keys(aliases)
  return scalar(
    `one of ${[...choices, ...others].join(', ')}`,
    (written) => findChoice(choices, written) ?? aliases[findChoice(others, written) ?? ''],
  )
}
