import { expect, test } from 'vitest'
import { judgeQuorum } from '../../protocols/hyperlane/validators/quorum.ts'
import { judge } from './conditions.ts'

const NOW = 10_000_000
const MINUTE = 60_000
const lane = (fields = {}) => ({ signer: '0xaa', balance: '5', ...fields })
const count = (state, reason, app = 'TKN/bridge', many = 1) => ({
  destination: 2,
  state,
  reason,
  app,
  count: many,
})

function set(threshold, ...states) {
  const validators = states.map((state, at) => ({ address: `0x0${at}`, weight: '1', state }))
  return { validators, quorum: judgeQuorum(validators, BigInt(threshold)) }
}

/** The verdicts on one chain, by alert. It is healthy but for what `facts` says. */
function verdicts(facts = {}, open = []) {
  const { view, submitter, chain, perDay, counts = [], oldest = [], others = [] } = facts
  const config = {
    name: 'beta',
    domainId: 2,
    nativeToken: { decimals: 0, symbol: 'ETH' },
    spendLimit: { perDay },
  }
  const stored = {
    config,
    ids: { showAccount: (account) => account },
    holders: { indexer: 'one', submitter: 'one' },
    submitter: { updatedAt: NOW, lanes: [lane()], ...submitter },
    spentToday: 0n,
    ...chain,
  }
  const views = [{ name: 'beta', status: 'live', head: 7, headAt: NOW, ...view }]
  const snapshot = {
    chains: [stored],
    counts,
    oldest,
    replicas: [{ id: 'one', chains: ['beta', ...others], views }],
  }
  const validatorSets = new Map('sets' in facts ? [[2, facts.sets]] : [[2, []]])
  const found = judge({ snapshot, validatorSets, now: NOW, maxHoldMs: Number.POSITIVE_INFINITY }, open)
  return Object.fromEntries(
    found.map(({ type, chain, verdict }) => [chain === 'beta' ? type : chain, verdict]),
  )
}

const holding = (facts) => Object.entries(verdicts(facts)).filter(([, verdict]) => verdict?.summary)
const LONG_WAIT = [{ destination: 2, reason: 'gas-unpaid', seenAt: NOW - 11 * MINUTE }]

const CAUSES = {
  FerryBalanceLow: { chain: { runwaySeconds: 0 }, submitter: { lanes: [lane({ isShort: true })] } },
  FerrySignerBlocked: { submitter: { lanes: [lane({ isShort: true, problem: 'it needs 9 wei' })] } },
  FerryDestinationStalled: { submitter: { stall: { detail: 'Nothing is mined.', remedy: 'Look.' } } },
  FerryChainUnreachable: { view: { status: 'unreachable', problem: 'refused' } },
  FerryChainFrozen: { view: { status: 'frozen' } },
  FerryBudgetNearlySpent: { perDay: 10n, chain: { spentToday: 8n } },
  FerryQuorumAtRisk: { sets: [set(2, 'current', 'signing', 'behind')] },
  FerryValidatorReorgFlag: { sets: [set(1, 'reorg-flag', 'current')] },
  FerryAppMessagesWaiting: { counts: [count('waiting', 'gas-unpaid')], oldest: LONG_WAIT },
  FerryAppMessagesParked: { counts: [count('parked', 'delivery-reverts')] },
}

const opened = (type) => [{ ...verdicts(CAUSES[type])[type], type, chain: 'beta', seenAt: NOW - 5_000 }]

test.each(Object.keys(CAUSES))('%s holds on its cause, alone, and ends once that is put right', (type) => {
  expect(holding(CAUSES[type]).map(([name]) => name)).toEqual([type])
  const mended = { view: { head: 8 }, submitter: { lanes: [lane({ balance: '500' })] } }
  expect(verdicts(mended, opened(type))[type]).toEqual({ ended: expect.stringContaining('beta') })
})

test.each([
  ['a runway of over two days', { chain: { runwaySeconds: 172_801 } }],
  ['79% of the budget', { perDay: 100n, chain: { spentToday: 79n } }],
  ['an idle chain', { view: { status: 'idle' } }],
  ['a set that needs all its members, which all work', { sets: [set(2, 'current', 'current')] }],
  ['a faulty validator with another to spare', { sets: [set(1, 'current', 'current', 'unreachable')] }],
  [
    "strangers' messages",
    {
      counts: ['waiting', 'parked'].map((state) => count(state, 'gas-unpaid', 'Unknown')),
      oldest: LONG_WAIT,
    },
  ],
  [
    'a young message',
    { counts: [count('waiting', 'gas-unpaid')], oldest: [{ ...LONG_WAIT[0], seenAt: NOW - 9 * MINUTE }] },
  ],
  [
    'a delay that was asked for',
    { counts: [count('waiting', 'standing-by')], oldest: [{ ...LONG_WAIT[0], reason: 'standing-by' }] },
  ],
  ['a message that the operator parked', { counts: [count('parked', 'operator')] }],
  ['messages to another chain', { counts: [{ ...count('parked', 'delivery-reverts'), destination: 3 }] }],
])('nothing holds for %s', (_, facts) => {
  expect(holding(facts)).toEqual([])
})

test.each([
  ['FerryBalanceLow', 'a new submitter has not tried the key', {}],
  ['FerrySignerBlocked', 'a new submitter has not tried the key', {}],
  [
    'FerrySignerBlocked',
    'no balance has been read',
    { submitter: { lanes: [lane({ balance: undefined })] } },
  ],
  ['FerryDestinationStalled', 'its status is old', { submitter: { updatedAt: NOW - MINUTE } }],
  ['FerryDestinationStalled', 'it has no submitter', { chain: { holders: { indexer: 'one' } } }],
  ['FerryDestinationStalled', 'the chain is away', CAUSES.FerryChainUnreachable],
  ['FerryChainUnreachable', 'it has no indexer', { chain: { holders: {} } }],
  ['FerryChainUnreachable', 'a new indexer has had no answer', { view: { headAt: NOW - MINUTE } }],
  ['FerryChainFrozen', 'a new indexer sees the same head', { view: { status: 'idle' } }],
  ['FerryChainFrozen', 'the chain is away', { view: { status: 'unreachable', head: undefined } }],
  ['FerryAppMessagesWaiting', 'the chain is away', CAUSES.FerryChainUnreachable],
  ['FerryQuorumAtRisk', 'validators have not been checked', { sets: undefined }],
  ['FerryQuorumAtRisk', 'they could not be asked', { sets: [set(2, 'not-asked', 'not-asked', 'not-asked')] }],
  ['FerryQuorumAtRisk', 'one has a reorg flag', CAUSES.FerryValidatorReorgFlag],
  ['FerryValidatorReorgFlag', 'that validator cannot be read', { sets: [set(1, 'unreachable', 'current')] }],
])('%s is not judged while %s', (type, _, facts) => {
  expect(verdicts(facts, opened(type))).toHaveProperty(type, undefined)
})

test('messages that wait for funds or budget are a cause by themselves', () => {
  const counts = [
    count('waiting', 'signer-unfunded', 'Unknown', 2),
    count('waiting', 'over-budget', 'Unknown'),
  ]
  expect(holding({ counts }).map(([, { summary }]) => summary)).toEqual([
    'Signer 0xaa cannot send on beta: it lacks the funds for 2 messages.',
    'A spending limit holds 1 message to beta.',
  ])
})

test('a runway of two days must hold for an hour, and one of two hours for ten minutes', () => {
  const holdOf = (runwaySeconds) => verdicts({ chain: { runwaySeconds } }).FerryBalanceLow.holdMs / MINUTE
  expect([172_800, 7_201, 7_200].map(holdOf)).toEqual([60, 60, 10])
})

test('a lost quorum is at risk too', () => {
  const found = holding({ sets: [set(2, 'current', 'unreachable', 'behind')] })
  expect(found.map(([type]) => type)).toEqual(['FerryQuorumAtRisk', 'FerryValidatorsStalled'])
  expect(found[1][1].summary).toBe('Messages from beta get no quorum: 0x01 (unreachable), 0x02 (behind).')
})

test('a flood over many routes and reasons is one finding', () => {
  const counts = Array.from({ length: 50 }, (_, at) => count('parked', `reason-${at}`, `app${at}`, 1_000))
  expect(holding({ counts }).map(([, { summary }]) => summary)).toEqual([
    'Out of retries: 50000 messages of app0, app1, app2 and 47 more to beta (reason-0, reason-1, reason-2 and 47 more).',
  ])
})

test('what fired on a chain ends when no replica relays that chain', () => {
  const open = [{ type: 'FerryChainFrozen', chain: 'gamma' }]
  expect(verdicts({ others: ['gamma'] }, open)).not.toHaveProperty('gamma')
  expect(verdicts({}, open).gamma).toEqual({ ended: 'gamma is no longer relayed.' })
})
