import fc from 'fast-check'
import { expect, test } from 'vitest'
import { classifyStatus } from '../rpc/endpoint.ts'
import { classify, revertDataOf } from './dialect.ts'

const SEEDED = { seed: 4_001, numRuns: 200 }
const LOGS = 'eth_getLogs'
const SEND = 'eth_sendRawTransaction'

const THROTTLING = [
  [429, 'Your app has exceeded its compute units per second capacity'],
  [-32005, 'project ID request rate exceeded'],
  [-32005, 'daily request count exceeded'],
  [-32007, '15/second request limit reached'],
  [-32012, 'credits limited to 330/sec'],
  [-32090, 'call rate limit exhausted'],
  [-32016, 'over rate limit'],
]

const WORDINGS = [
  [LOGS, 'range', -32602, 'exceed maximum block range: 5000'],
  [LOGS, 'range', -32602, 'query block range exceeds server limit'],
  [LOGS, 'range', -32000, 'query returns too many logs'],
  [LOGS, 'range', -32602, 'query exceeds max block range 100000'],
  [LOGS, 'range', -32602, 'query exceeds max results 20000'],
  [LOGS, 'range', -32005, 'Too many logs requested'],
  [LOGS, 'range', -32600, 'this block range should work: [0x1, 0xa]'],
  [LOGS, 'range', -32602, 'Log response size exceeded'],
  [LOGS, 'range', -32005, 'query returned more than 10000 results'],
  [LOGS, 'range', -32602, 'range 20000 exceeds limit of 10000'],
  [LOGS, 'range', -32614, 'eth_getLogs is limited to a 10,000 range'],
  [LOGS, 'range', -32062, 'Block range is too large'],
  [LOGS, 'range', -32600, 'block range is too wide'],
  [LOGS, 'range', -32000, 'requested too many blocks'],
  [LOGS, 'range', -32008, 'Response is too big'],
  [LOGS, 'range', 35, 'ranges over 10000 blocks are not supported'],
  [LOGS, 'unknown-block', -32602, 'block range extends beyond current head block'],
  [LOGS, 'pruned', 4444, 'pruned history unavailable'],
  [LOGS, 'pruned', -32000, 'pruned history unavailable'],
  [LOGS, 'other', -32603, 'internal error'],
  ['eth_call', 'pruned', -32000, 'missing trie node 1a2b'],
  ['eth_call', 'unknown-block', -32000, 'header not found'],
  ['eth_call', 'revert', -32000, 'execution reverted'],
  ['eth_estimateGas', 'revert', -32000, 'gas required exceeds allowance (30000000)'],
  ['eth_estimateGas', 'no-funds', -32000, 'insufficient funds for transfer'],
  [SEND, 'nonce-low', -32603, 'nonce too low: next nonce 5, tx nonce 4'],
  [SEND, 'nonce-low', -32010, 'OldNonce'],
  [SEND, 'nonce-high', -32000, 'nonce too high'],
  [SEND, 'nonce-high', -32010, 'NonceGap'],
  [SEND, 'underpriced', -32000, 'replacement transaction underpriced'],
  [SEND, 'underpriced', -32000, 'max fee per gas less than block base fee'],
  [SEND, 'underpriced', -32000, 'could not replace existing tx'],
  [SEND, 'underpriced', -32000, 'FeeTooLow'],
  [SEND, 'underpriced', -32000, 'ReplacementNotAllowed'],
  [SEND, 'already-known', -32000, 'already known'],
  [SEND, 'already-known', -32003, 'transaction already imported'],
  [SEND, 'already-known', -32000, 'Known transaction'],
  [SEND, 'already-known', -32010, 'AlreadyKnown'],
  [SEND, 'other', -32000, 'unknown transaction type'],
  [SEND, 'no-funds', -32003, 'insufficient funds for gas * price + value'],
  [SEND, 'no-funds', -32004, 'Upfront cost exceeds account balance'],
  [SEND, 'no-funds', -32010, 'InsufficientFunds'],
  ...[LOGS, SEND, 'eth_call', 'eth_blockNumber'].flatMap((method) =>
    THROTTLING.map(([code, message]) => [method, 'rate-limit', code, message]),
  ),
]

test.each(WORDINGS)('%s is %s for %i "%s", in any case and nested', (method, kind, code, message) => {
  expect(classify(method, { code, message })).toBe(kind)
  expect(classify(method, { code, message: message.toUpperCase() })).toBe(kind)
  expect(classify(method, { code, message: 'failed', data: { cause: { message } } })).toBe(kind)
})

test('a contract cannot pass its revert off as a fault of the RPC', () => {
  for (const [, , , text] of WORDINGS) {
    expect(classify('eth_call', { code: -32000, message: `execution reverted: ${text}` })).toBe('revert')
    expect(classify('eth_estimateGas', { code: 3, message: text })).toBe('revert')
  }
})

test('only HTTP 400 and 413 blame the request', () => {
  expect([400, 413, 401, 404, 503].map(classifyStatus)).toEqual([
    'other',
    'range',
    'unavailable',
    'unavailable',
    'unavailable',
  ])
})

test.each([
  [{ data: '0xABcd' }, '0xabcd'],
  [{ data: { data: '0x01' } }, '0x01'],
  [{ data: 'Reverted 0x0203' }, '0x0203'],
  [{ data: '0x123' }, '0x'],
  [{ data: null }, '0x'],
])('the revert data of %j is %s', (error, data) => {
  expect(revertDataOf(error)).toBe(data)
})

test('any JSON error has a kind, and revert data of whole bytes', () => {
  const error = fc.record({ code: fc.jsonValue(), message: fc.jsonValue(), data: fc.jsonValue() })
  const examples = [[{ code: 1, message: { toString: 1 }, data: null }]]
  fc.assert(
    fc.property(error, (anything) => {
      expect(classify(SEND, anything)).toMatch(/^[a-z-]+$/)
      expect(revertDataOf(anything)).toMatch(/^0x([0-9a-f]{2})*$/)
    }),
    { ...SEEDED, examples },
  )
})
