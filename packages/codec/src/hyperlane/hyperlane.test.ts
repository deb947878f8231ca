import fc from 'fast-check'
import { encodeAbiParameters, encodePacked, parseAbiParameters } from 'viem'
import { expect, test } from 'vitest'
import { format } from '../format.fixture.ts'
import * as codec from '../index.ts'
import { bytes, bytes32, record, SEEDED, text, uint32, uint64, uint256 } from '../values.fixture.ts'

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
format<codec.AggregationMetadata>(
  'aggregation metadata, with the modules not counted',
  fc.array(fc.option(bytes(0, 40), { nil: undefined, freq: 2 }), { minLength: 1, maxLength: 6 }),
  codec.encodeAggregationMetadata,
  codec.decodeAggregationMetadata,
)
const standard = { msgValue: uint256, gasLimit: uint256, refundAddress: bytes(20) }
format<codec.HookMetadata>(
  'hook metadata',
  fc.oneof(
    record({}),
    record({ msgValue: uint256 }),
    record({ msgValue: uint256, gasLimit: uint256 }),
    record(standard),
    record({ ...standard, custom: bytes(1, 19) }),
    record({ ...standard, feeToken: bytes(20) }),
    record({ ...standard, feeToken: bytes(20), custom: bytes(1, 40) }),
  ),
  codec.encodeHookMetadata,
  codec.decodeHookMetadata,
)
const liquidityBody = record({
  sender: bytes32,
  recipient: bytes32,
  amount: uint256,
  bridge: text,
  adapterData: bytes(0, 70),
  message: bytes(0, 70),
})
const circleData = record({ nonce: uint64, symbol: text })
const kadenaMessage = record({ amount: uint256, chainId: fc.bigInt(0n, 65_535n), recipient: text })
format('Liquidity Layer body', liquidityBody, codec.encodeLiquidityLayerBody, codec.decodeLiquidityLayerBody)
format('Circle adapter data', circleData, codec.encodeCircleAdapterData, codec.decodeCircleAdapterData)
format(
  'Portal adapter data',
  record({ nonce: uint256 }),
  codec.encodePortalAdapterData,
  codec.decodePortalAdapterData,
)
format('Kadena message', kadenaMessage, codec.encodeKadenaTokenMessage, codec.decodeKadenaTokenMessage)
format(
  'Kadena ABI message',
  kadenaMessage,
  codec.encodeKadenaAbiTokenMessage,
  codec.decodeKadenaAbiTokenMessage,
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

test("ABI bodies are what viem's encoder writes", () => {
  const abi = (types, ...values) => encodeAbiParameters(parseAbiParameters(types), values)
  fc.assert(
    fc.property(liquidityBody, circleData, fc.array(call, { maxLength: 3 }), (body, circle, calls) => {
      const { sender, recipient, amount, bridge, adapterData, message } = body
      expect(codec.encodeLiquidityLayerBody(body)).toBe(
        abi(
          'bytes32, bytes32, uint256, string, bytes, bytes',
          sender,
          recipient,
          amount,
          bridge,
          adapterData,
          message,
        ),
      )
      expect(codec.encodeCircleAdapterData(circle)).toBe(abi('uint64, string', circle.nonce, circle.symbol))
      expect(codec.encodePortalAdapterData(circle)).toBe(abi('uint224', circle.nonce))
      expect(
        codec.encodeInterchainAccountBody({
          kind: 'calls',
          owner: sender,
          ism: recipient,
          salt: sender,
          calls,
        }),
      ).toBe(
        encodePacked(
          ['uint8', 'bytes32', 'bytes32', 'bytes32', 'bytes'],
          [0, sender, recipient, sender, abi('(bytes32 to, uint256 value, bytes data)[]', calls)],
        ),
      )
    }),
    SEEDED,
  )
})
