import fc from 'fast-check'
import { encodePacked } from 'viem'
import { expect, test } from 'vitest'
import { format } from '../format.fixture.ts'
import * as exported from '../index.ts'
import { bytes, bytes32, record, uint32, uint256 } from '../values.fixture.ts'

// A copy, so that formats can be picked by name.
const codec = { ...exported }

const route = {
  sourceDomain: uint32,
  destinationDomain: uint32,
  sender: bytes32,
  recipient: bytes32,
  destinationCaller: bytes32,
  body: bytes(0, 80),
}
const transfer = { burnToken: bytes32, mintRecipient: bytes32, amount: uint256, messageSender: bytes32 }

format(
  'v1 message',
  record({ ...route, nonce: fc.bigInt(0n, 2n ** 64n - 1n) }),
  codec.encodeCctpV1Message,
  codec.decodeCctpV1Message,
)
format(
  'v2 message',
  record({ ...route, nonce: bytes32, minFinalityThreshold: uint32, finalityThresholdExecuted: uint32 }),
  codec.encodeCctpV2Message,
  codec.decodeCctpV2Message,
)
format('v1 burn', record(transfer), codec.encodeCctpV1Burn, codec.decodeCctpV1Burn)
format(
  'v2 burn',
  record({
    ...transfer,
    maxFee: uint256,
    feeExecuted: uint256,
    expirationBlock: uint256,
    hookData: bytes(0, 40),
  }),
  codec.encodeCctpV2Burn,
  codec.decodeCctpV2Burn,
)

const [A, B, C, N] = ['aa', 'bb', 'cc', 'dd'].map((byte) => `0x${byte.repeat(32)}`)
const parties = { sourceDomain: 3, destinationDomain: 6, sender: A, recipient: B, destinationCaller: C }
const burn = { burnToken: A, mintRecipient: B, amount: 1_000_000n, messageSender: C }

test.each([
  [
    'V1Message',
    { ...parties, nonce: 258n, body: '0xbeef' },
    {
      0: '0x00000000',
      4: '0x00000003',
      8: '0x00000006',
      12: '0x0000000000000102',
      20: A,
      52: B,
      84: C,
      116: '0xbeef',
    },
  ],
  [
    'V2Message',
    { ...parties, nonce: N, minFinalityThreshold: 1000, finalityThresholdExecuted: 2000, body: '0xbeef' },
    {
      0: '0x00000001',
      4: '0x00000003',
      8: '0x00000006',
      12: N,
      44: A,
      76: B,
      108: C,
      140: '0x000003e8',
      144: '0x000007d0',
      148: '0xbeef',
    },
  ],
  ['V1Burn', burn, { 0: '0x00000000', 4: A, 36: B, 68: word(1_000_000n), 100: C }],
  [
    'V2Burn',
    { ...burn, maxFee: 500n, feeExecuted: 100n, expirationBlock: 77n, hookData: '0xbeef' },
    {
      0: '0x00000001',
      4: A,
      36: B,
      68: word(1_000_000n),
      100: C,
      132: word(500n),
      164: word(100n),
      196: word(77n),
      228: '0xbeef',
    },
  ],
])("a %s has its fields at Circle's offsets", (name, value, offsets) => {
  let expected = '0x'
  for (const [offset, field] of Object.entries(offsets)) {
    expect(codec.byteLength(expected)).toBe(Number(offset))
    expected += field.slice(2)
  }
  expect(codec[`encodeCctp${name}`](value)).toBe(expected)
  expect(codec[`decodeCctp${name}`](expected)).toEqual(value)
})

function word(value) {
  return encodePacked(['uint256'], [value])
}

test('names the field and offset of the other version, of short input and of extra bytes', () => {
  const v1 = codec.encodeCctpV1Burn(burn)
  expect(() => codec.decodeCctpV2Burn(v1)).toThrow('cctpV2Burn.version at byte 0: is 0, and CCTP v2 has 1')
  expect(() => codec.decodeCctpV1Burn(v1.slice(0, -2))).toThrow('cctpV1Burn.messageSender at byte 100')
  expect(() => codec.decodeCctpV1Burn(`${v1}00`)).toThrow('cctpV1Burn.end at byte 132')
})
