import fc from 'fast-check'
import { expect, test } from 'vitest'
import {
  DecodeError,
  formatCheckpointFile,
  type Hex,
  parseCheckpointFile,
  parseLatestIndexFile,
} from '../index.ts'
import { bytes, bytes32, record, SEEDED, uint32 } from '../values.fixture.ts'

const signedCheckpoints = record({
  checkpoint: record({
    origin: uint32,
    merkleTreeHook: bytes32,
    root: bytes32,
    index: uint32,
    messageId: bytes32,
  }),
  signature: fc.tuple(bytes(64), fc.constantFrom('1b', '1c')).map(([rs, v]) => `${rs}${v}` as Hex),
})
const word = (byte: string): Hex => `0x${byte.repeat(32)}`
const signed = {
  checkpoint: { origin: 7, merkleTreeHook: word('11'), root: word('22'), index: 9, messageId: word('33') },
  signature: `0x000${'a'.repeat(61)}${'0b'.repeat(32)}1c` as Hex,
}
const file = JSON.parse(formatCheckpointFile(signed))

test('a file parses to what was written', () => {
  fc.assert(
    fc.property(signedCheckpoints, (value) => {
      expect(parseCheckpointFile(formatCheckpointFile(value))).toEqual(value)
    }),
    SEEDED,
  )
})

test.each([
  [
    'r without its leading zeros',
    { value: file.value, signature: { r: `0x${'a'.repeat(61)}`, s: word('0b'), v: 28 } },
  ],
  ['checkpoint in the place of value', { checkpoint: file.value, signature: file.signature }],
  ['the signature as one string', { value: file.value, signature: signed.signature }],
  ['only the serialized signature', { value: file.value, serialized_signature: signed.signature }],
  ['v as a parity bit', { ...file, signature: { ...file.signature, v: 1 } }],
  ['v in EIP-155 form', { ...file, signature: { ...file.signature, v: 38 } }],
])('accepts %s', (_, variant) => {
  expect(parseCheckpointFile(JSON.stringify(variant))).toEqual(signed)
})

test('any JSON in any field gives a checkpoint or a DecodeError', () => {
  const fields = [
    'value',
    'checkpoint',
    'root',
    'index',
    'mailbox_domain',
    'message_id',
    'signature',
    'r',
    'v',
  ]
  fc.assert(
    fc.property(fc.constantFrom(...fields), fc.jsonValue(), (field, junk) => {
      try {
        const parsed = parseCheckpointFile(
          JSON.stringify(file, (key, value) => (key === field ? junk : value)),
        )
        expect(parseCheckpointFile(formatCheckpointFile(parsed))).toEqual(parsed)
      } catch (error) {
        expect(error).toBeInstanceOf(DecodeError)
      }
    }),
    SEEDED,
  )
})

test('a latest index is a bare 32-bit number', () => {
  expect(parseLatestIndexFile('0')).toBe(0)
  expect(parseLatestIndexFile(' 4294967295\r\n')).toBe(2 ** 32 - 1)
  for (const text of ['', '-1', '1e3', '0x10', '1.0', '4294967296', '<html>'])
    expect(() => parseLatestIndexFile(text)).toThrow(DecodeError)
})
