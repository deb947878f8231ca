import fc from 'fast-check'
import type { Hex } from './hex.ts'

export const SEEDED = { seed: 20_240_301, numRuns: 200 }

/** Often with leading zeros, which are where hex handling goes wrong. */
export const bytes = (minLength: number, maxLength = minLength) =>
  fc
    .tuple(
      fc.integer({ min: minLength, max: maxLength }),
      fc.bigInt(0n, 256n ** BigInt(maxLength) - 1n),
      fc.oneof(fc.constant(0), fc.nat(maxLength * 2)),
    )
    .map(([length, value, zeros]): Hex => {
      const digits = value.toString(16).padStart(maxLength * 2, '0')
      return `0x${digits.slice(zeros, length * 2).padStart(length * 2, '0')}`
    })
export const bytes32 = bytes(32)
export const uint32 = fc.integer({ min: 0, max: 2 ** 32 - 1 })
export const uint256 = fc.bigInt(0n, 2n ** 256n - 1n)
export const record = <T>(fields: { [K in keyof T]: fc.Arbitrary<T[K]> }) =>
  fc.record(fields, { noNullPrototype: true })
export const uint64 = fc.bigInt(0n, 2n ** 64n - 1n)
/** Any characters, with the byte order mark, which some decoders drop. */
export const text = fc.oneof(fc.string({ unit: 'binary', maxLength: 40 }), fc.constant('\ufeffUSDC'))
