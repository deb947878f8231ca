import { type Hex, isHex } from '@ferry/codec'
import { z } from 'zod'
import { parseInteger } from '../../config/literals.ts'

/**
 * How well a value that decodes fits its format. `sure` is for a structure that does not arise by
 * chance, such as ABI offsets or a hash of itself, and beats `likely`.
 */
export type Fit = 'sure' | 'likely' | false

/** What `ferry decode` knows of one format, beyond its bytes. */
export interface Format<T extends object = object> {
  name: string
  summary: string
  /** The value, from its JSON form. The codec checks sizes. */
  fields: z.ZodType<T>
  decode(bytes: Hex): T
  encode(value: T): Hex
  fit(value: T): Fit
  /** How its hex starts, so that damaged input can be told where it fails. */
  opening?: RegExp
  /** Too plain to be recognised, except where another format says that it is there. */
  nestedOnly?: true
  /** The formats that a field of bytes, or each item of a list, may hold. */
  nested?(value: T): Record<string, readonly Format[]>
  /** What follows from the fields, such as an id. */
  derived?(value: T, bytes: Hex): Record<string, string>
  warning?(value: T): string | false
}

/** Checks a format's parts against each other. */
export const format = <T extends object>(parts: Format<T>): Format => parts

const absentOr =
  (expected: string) =>
  ({ input }: { input: unknown }): string =>
    input === undefined ? 'is missing' : `must be ${expected}`

export const hex = z.custom<Hex>((value) => isHex(value), {
  error: absentOr('0x and an even number of hex digits'),
})

const integerOf = (value: unknown): bigint | undefined =>
  typeof value === 'string' || Number.isSafeInteger(value) ? parseInteger(`${value}`) : undefined

export const big = z
  .custom((value) => integerOf(value) !== undefined, {
    error: absentOr('a whole number, in quotes if it has over 15 digits'),
  })
  .transform((value) => integerOf(value) as bigint)

export const small = big.transform(Number)

/** A smaller word is a count or an ABI offset. */
export const isAccount = (word: Hex): boolean => BigInt(word) >= 2n ** 64n

/** A larger word is a hash or an address. */
export const isQuantity = (value: bigint): boolean => value < 2n ** 128n
