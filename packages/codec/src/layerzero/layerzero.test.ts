import { createHash } from 'node:crypto'
import fc from 'fast-check'
import { encodeAbiParameters, parseAbiParameters } from 'viem'
import { expect, test } from 'vitest'
import { format } from '../format.fixture.ts'
import * as exported from '../index.ts'
import { bytes, bytes32, record, SEEDED, uint32, uint256 } from '../values.fixture.ts'

// A copy, so that formats can be picked by name.
const codec = { ...exported }

const uint8 = fc.nat(255)
const uint64 = fc.bigInt(0n, 2n ** 64n - 1n)
const uint128 = fc.bigInt(0n, 2n ** 128n - 1n)
const few = (item) => fc.array(item, { maxLength: 4 })
const kind = (name, fields = {}) => record({ kind: fc.constant(name), ...fields })
const payable = (name, fields) =>
  fc.oneof(kind(name, { gas: uint128, ...fields }), kind(name, { gas: uint128, value: uint128, ...fields }))
const option = fc.oneof(
  payable('receive', {}),
  payable('compose', { index: fc.nat(65_535) }),
  payable('read', { size: uint32 }),
  kind('nativeDrop', { amount: uint128, receiver: bytes32 }),
  kind('ordered'),
  kind('dvn', { data: bytes(2, 9) }),
)
const ulnConfig = record({
  confirmations: uint64,
  requiredDVNCount: uint8,
  optionalDVNCount: uint8,
  optionalDVNThreshold: uint8,
  requiredDVNs: few(bytes(20)),
  optionalDVNs: few(bytes(20)),
})
const executorConfig = record({ maxMessageSize: uint32, executor: bytes(20) })
const origin = { srcEid: uint32, sender: bytes32, nonce: uint64, guid: bytes32, message: bytes(0, 60) }

const FORMATS = {
  Packet: record({ ...origin, dstEid: uint32, receiver: bytes32 }),
  Options: fc.oneof(
    record({ type: fc.constant(1), gas: uint256 }),
    record({ type: fc.constant(2), gas: uint256, amount: uint256, receiver: bytes(1, 32) }),
    record({ type: fc.constant(3), options: few(option) }),
  ),
  UlnConfig: ulnConfig,
  ExecutorConfig: executorConfig,
  AptosExecutorConfig: record({ maxMessageSize: uint32, executor: bytes32 }),
  AptosUlnConfig: record({
    confirmations: uint64,
    optionalDVNThreshold: uint8,
    requiredDVNs: few(bytes32),
    optionalDVNs: few(bytes32),
    useDefaultConfirmations: fc.boolean(),
    useDefaultRequiredDVNs: fc.boolean(),
    useDefaultOptionalDVNs: fc.boolean(),
  }),
  ReceiveParams: record({ ...origin, extraData: bytes(0, 9) }),
}
for (const [name, values] of Object.entries(FORMATS))
  format(name, values, codec[`encodeLz${name}`], codec[`decodeLz${name}`])

test("a packet's guid and payload hash are those that the endpoint gave it", () => {
  const app = codec.addressToBytes32('0x4a679253410272dd5232b3ff7cf5dbb88f295319')
  const header = { nonce: 1n, srcEid: 40_901, sender: app, dstEid: 40_902, receiver: app }
  const packet = { ...header, guid: codec.lzGuid(header), message: '0x0200009fc5' }
  expect(packet.guid).toBe('0xca0eed75dc2dd20dbc4c273cb48c0d5753e6d3b1eca65071d9b9d726b9e6e845')
  expect(codec.lzPayloadHash(packet)).toBe(
    '0x104a8edf88322dfcae412083f951ead7bf9ec18656f3abb858b5eaca1e3e153b',
  )
  expect(codec.byteLength(codec.encodeLzHeader(header))).toBe(81)
  expect(codec.encodeLzPacket(packet).slice(2 + codec.LZ_MESSAGE_OFFSET * 2)).toBe('0200009fc5')
})

const [A, B] = ['aa', 'bb'].map((byte) => byte.repeat(32))
const discriminator = createHash('sha256').update('global:lz_receive').digest('hex').slice(0, 16)

test.each([
  [
    'Options',
    { type: 3, options: [{ kind: 'receive', gas: 200_000n }] },
    '0003 01 0011 01 00000000000000000000000000030d40',
  ],
  [
    'Options',
    { type: 3, options: [{ kind: 'ordered' }, { kind: 'dvn', data: '0x0001' }] },
    '0003 01 0001 04 02 0002 0001',
  ],
  ['Options', { type: 1, gas: 200_000n }, `0001 ${'30d40'.padStart(64, '0')}`],
  ['AptosExecutorConfig', { maxMessageSize: 10_000, executor: `0x${A}` }, `00002710 ${A}`],
  [
    'AptosUlnConfig',
    {
      confirmations: 260n,
      optionalDVNThreshold: 1,
      requiredDVNs: [`0x${A}`],
      optionalDVNs: [`0x${A}`, `0x${B}`],
      useDefaultConfirmations: true,
      useDefaultRequiredDVNs: false,
      useDefaultOptionalDVNs: false,
    },
    `0000000000000104 01 01 ${A} 02 ${A} ${B} 01 00 00`,
  ],
  [
    'ReceiveParams',
    { srcEid: 30_101, sender: `0x${A}`, nonce: 258n, guid: `0x${B}`, message: '0xbeef', extraData: '0x' },
    `${discriminator} 95750000 ${A} 0201000000000000 ${B} 02000000 beef 00000000`,
  ],
])('%s has its known bytes', (name, value, spaced) => {
  const hex = `0x${spaced.replaceAll(' ', '')}`
  expect(codec[`encodeLz${name}`](value)).toBe(hex)
  expect(codec[`decodeLz${name}`](hex)).toEqual(value)
})

test("EVM configs are what viem's ABI encoder writes", () => {
  const uln = parseAbiParameters(
    '(uint64 confirmations, uint8 requiredDVNCount, uint8 optionalDVNCount, uint8 optionalDVNThreshold, address[] requiredDVNs, address[] optionalDVNs)',
  )
  const executor = parseAbiParameters('(uint32 maxMessageSize, address executor)')
  fc.assert(
    fc.property(ulnConfig, executorConfig, (first, second) => {
      expect(codec.encodeLzUlnConfig(first)).toBe(encodeAbiParameters(uln, [first]))
      expect(codec.encodeLzExecutorConfig(second)).toBe(encodeAbiParameters(executor, [second]))
    }),
    SEEDED,
  )
})

test.each([
  ['Packet', '0x02', 'lzPacket.version at byte 0'],
  ['Options', '0x0004', 'lzOptions.type at byte 0'],
  ['Options', '0x000303000104', 'lzOptions.worker at byte 2'],
  ['Options', '0x000301000109', 'lzOptions.optionType at byte 5'],
  ['Options', '0x00030100020400', 'lzOptions.size at byte 3'],
  ['AptosUlnConfig', `0x${'00'.repeat(11)}020000`, 'useDefaultConfirmations at byte 11'],
  ['ExecutorConfig', `0x${'00'.repeat(65)}`, 'lzExecutorConfig.end at byte 64'],
  ['ReceiveParams', `0x${'00'.repeat(92)}`, 'discriminator at byte 0'],
])('a bad %s names its field and offset', (name, hex, message) => {
  expect(() => codec[`decodeLz${name}`](hex)).toThrow(message)
})
