import fc from 'fast-check'
import { encodeAbiParameters, encodeFunctionData, parseAbi, parseAbiParameters } from 'viem'
import { expect, test } from 'vitest'
import { format } from '../format.fixture.ts'
import * as codec from '../index.ts'
import { bytes, record, SEEDED, uint256 } from '../values.fixture.ts'

const address = bytes(20)
const messages = record({
  channel: address,
  index: uint256,
  fromChainId: uint256,
  from: address,
  toChainId: uint256,
  to: address,
  gasLimit: uint256,
  encoded: bytes(0, 70),
})
const calls = record({ fromDapp: address, toDapp: address, message: bytes(0, 70) })
const params = record({ gasLimit: uint256, refund: address, extra: bytes(0, 70) })

format('message', messages, codec.encodeOrmpMessage, codec.decodeOrmpMessage)
format('port call', calls, codec.encodeMsgportCall, codec.decodeMsgportCall)
format('send parameters', params, codec.encodeMsgportParams, codec.decodeMsgportParams)

test('a message from Arbitrum Sepolia to Crab has the hash in its MessageAccepted log', () => {
  const port = '0x0000000000d2de3e2444926c4577b0a59f1dd8bc'
  const hash = codec.ormpMessageHash({
    channel: '0x00000000001523057a05d6293c1e5171ee33ee0a',
    index: 0n,
    fromChainId: 421_614n,
    from: port,
    toChainId: 44n,
    to: port,
    gasLimit: 500_000n,
    encoded: codec.encodeMsgportCall({
      fromDapp: '0x9f33a4809aa708d7a399fedba514e0a0d15efa85',
      toDapp: '0x313ac72074274d6876019b25a306f2b64aba44dd',
      message: '0x1234',
    }),
  })
  expect(hash).toBe('0x7230c950337b2a02b9ec21bcf8aa09e4933dad2cd8ec86686fe6877ee19a8896')
})

test("all three are what viem's encoder writes", () => {
  const tuple = parseAbiParameters(
    '(address channel, uint256 index, uint256 fromChainId, address from, uint256 toChainId, address to, uint256 gasLimit, bytes encoded)',
  )
  const abi = parseAbi(['function recv(address, address, bytes)'])
  fc.assert(
    fc.property(messages, calls, params, (message, call, sent) => {
      expect(codec.encodeOrmpMessage(message)).toBe(encodeAbiParameters(tuple, [message]))
      expect(codec.encodeMsgportCall(call)).toBe(
        encodeFunctionData({ abi, args: [call.fromDapp, call.toDapp, call.message] }),
      )
      expect(codec.encodeMsgportParams(sent)).toBe(
        encodeAbiParameters(parseAbiParameters('uint256, address, bytes'), [
          sent.gasLimit,
          sent.refund,
          sent.extra,
        ]),
      )
    }),
    SEEDED,
  )
})

test('short and oversized input names the field and offset', () => {
  const [message] = fc.sample(messages, SEEDED)
  const hex = codec.encodeOrmpMessage({ ...message, encoded: '0x' })
  expect(() => codec.decodeOrmpMessage(hex.slice(0, 2 + 140 * 2))).toThrow('ormpMessage.from at byte 128')
  expect(() => codec.decodeOrmpMessage(`${hex}00`)).toThrow('ormpMessage.end at byte 320')
  expect(() => codec.decodeMsgportCall(hex)).toThrow('msgportCall.selector at byte 0')
})
