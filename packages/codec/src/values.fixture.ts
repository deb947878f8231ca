import fc from 'fast-check'
import { bytesToHex } from './hex.ts'

export const SEEDED = { seed: 20_240_301, numRuns: 200 }

/** Zero-heavy, because leading zeros are where hex handling goes wrong. */
const byte = fc.oneof(fc.constant(0), fc.nat(255))
export const bytes = (minLength: number, maxLength = minLength) =>
  fc.array(byte, { minLength, maxLength, size: 'max' }).map((values) => bytesToHex(Uint8Array.from(values)))
export const bytes32 = bytes(32)
export const uint32 = fc.integer({ min: 0, max: 2 ** 32 - 1 })
export const uint256 = fc.bigInt(0n, 2n ** 256n - 1n)
export const record = <T>(fields: { [K in keyof T]: fc.Arbitrary<T[K]> }) =>
  fc.record(fields, { noNullPrototype: true })
