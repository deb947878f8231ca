import fc from 'fast-check'
import { encodeAbiParameters, parseAbiParameters, toHex } from 'viem'
import { expect, test } from 'vitest'
import { addressWord, bytesAt, bytesWords, numberAt, word, wordAt } from './abi-words.ts'

const hex = (limits) => fc.uint8Array(limits).map((bytes) => toHex(bytes))
const PARAMETERS = parseAbiParameters('uint256, address, bytes')

test('words are written as viem writes them, and read back', () => {
  const address = hex({ minLength: 20, maxLength: 20 })
  fc.assert(
    fc.property(fc.nat(), address, hex({ maxLength: 100, size: 'max' }), (count, to, data) => {
      const encoded = `0x${word(count)}${addressWord(to)}${word(96)}${bytesWords(data)}`
      expect(encoded).toBe(encodeAbiParameters(PARAMETERS, [BigInt(count), to, data]))
      expect([numberAt(encoded, 0), bytesAt(encoded, numberAt(encoded, 64))]).toEqual([count, data])
    }),
    { seed: 1 },
  )
})

test('a read past the end throws', () => {
  expect(() => wordAt(`0x${word(1)}`, 1)).toThrow(RangeError)
  expect(() => bytesAt(`0x${word(2n ** 255n)}`, 0)).toThrow(RangeError)
})
