import fc from 'fast-check'
import { expect, test } from 'vitest'
import { format } from './format.fixture.ts'
import * as codec from './index.ts'
import { bytes, bytes32, record, uint32, uint256 } from './values.fixture.ts'

const signatures = fc.array(bytes(65), { maxLength: 4 })
const account = { owner: bytes32, ism: bytes32, salt: bytes32 }
const call = record({ to: bytes32, value: uint256, data: bytes(0, 70) })

format(
  'message',
  record({
    version: fc.nat(255),
    nonce: uint32,
    origin: uint32,
    sender: bytes32,
    destination: uint32,
    recipient: bytes32,
    body: bytes(0, 100),
  }),
  codec.encodeMessage,
  codec.decodeMessage,
)
format<codec.MessageIdMetadata>(
  'message-id metadata',
  record({ merkleTreeHook: bytes32, root: bytes32, index: uint32, signatures }),
  codec.encodeMessageIdMetadata,
  codec.decodeMessageIdMetadata,
)
format<codec.MerkleRootMetadata>(
  'merkle-root metadata',
  record({
    merkleTreeHook: bytes32,
    leafIndex: uint32,
    checkpointMessageId: bytes32,
    proof: fc.array(bytes32, { minLength: 32, maxLength: 32 }),
    checkpointIndex: uint32,
    signatures,
  }),
  codec.encodeMerkleRootMetadata,
  codec.decodeMerkleRootMetadata,
)
format<codec.AggregationMetadata>(
  'aggregation metadata',
  fc.array(fc.option(bytes(0, 40), { nil: undefined, freq: 3 }), { minLength: 4, maxLength: 4 }),
  codec.encodeAggregationMetadata,
  (hex) => codec.decodeAggregationMetadata(hex, 4),
)
format(
  'warp body',
  record({ recipient: bytes32, amount: uint256, extra: bytes(0, 40) }),
  codec.encodeWarpBody,
  codec.decodeWarpBody,
)
format<codec.InterchainAccountBody>(
  'interchain-account body',
  fc.oneof(
    record({ kind: fc.constant('calls' as const), ...account, calls: fc.array(call, { maxLength: 3 }) }),
    record({ kind: fc.constant('commitment' as const), ...account, commitment: bytes32 }),
    record({ kind: fc.constant('reveal' as const), ism: bytes32, commitment: bytes32 }),
  ),
  codec.encodeInterchainAccountBody,
  codec.decodeInterchainAccountBody,
)

test('a short message names the field and offset where it ends', () => {
  expect(() => codec.decodeMessage(`0x${'00'.repeat(50)}`)).toThrow(
    expect.objectContaining({ field: 'message.recipient', offset: 45 }),
  )
})

test.each([-1, 1.5, 2 ** 32, Number.NaN])('%s is refused as a 32-bit field, not truncated', (index) => {
  const metadata = { merkleTreeHook: codec.ZERO_BYTES32, root: codec.ZERO_BYTES32, index, signatures: [] }
  expect(() => codec.encodeMessageIdMetadata(metadata)).toThrow(/messageIdMetadata\.index/)
})

test('a chosen child with empty metadata has a range that does not start at zero', () => {
  expect(codec.encodeAggregationMetadata(['0x', undefined])).toBe(`0x0000001000000010${'00'.repeat(8)}`)
})

test('ABI items that share one long value are refused', () => {
  const words = [32, 3, 96, 96, 96, 320, ...Array(10).fill(0)]
  const abi = codec.AbiReader.from(
    'list',
    `0x${words.map((word) => word.toString(16).padStart(64, '0')).join('')}`,
  )
  expect(() => abi.array('items', () => abi.bytes('item'))).toThrow(/overlaps/)
})
