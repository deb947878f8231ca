import {
  addressToBytes32,
  encodeInterchainAccountBody,
  encodeWarpBody,
  textToHex,
  ZERO_BYTES32,
} from '@ferry/codec'
import fc from 'fast-check'
import { encodeAbiParameters, keccak256, toHex } from 'viem'
import { expect, test } from 'vitest'
import { decodeBody } from './body.ts'

const ADDRESS = `0x${'ab'.repeat(20)}`
const WORD = addressToBytes32(ADDRESS)
const HASH = keccak256('0x')
const ACCOUNT = { owner: WORD, ism: ZERO_BYTES32, salt: ZERO_BYTES32 }

test.each([
  ['text', textToHex('Grüße '.repeat(20)), { text: 'Grüße '.repeat(20) }],
  [
    'warp transfer',
    encodeWarpBody({ recipient: WORD, amount: 5n, extra: '0x01' }),
    { recipient: ADDRESS, amount: '5', extra: '0x01' },
  ],
  ['warp transfer', encodeWarpBody({ recipient: HASH, amount: 5n, extra: '0x' }), { recipient: HASH }],
  [
    'interchain-account calls',
    encodeInterchainAccountBody({
      kind: 'calls',
      ...ACCOUNT,
      calls: [{ to: WORD, value: 7n, data: '0x12' }],
    }),
    { owner: ADDRESS, calls: [{ to: ADDRESS, value: '7', data: '0x12' }] },
  ],
  [
    'interchain-account commitment',
    encodeInterchainAccountBody({ kind: 'commitment', ...ACCOUNT, commitment: HASH }),
    { commitment: HASH },
  ],
  [
    'interchain-account reveal',
    encodeInterchainAccountBody({ kind: 'reveal', ism: WORD, commitment: HASH }),
    { ism: ADDRESS },
  ],
])('recognises a body: %s', (format, body, fields) => {
  expect(decodeBody(body)).toMatchObject({ format, fields })
})

test.each([
  '0x',
  '0xff00',
  `${HASH}${HASH.slice(2)}`,
  encodeAbiParameters([{ type: 'string' }], ['ABI text']),
])('makes no guess at other body %#', (body) => {
  expect(decodeBody(body)).toBeUndefined()
})

test('any body gives plain JSON, or nothing', () => {
  const bytes = fc.array(fc.oneof(fc.constant(0), fc.nat(2), fc.nat(255)), { maxLength: 300, size: 'max' })
  const check = (body) => {
    const decoded = decodeBody(toHex(Uint8Array.from(body))) ?? null
    expect(JSON.parse(JSON.stringify(decoded))).toEqual(decoded)
  }
  fc.assert(fc.property(bytes, check), { seed: 1, numRuns: 300 })
})
