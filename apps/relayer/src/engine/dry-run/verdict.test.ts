import { expect, test } from 'vitest'
import { verdictOn, verdictOnReady } from './verdict.ts'

const passes = { status: 'passes' }
const unseen = { status: 'unknown', why: 'No past state.' }
const refusal = (reason, revert) => ({ reason, detail: `It is ${reason}.`, revert })
const fails = (reason, revert) => ({ status: 'fails', refusal: refusal(reason, revert) })
const both = (finding) => ({ surely: finding, possibly: finding })

const SOUND = { wasOnHold: false, ageMs: 1_000, preparation: passes, simulation: passes, rules: both(passes) }
const HOUR_OLD = { ageMs: 3_600_000 }

test.each([
  ['every check passes', {}],
  ['it was paid for after Ferry last looked', { earlier: refusal('gas-unpaid') }],
  ['the validators signed after Ferry last looked', { earlier: refusal('awaiting-signatures') }],
  ['the recipient was mended just before', { earlier: refusal('delivery-reverts', '0x01') }],
  ['the recipient came to need less gas', { earlier: refusal('gas-limit-exceeded') }],
  ['Ferry’s RPC was down for a while', { earlier: refusal('rpc-unavailable') }],
])('later: %s', (_, evidence) => {
  expect(verdictOn({ ...SOUND, ...evidence })).toEqual({ outcome: 'later' })
})

test.each([
  ['gas-unpaid', 'nobody paid', { rules: both(fails('gas-unpaid')) }],
  ['gas-unpaid', 'nobody paid, with no past state', { rules: both(fails('gas-unpaid')), simulation: unseen }],
  [
    'gas-unpaid',
    'a key would not help',
    { rules: both(fails('gas-unpaid')), preparation: fails('untrusted-relayer') },
  ],
  ['gas-limit-exceeded', 'Ferry never tried it', { rules: both(fails('gas-limit-exceeded')) }],
  [
    'gas-limit-exceeded',
    'it last awaited signatures',
    { earlier: refusal('awaiting-signatures'), rules: both(fails('gas-limit-exceeded')) },
  ],
  [
    'gas-limit-exceeded',
    'only an earlier estimate says so',
    { earlier: refusal('gas-limit-exceeded'), simulation: unseen },
  ],
  ['unprofitable', 'at prices of a moment later', { rules: both(fails('unprofitable')) }],
  [
    'unprofitable',
    'before and long after',
    { ...HOUR_OLD, earlier: refusal('unprofitable'), rules: both(fails('unprofitable')) },
  ],
  ['fee-above-cap', 'at prices of a moment later', { simulation: fails('fee-above-cap') }],
  [
    'awaiting-signatures',
    'the other relayer found them',
    { preparation: fails('awaiting-signatures'), simulation: unseen },
  ],
  [
    'unknown-module-type',
    'no builder knows its ISM',
    { preparation: fails('unknown-module-type'), simulation: unseen },
  ],
  ['ism-rejects', 'before and after', { earlier: refusal('ism-rejects'), preparation: fails('ism-rejects') }],
  [
    'delivery-reverts',
    'alike, both times',
    { earlier: refusal('delivery-reverts', '0x01'), simulation: fails('delivery-reverts', '0x01') },
  ],
  ['chain-paused', 'an operator held it', { earlier: refusal('chain-paused'), wasOnHold: true }],
])('missed as %s: %s', (reason, _, evidence) => {
  expect(verdictOn({ ...SOUND, ...evidence })).toEqual({
    outcome: 'missed',
    reason,
    detail: `It is ${reason}.`,
  })
})

test.each([
  ['no past state', { simulation: unseen }, 'No past state.'],
  [
    'no past state, and it was paid for since',
    { earlier: refusal('gas-unpaid'), simulation: unseen },
    'No past state.',
  ],
  ['the payments cannot be read', { rules: both({ status: 'unknown', why: 'It is down.' }) }, 'It is down.'],
  [
    'a payment at about the same time',
    { rules: { surely: fails('gas-unpaid'), possibly: passes } },
    'clocks',
  ],
  [
    'its ISM wants a key',
    { earlier: refusal('untrusted-relayer'), preparation: fails('untrusted-relayer') },
    'untrusted-relayer',
  ],
  [
    'the delivery used up a rate limit',
    { earlier: refusal('rate-limited'), preparation: fails('rate-limited') },
    'rate-limited',
  ],
  ['its ISM was paused since', { preparation: fails('ism-paused'), simulation: unseen }, 'ism-paused'],
  [
    'a revert that its own block may have ended',
    { simulation: fails('delivery-reverts', '0x01') },
    'delivery-reverts',
  ],
  [
    'another revert than before',
    { earlier: refusal('delivery-reverts', '0x01'), simulation: fails('delivery-reverts', '0x02') },
    'delivery-reverts',
  ],
  ['prices of an hour later', { ...HOUR_OLD, rules: both(fails('unprofitable')) }, 'unprofitable'],
  ['the exchange rate cannot be read', { rules: both(fails('rpc-unavailable')) }, 'rpc-unavailable'],
])('unknown: %s', (_, evidence, words) => {
  expect(verdictOn({ ...SOUND, ...evidence })).toEqual({
    outcome: 'unknown',
    detail: expect.stringContaining(words),
  })
})

test.each([
  ['well before', false, 0, 15_000, { outcome: 'first', leadMs: 5_000, cost: '7' }],
  ['within the delivery’s second', false, 0, 9_500, { outcome: 'first', leadMs: 0, cost: '7' }],
  ['with its standby over', true, 2_000, 15_000, { outcome: 'first', leadMs: 3_000, cost: '7' }],
  ['with its standby still running', true, 60_000, 15_000, { outcome: 'later' }],
])('a message that was ready %s', (_, wasStandingBy, delayMs, deliveredAt, verdict) => {
  expect(verdictOnReady({ at: 10_000, cost: '7' }, { wasStandingBy, delayMs, deliveredAt })).toEqual(verdict)
})
