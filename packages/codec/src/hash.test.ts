import fc from 'fast-check'
import { hashMessage, keccak256 as referenceKeccak } from 'viem/utils'
import { expect, test } from 'vitest'
import {
  addressToBytes32,
  bytes32ToAddress,
  DecodeError,
  type Hex,
  keccak256,
  signedMessageHash,
  ZERO_BYTES32,
} from './index.ts'
import { bytes, bytes32, SEEDED } from './values.fixture.ts'

test('empty and all-zero inputs hash as bytes', () => {
  expect(keccak256('0x')).toBe('0xc5d2460186f7233c927e7db2dcc703c0e500b653ca82273b7bfad8045d85a470')
  expect(keccak256(ZERO_BYTES32)).toBe('0x290decd9548b62a8d60345a988386fc84ba6bc95484008f6362f93160ef3e563')
})

test('hashes agree with viem', () => {
  fc.assert(
    fc.property(bytes(0, 300), bytes32, (input, hash) => {
      expect(keccak256(input)).toBe(referenceKeccak(input))
      expect(signedMessageHash(hash)).toBe(hashMessage({ raw: hash }))
    }),
    SEEDED,
  )
})

test.each(['0x0', '0x00zz', 'abcd', ''])('"%s" is not hashed in part', (input) => {
  expect(() => keccak256(input as Hex)).toThrow(DecodeError)
})

test('an address survives padding, and a wider value is not truncated to one', () => {
  expect(bytes32ToAddress(addressToBytes32(`0x00${'Ab'.repeat(19)}`))).toBe(`0x00${'ab'.repeat(19)}`)
  expect(bytes32ToAddress(`0x${'00'.repeat(11)}01${'ab'.repeat(20)}`)).toBeUndefined()
})
