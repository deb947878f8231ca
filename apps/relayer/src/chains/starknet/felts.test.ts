import { bytesToHex, encodeMessage } from '@ferry/codec'
import fc from 'fast-check'
import { pad } from 'viem'
import { expect, test } from 'vitest'
import {
  messageFelts,
  readLocations,
  readMessage,
  readTree,
  readValidators,
} from '../../protocols/hyperlane/starknet/wire.ts'
import { ADDRESS_BOUND, bytes, decode, FELT_PRIME, pack, padded, toRpc, u256, unpack } from './felts.ts'
import { FELT_IDS } from './ids.ts'

const SEEDED = { seed: 20_250_902, numRuns: 200 }
const felt = fc.bigInt(0n, FELT_PRIME - 1n)
const word = fc.bigInt(0n, 2n ** 256n - 1n).map(padded)
// Zero bytes are what a conversion through numbers loses.
const body = fc
  .array(fc.oneof(fc.constant(0), fc.nat(255)), { maxLength: 70, size: 'max' })
  .map((list) => bytesToHex(Uint8Array.from(list)))
const u32 = fc.nat(2 ** 32 - 1)
const message = fc
  .record({
    version: fc.nat(255),
    nonce: u32,
    origin: u32,
    sender: word,
    destination: u32,
    recipient: word,
    body,
  })
  .map(encodeMessage)

test('bytes are a size and 16-byte words, padded on the right, and a u256 has its low half first', () => {
  expect(bytes('0x')).toEqual([0n, 0n])
  expect(bytes('0x0001')).toEqual([2n, 1n, 1n << 112n])
  expect(bytes(`0x${'00'.repeat(15)}0102`)).toEqual([17n, 2n, 1n, 2n << 120n])
  expect(u256((5n << 128n) + 7n)).toEqual([7n, 5n])
})

test('a message comes back from its felts, and not from fewer', () => {
  fc.assert(
    fc.property(message, fc.nat(), (payload, cut) => {
      const felts = messageFelts(payload)
      expect(decode(unpack(pack(felts)), readMessage)).toBe(payload)
      expect(decode(felts.slice(0, cut % felts.length), readMessage)).toBeUndefined()
    }),
    SEEDED,
  )
})

test('any felts decode to a value or to nothing', () => {
  const felts = fc.array(fc.oneof(fc.bigInt(0n, 40n), fc.constant(2n ** 32n - 1n), felt), { maxLength: 30 })
  fc.assert(
    fc.property(
      felts,
      fc.constantFrom(readMessage, readTree, readLocations, readValidators),
      (list, decoder) => {
        expect(() => decode(list, decoder)).not.toThrow()
      },
    ),
    SEEDED,
  )
})

test('a location is joined before it is read as text', () => {
  const text = Buffer.from(`s3://${'a'.repeat(25)}é/x`)
  const pieces = [text.subarray(0, 31), text.subarray(31)].map((piece) => BigInt(bytesToHex(piece)))
  expect(decode([1n, 1n, 2n, ...pieces], readLocations)).toEqual([[text.toString()]])
})

test('an account is read padded or not, in either case', () => {
  fc.assert(
    fc.property(fc.bigInt(0n, ADDRESS_BOUND - 1n), (address) => {
      const forms = [toRpc(address), padded(address), padded(address).slice(2), toRpc(address).toUpperCase()]
      expect(forms.map(FELT_IDS.parseAccount)).toEqual(forms.map(() => padded(address)))
    }),
    SEEDED,
  )
  for (const text of ['', '0x', '123', '0xg', padded(ADDRESS_BOUND), `0x0${pad('0x01').slice(2)}`])
    expect(FELT_IDS.parseAccount(text)).toBeUndefined()
})

test('a transaction may lack its leading zeros, but not half of its digits', () => {
  expect(FELT_IDS.parseTransaction(`0x${'a'.repeat(61)}`)).toBe(`0x000${'a'.repeat(61)}`)
  for (const text of [`0x${'a'.repeat(40)}`, padded(FELT_PRIME)])
    expect(FELT_IDS.parseTransaction(text)).toBeUndefined()
})
