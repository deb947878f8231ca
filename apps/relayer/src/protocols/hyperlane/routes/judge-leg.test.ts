import { expect, test } from 'vitest'
import { HEX_IDS } from '../../../core/chain-ids.ts'
import { word } from '../../../core/record.fixture.ts'
import { judgeEnrolment, judgeHooks, judgePaymasters, judgeRateLimit, judgeReserve } from './judge-leg.ts'
import { noHooks } from './router-reader.ts'

const config = {
  name: 'alpha',
  merkleTreeHook: '0x7e',
  interchainGasPaymaster: '0xa1',
  otherPaymasters: ['0xa2'],
}
const origin = { config, ids: HEX_IDS }
const router = (standard) => ({
  router: word('aa'),
  symbol: 'USDC',
  decimals: 6,
  scale: { numerator: 10n ** 12n, denominator: 1n },
  standard,
})
const legOf = (...standards) => {
  const legs = standards.map(router)
  return { route: { legs }, from: legs[0], to: legs[1], origin, destination: origin }
}
const LEG = legOf('EvmHypCollateral', 'EvmHypCollateral')

test.each([
  [true, true, 'ok'],
  [true, false, 'problem'],
  [false, true, 'warning'],
  [true, undefined, 'problem'],
])('an origin that sends: %s, and a destination that takes: %s, is %s', (sends, takes, status) => {
  expect(judgeEnrolment(LEG, sends, takes).status).toBe(status)
})

test.each([
  [{ trees: ['0x7e'] }, true, undefined],
  [{}, false, undefined],
  [{ trees: ['0x01'] }, true, 'problem'],
  [{ unknown: ['0x01'] }, true, 'warning'],
  [{ trees: ['0x7e'], refusing: ['0x01'] }, false, 'problem'],
])('hooks %j, where a leaf is needed: %s, are %s', (hooks, needsLeaf, status) => {
  expect(judgeHooks(origin, { ...noHooks(), ...hooks }, needsLeaf, 'transfers')[0]?.status).toBe(status)
})

test.each([
  [{ paymasters: ['0xa2'] }, 'minimum', 'ok'],
  [{ paymasters: ['0xa3'] }, 'minimum', 'problem'],
  [{ paymasters: ['0xa3'] }, 'none', 'warning'],
  [{ paymasters: ['0xa1', '0xa3'] }, 'minimum', 'warning'],
  [{}, 'none', 'ok'],
  [{}, 'minimum', 'problem'],
  [{ unknown: ['0x01'] }, 'minimum', 'warning'],
  [{ paymasters: ['0xa1'] }, undefined, 'problem'],
])('hooks %j under policy %s are %s', (hooks, type, status) => {
  const terms = { policy: type && { type } }
  expect(judgePaymasters(origin, { ...noHooks(), ...hooks }, terms, 'transfers').status).toBe(status)
})

test.each([
  [
    { capacity: 10n ** 20n, level: 10n ** 19n, counts: 'message' },
    'ok',
    'passes 100 USDC in 24 h, and has 10 USDC',
  ],
  [
    { capacity: 10n ** 8n, level: 9n * 10n ** 6n, counts: 'token' },
    'warning',
    'passes 100 USDC in 24 h, and has 9 USDC',
  ],
  [{ capacity: 0n, level: 0n }, 'problem', 'passes nothing'],
  [{ capacity: 0n, level: 0n, maxDelaySeconds: 600 }, 'ok', 'for at most 10 min'],
])('rate limit %# is judged in whole tokens', (limit, status, words) => {
  expect(judgeRateLimit(LEG, 'destination', { seconds: 86_400, ...limit })).toMatchObject({
    status,
    detail: expect.stringContaining(words),
  })
})

test('no collateral is a problem, unless no token can have been minted against it', () => {
  const statusOf = (...standards) =>
    judgeReserve(legOf(...standards), { kind: 'collateral', amount: 0n }).status
  expect(statusOf('EvmHypCollateral', 'EvmHypCollateral')).toBe('problem')
  expect(statusOf('EvmHypSynthetic', 'EvmHypCollateral')).toBe('ok')
  expect(statusOf('EvmHypSynthetic', 'EvmHypCollateral', 'EvmHypNative')).toBe('problem')
  expect(judgeReserve(LEG, { kind: 'minting limit', amount: 0n }).status).toBe('problem')
  expect(judgeReserve(LEG, { kind: 'unknown', why: '' }).status).toBe('warning')
})
