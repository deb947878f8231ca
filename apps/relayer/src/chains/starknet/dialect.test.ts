import { textToHex } from '@ferry/codec'
import { expect, test } from 'vitest'
import { classify, describeRevert, reasonOf, STARKNET_DIALECT } from './dialect.ts'

const SEND = 'starknet_addInvokeTransaction'

test.each([
  [SEND, { code: 52 }, 'nonce-low'],
  [SEND, { code: 53 }, 'underpriced'],
  [SEND, { code: 54 }, 'no-funds'],
  [SEND, { code: 55, data: 'Account: invalid signature' }, 'other'],
  [SEND, { code: 55, data: 'Resources bounds exceed balance (0)' }, 'no-funds'],
  [SEND, { code: 55, data: 'Max L2Gas price (1) is lower than the actual gas price: 9' }, 'underpriced'],
  [SEND, { code: 59 }, 'already-known'],
  [SEND, { code: 64 }, 'underpriced'],
  ['starknet_getEvents', { code: 24 }, 'unknown-block'],
  ['starknet_getEvents', { code: 31 }, 'range'],
  ['starknet_getEvents', { code: -32602, message: 'Block range limit exceeded' }, 'range'],
  ['starknet_getEvents', { code: -32005, message: 'Too many requests' }, 'rate-limit'],
  // A contract chooses these words.
  ['starknet_call', { code: 40, data: { revert_error: 'rate limit' } }, 'revert'],
  ['starknet_estimateFee', { code: 41, data: { execution_error: 'quota' } }, 'revert'],
  ['starknet_call', { code: -32602, message: 'Invalid params' }, 'other'],
])('%s with %o is %s', (method, error, kind) => {
  expect(classify(method, error)).toBe(kind)
})

const ADDRESS = `0x7f${'e1'.repeat(30)}`
const REASON = 'Mailbox: already delivered'
const FELTS = `${textToHex(REASON)} ('${REASON}'), ${textToHex('ENTRYPOINT_FAILED')} ('ENTRYPOINT_FAILED')`
const nested = (error) => ({ contract_address: ADDRESS, selector: '0x4142', error })

test.each([
  [{ code: 40, data: { revert_error: nested(`["${textToHex(REASON)}"]`) } }, REASON],
  [{ code: 41, data: { transaction_index: 0, execution_error: nested(nested(`(${FELTS})`)) } }, REASON],
  [{ code: 40, data: `Error in contract (address: ${ADDRESS}):\n(${FELTS}).\n` }, REASON],
  [{ code: 40, data: { revert_error: 'An ASSERT_EQ\n failed.\u001b' } }, 'An ASSERT_EQ failed.\\u{1b}'],
  [{ code: 40 }, 'no reason given'],
  [{ code: 20 }, 'there is no contract at that address'],
])('the reason of %j is plain text', (error, text) => {
  expect(describeRevert(STARKNET_DIALECT.revertData(error))).toBe(text)
})

test('a reason is bounded in depth and in length', () => {
  const deep = Array.from({ length: 10_000 }).reduce(nested, 'x')
  expect(describeRevert(reasonOf(deep))).toBe('no reason given')
  expect(describeRevert(reasonOf('y'.repeat(1e6)))).toHaveLength(300)
})
