import fc from 'fast-check'
import { toHex } from 'viem'

const SEED = 20_240_303

/** Inputs are drawn ahead, since shrinking against a chain whose state moves would mislead. */
export const samples = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: SEED, numRuns })

const exactly = (size, byte) =>
  fc.array(byte, { minLength: size, maxLength: size }).map((values) => toHex(Uint8Array.from(values)))

/** All zeros, leading zeros or anything: zeros are where hex handling goes wrong. */
export const bytesOf = (size) =>
  fc.oneof(
    exactly(size, fc.constant(0)),
    exactly(size, fc.oneof(fc.constant(0), fc.nat(255))).map((hex) => hex.replace(/^0x..../, '0x0000')),
    exactly(size, fc.nat(255)),
  )

export const bytes32 = bytesOf(32)
export const body = fc.oneof(fc.constant('0x'), fc.nat(300).chain(bytesOf))
export const uint32 = fc.oneof(
  fc.constantFrom(0, 2 ** 31, 2 ** 32 - 1),
  fc.integer({ min: 0, max: 2 ** 32 - 1 }),
)
export const message = fc.record({
  version: fc.nat(255),
  nonce: uint32,
  origin: uint32,
  sender: bytes32,
  destination: uint32,
  recipient: bytes32,
  body,
})
