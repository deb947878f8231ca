import fc from 'fast-check'
import { encodeErrorResult, parseAbi, toHex } from 'viem'
import { expect, test } from 'vitest'
import { boundedRevert } from '../../core/record.ts'
import { describeRevert } from './revert.ts'

const ABI = parseAbi([
  'error Error(string)',
  'error Panic(uint256)',
  'error Short(address who, uint256[] by)',
])
const encode = (errorName, ...args) => encodeErrorResult({ abi: ABI, errorName, args })
const WHO = `0x${'1'.repeat(40)}`

test.each([
  [encode('Error', 'not yet'), 'not yet'],
  [encode('Panic', 0x11n), 'panic 0x11 (arithmetic overflow or underflow)'],
  [encode('Short', WHO, [1n, 2n]), `Short(who: ${WHO}, by: ["1","2"])`],
  ['0xdeadbeef', 'unknown error 0xdeadbeef'],
  ['0x08c379a0ff', 'unknown error 0x08c379a0ff'],
])('words revert %#', (data, text) => {
  expect(describeRevert(data, ABI.slice(2))).toBe(text)
})

test('a string that was cut short when it was stored is still read', () => {
  expect(describeRevert(boundedRevert(encode('Error', 'long '.repeat(500))))).toMatch(/^(long ){60}…$/)
})

test('any data gives one short, printable line', () => {
  const selector = fc.constantFrom('0x', '0x08c379a0', '0x4e487b71', encode('Short', WHO, []).slice(0, 10))
  const garbage = fc
    .tuple(selector, fc.uint8Array({ maxLength: 200 }))
    .map(([head, tail]) => head + toHex(tail).slice(2))
  const strings = fc.string({ unit: 'binary' }).map((text) => encode('Error', text))
  const isOneLine = (data) => /^[^\p{Cc}\p{Cf}]{1,3000}$/u.test(describeRevert(data, ABI))
  fc.assert(fc.property(fc.oneof(garbage, strings), isOneLine), { seed: 1, numRuns: 300 })
})
