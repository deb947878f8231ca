import { describe, expect, test } from 'vitest'
import { NO_CONTROLS } from '../controls.ts'
import { envelope, record, word } from '../record.fixture.ts'
import { Transitions } from '../transitions.ts'
import { appContext, exclusionOf } from './filters.ts'
import { screenRecord } from './screen.ts'

const NO_FILTERS = { whitelist: [], blacklist: [], addressBlacklist: [] }
const MATCHES = [{ originDomain: [1], recipientAddress: [word('7e')] }]
const MISSES = [{ originDomain: [9] }]
const DENY = [{ id: 'rule-1', matchingList: MATCHES }]

describe('the gate', () => {
  test.each([
    ['no rule', {}, {}, undefined],
    ['rules that pass it', { whitelist: MATCHES, blacklist: MISSES }, { paused: [9] }, undefined],
    ['a whitelist without it', { whitelist: MISSES }, {}, 'skipped not-whitelisted'],
    ['its warp route', { warpRoutes: [{ matchingList: MISSES }, { matchingList: MATCHES }] }, {}, undefined],
    [
      'another warp route',
      { warpRoutes: [{ matchingList: MISSES }], whitelist: MATCHES },
      {},
      'skipped not-whitelisted',
    ],
    [
      'its warp route, and a whitelist without it',
      { warpRoutes: [{ matchingList: MATCHES }], whitelist: MISSES },
      {},
      'skipped not-whitelisted',
    ],
    ['both lists', { whitelist: MATCHES, blacklist: MATCHES }, {}, 'skipped blacklisted'],
    ['its sender', { addressBlacklist: ['5e'.repeat(20)] }, {}, 'skipped address-blacklisted'],
    ['bytes of its body', { addressBlacklist: ['bcde'] }, {}, 'skipped address-blacklisted'],
    ['digits that straddle its bytes', { addressBlacklist: ['abcd'] }, {}, undefined],
    ['bytes of its header', { addressBlacklist: ['ffff'] }, {}, undefined],
    ['a deny rule and a pause', {}, { deny: DENY, paused: [2] }, 'skipped denied'],
    ['a paused origin', {}, { paused: [1] }, 'waiting chain-paused'],
    ['a paused destination', {}, { paused: [2] }, 'waiting chain-paused'],
  ])('with %s', (_, filters, controls, verdict) => {
    const refused = exclusionOf(envelope(), { ...NO_FILTERS, ...filters }, { ...NO_CONTROLS, ...controls })
    expect(refused && `${refused.state} ${refused.reason}`).toBe(verdict)
  })

  test.each([
    ['an id', { payload: `0xffff${'1d'.repeat(32)}` }, undefined],
    ['an id and an amount', { payload: `0xffff${'1d'.repeat(64)}` }, undefined],
    ['a transfer', { payload: `0xffff${word('1d').slice(2).repeat(2)}` }, 'not-whitelisted'],
    ['three words', { payload: `0xffff${'1d'.repeat(96)}` }, 'not-whitelisted'],
    ['a body that is not stored', { payload: '0x', omitted: {} }, 'not-whitelisted'],
    [
      'an id, to a chain of no route',
      { payload: `0xffff${'1d'.repeat(32)}`, destinationDomain: 3 },
      'not-whitelisted',
    ],
  ])('leaves it to the origin only to tell what may be a companion message: %s', (_, fields, reason) => {
    const filters = { ...NO_FILTERS, warpRoutes: [{ matchingList: MISSES, companionDomains: [1, 2] }] }
    expect(exclusionOf(envelope(fields), filters, NO_CONTROLS)?.reason).toBe(reason)
  })

  test('leaves the other protocols to their own allow lists', () => {
    const filters = { ...NO_FILTERS, warpRoutes: [{ matchingList: MISSES }] }
    expect(exclusionOf({ ...envelope(), protocol: 'cctp' }, filters, NO_CONTROLS)).toBeUndefined()
  })

  test('names the first app that matches', () => {
    const apps = [MISSES, MATCHES, MATCHES].map((matchingList, at) => ({ name: `app ${at}`, matchingList }))
    expect([appContext(envelope(), apps), appContext(envelope(), [])]).toEqual(['app 1', 'Unknown'])
  })
})

describe('screening a record', () => {
  const NEXT_RULES = [{ key: 'rules', level: 8 }]
  const screen = (subject, policy) => screenRecord(subject, policy, new Transitions(0))
  const context = (controls = {}) => ({
    config: NO_FILTERS,
    controls: () => ({ ...NO_CONTROLS, version: 7, ...controls }),
    network: { find: (domain) => (domain <= 2 ? {} : undefined) },
    protocols: { named: (name) => (name === 'hyperlane' ? {} : undefined) },
  })

  test('lets a message through when nothing stands against it', () => {
    expect(screen(record(), context())).toBeUndefined()
  })

  test('skips one that a reorg removed', () => {
    expect(screen(record({ orphaned: true }), context())).toMatchObject({
      state: 'skipped',
      reason: 'origin-reorg',
    })
  })

  test.each([{ protocol: 'cctp' }, { originDomain: 5 }])(
    'skips one with %o until the rules change',
    (fields) => {
      expect(screen(record({ message: envelope(fields) }), context())).toMatchObject({
        state: 'skipped',
        reason: 'not-configured',
        signals: NEXT_RULES,
      })
    },
  )

  test('holds a paused one until the rules change, with no timer and no retry used', () => {
    expect(screen(record(), context({ paused: [2] }))).toMatchObject({
      state: 'waiting',
      signals: NEXT_RULES,
      progress: { retries: 0, nextAttemptAt: undefined },
    })
  })
})
