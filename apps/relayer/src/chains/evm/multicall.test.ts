import { addressWord, bytesAt, bytesWords, numberAt, sliceBytes, word } from '@ferry/codec'
import fc from 'fast-check'
import {
  bytesToHex,
  encodeAbiParameters,
  encodeFunctionData,
  encodeFunctionResult,
  multicall3Abi,
} from 'viem'
import { expect, test } from 'vitest'
import { decodeAggregate, encodeAggregate } from './multicall.ts'

const SEEDED = { seed: 4_002, numRuns: 100 }
const AGGREGATE = { abi: multicall3Abi, functionName: 'aggregate3' }
const bytes = fc.uint8Array({ maxLength: 100, size: 'max' }).map((value) => bytesToHex(value))
const address = fc.uint8Array({ minLength: 20, maxLength: 20 }).map((value) => bytesToHex(value))
const results = fc.array(fc.record({ success: fc.boolean(), data: bytes }), { maxLength: 6 })
const encodeResults = (list) =>
  encodeFunctionResult({
    ...AGGREGATE,
    result: list.map(({ success, data }) => ({ success, returnData: data })),
  })

test('words are written and read as viem does', () => {
  fc.assert(
    fc.property(fc.maxSafeNat(), address, bytes, (number, account, data) => {
      const types = [{ type: 'uint256' }, { type: 'address' }, { type: 'bytes' }]
      const encoded = encodeAbiParameters(types, [BigInt(number), account, data])
      expect(`0x${word(number)}${addressWord(account)}${word(96)}${bytesWords(data)}`).toBe(encoded)
      expect([numberAt(encoded, 0), sliceBytes(encoded, 44, 20), bytesAt(encoded, 96)]).toEqual([
        number,
        account,
        data,
      ])
    }),
    SEEDED,
  )
})

test('a read past the end throws, however large the length', () => {
  expect(() => numberAt('0x00', 0)).toThrow(RangeError)
  expect(() => bytesAt(`0x${'ff'.repeat(64)}`, 0)).toThrow(RangeError)
})

test('calls are encoded as viem does', () => {
  const calls = fc.array(fc.record({ to: address, data: bytes }), { maxLength: 6 })
  fc.assert(
    fc.property(calls, fc.boolean(), (list, allowFailure) => {
      const args = [list.map(({ to, data }) => ({ target: to, allowFailure, callData: data }))]
      expect(encodeAggregate(list, allowFailure)).toBe(encodeFunctionData({ ...AGGREGATE, args }))
    }),
    SEEDED,
  )
})

test('results are decoded, and refused when they are too few or cut short', () => {
  fc.assert(
    fc.property(results, (list) => {
      const encoded = encodeResults(list)
      expect(decodeAggregate(encoded, list.length)).toEqual(list)
      expect(decodeAggregate(encoded, list.length + 1)).toBeUndefined()
      expect(decodeAggregate(encoded.slice(0, -64), list.length)).toBeUndefined()
    }),
    SEEDED,
  )
})
