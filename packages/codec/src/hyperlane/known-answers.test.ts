import { expect, test } from 'vitest'
import * as exported from '../index.ts'

// A copy, so that formats can be picked by name.
const codec = { ...exported }

const [A, B, C] = ['aa', 'bb', 'cc'].map((byte) => `0x${byte.repeat(32)}`)
const [REFUND, TOKEN] = ['11', '22'].map((byte) => `0x${byte.repeat(20)}`)
const SIGNATURE = `0x${'dd'.repeat(64)}1b`
const word = (value) => value.toString(16).padStart(64, '0')
const textWord = (text) => Buffer.from(text).toString('hex').padEnd(64, '0')
const joined = (spaced) => `0x${spaced.replace(/0x|\s/g, '')}`
const proof = Array.from({ length: 32 }, (_, height) => `0x${word(height)}`)
const hook = { msgValue: 7n, gasLimit: 50_000n, refundAddress: REFUND }
const CIRCLE = `${word(9)} ${word(64)} ${word(4)} ${textWord('USDC')}`

test.each([
  [
    'Message',
    { version: 3, nonce: 258, origin: 1, sender: A, destination: 10, recipient: B, body: '0xbeef' },
    `03 00000102 00000001 ${A} 0000000a ${B} beef`,
  ],
  [
    'MessageIdMetadata',
    { merkleTreeHook: A, root: B, index: 258, signatures: [SIGNATURE] },
    `${A} ${B} 00000102 ${SIGNATURE}`,
  ],
  [
    'MerkleRootMetadata',
    {
      merkleTreeHook: A,
      leafIndex: 1,
      checkpointMessageId: B,
      proof,
      checkpointIndex: 2,
      signatures: [SIGNATURE],
    },
    `${A} 00000001 ${B} ${proof.join('')} 00000002 ${SIGNATURE}`,
  ],
  [
    'AggregationMetadata',
    [undefined, '0xbeef', '0x'],
    '00000000 00000000 00000018 0000001a 0000001a 0000001a beef',
  ],
  ['HookMetadata', hook, `0001 ${word(7)} ${word(50_000)} ${REFUND}`],
  [
    'HookMetadata',
    { ...hook, feeToken: TOKEN, custom: '0xbeef' },
    `0001 ${word(7)} ${word(50_000)} ${REFUND} ${TOKEN} beef`,
  ],
  ['WarpBody', { recipient: A, amount: 258n, extra: '0xbeef' }, `${A} ${word(258)} beef`],
  [
    'InterchainAccountBody',
    { kind: 'calls', owner: A, ism: B, salt: C, calls: [] },
    `00 ${A} ${B} ${C} ${word(32)} ${word(0)}`,
  ],
  [
    'InterchainAccountBody',
    { kind: 'commitment', owner: A, ism: B, salt: C, commitment: A },
    `01 ${A} ${B} ${C} ${A}`,
  ],
  ['InterchainAccountBody', { kind: 'reveal', ism: B, commitment: A }, `02 ${B} ${A}`],
  ['CircleAdapterData', { nonce: 9n, symbol: 'USDC' }, CIRCLE],
  ['PortalAdapterData', { nonce: 9n }, word(9)],
  [
    'LiquidityLayerBody',
    { sender: A, recipient: B, amount: 5n, bridge: 'Circle', adapterData: joined(CIRCLE), message: '0x' },
    `${A} ${B} ${word(5)} ${word(192)} ${word(256)} ${word(416)} ${word(6)} ${textWord('Circle')} ${word(128)} ${CIRCLE} ${word(0)}`,
  ],
])('%s has its known bytes', (name, value, spaced) => {
  expect(codec[`encode${name}`](value)).toBe(joined(spaced))
  expect(codec[`decode${name}`](joined(spaced))).toEqual(value)
})

// The example in the documentation of Pact.
const transfer = {
  amount: 123n,
  chainId: 4n,
  recipient:
    '{"pred": "keys-all", "keys":["da1a339bd82d2c2e9180626a00dc043275deb3ababb27b5738abf6b9dcee8db6"]}',
}

test.each([
  ['KadenaTokenMessage', 131, '0x22eb826e0be392d044cbe4757c958fead5089578072b9528e81464592c62d1d4'],
  ['KadenaAbiTokenMessage', 256, '0x33d6eba2fcc022728f71f849a9b6c5b0448fe712844a7fab570693b72ea15da9'],
])("a %s is Pact's own example", (name, size, hash) => {
  const bytes = codec[`encode${name}`](transfer)
  expect([codec.byteLength(bytes), codec.keccak256(bytes)]).toEqual([size, hash])
  expect(codec[`decode${name}`](bytes)).toEqual(transfer)
})

test.each([
  ['MessageIdMetadata', `${A} ${B} 00000000 ${SIGNATURE} 00`, 'signatures[1] at byte 133'],
  ['MerkleRootMetadata', `${A} 00000000 ${B} ${A} ${A}`, 'proof[2] at byte 132'],
  ['AggregationMetadata', '', 'start[0] at byte 0'],
  ['AggregationMetadata', '00000004 00000008', 'start[0] at byte 0: points into'],
  ['AggregationMetadata', '00000063 00000064', 'start[0] at byte 0: points to byte 99 of 8'],
  ['AggregationMetadata', '00000008 0000000a be', 'child[0] at byte 8: needs 2 bytes'],
  ['AggregationMetadata', '00000008 00000009 beef', 'end at byte 9: 1 bytes are left over'],
  ['AggregationMetadata', '00000010 00000012 00000010 00000012 beef', 'child[1] at byte 16: overlaps'],
  ['HookMetadata', '0002', 'variant at byte 0'],
  ['HookMetadata', `0001 ${word(0)} 00`, 'gasLimit at byte 34'],
  ['InterchainAccountBody', `00 ${A} ${B} ${C} ${word(32)} ${word(0)} 00`, 'end at byte 161'],
  ['CircleAdapterData', `${word(2n ** 64n)} ${word(64)} ${word(0)}`, 'nonce at byte 0: does not fit 64 bits'],
  ['CircleAdapterData', `${word(9)} ${word(64)} ${word(1)} 41`, 'symbol at byte 97: lacks 31 bytes'],
  ['CircleAdapterData', `${word(9)} ${word(64)} ${word(1)} ${A}`, 'symbol at byte 96: is not UTF-8'],
  ['PortalAdapterData', `${word(9)} 00`, 'end at byte 32'],
  ['KadenaTokenMessage', `${word(9)} 00`, 'chainId at byte 32'],
  ['KadenaTokenMessage', `${word(9)} 0004 ff`, 'recipient at byte 34: is not UTF-8'],
])('a bad %s names its field and offset', (name, spaced, message) => {
  expect(() => codec[`decode${name}`](joined(spaced))).toThrow(message)
})

test.each([
  ['HookMetadata', { gasLimit: 1n }, 'hookMetadata.msgValue: is needed before gasLimit'],
  ['HookMetadata', { ...hook, custom: TOKEN }, 'hookMetadata.feeToken: is needed'],
  ['HookMetadata', { custom: '0x00' }, 'hookMetadata.msgValue: is needed'],
  ['KadenaTokenMessage', { ...transfer, chainId: 65_536n }, 'kadenaTokenMessage.chainId'],
  ['KadenaAbiTokenMessage', { ...transfer, recipient: '\ud800' }, 'kadenaAbiTokenMessage.recipient'],
  ['CircleAdapterData', { nonce: 2n ** 64n, symbol: '' }, 'circleAdapterData.nonce'],
  [
    'InterchainAccountBody',
    { kind: 'calls', owner: A, ism: B, salt: C, calls: [{ to: A, value: 0n, data: '0x123' }] },
    'interchainAccountBody.data',
  ],
])('a %s that would read back otherwise is refused', (name, value, message) => {
  expect(() => codec[`encode${name}`](value)).toThrow(message)
})
