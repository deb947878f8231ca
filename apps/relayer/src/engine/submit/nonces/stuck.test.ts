import { expect, test } from 'vitest'
import { hasWaited, wasPassedOver } from './patience.ts'
import { afterBroadcast, gapFillers, givesUp, nextStep } from './stuck.ts'

const NOW = 1_000_000
const HEAD = 1_000
const instant = (fields = {}) => ({
  at: NOW,
  block: HEAD,
  blockTimeMs: 1_000,
  isIdle: false,
  ...fields,
})
const ago = (seconds, blocks = Math.floor(seconds)) => ({ at: NOW - seconds * 1_000, block: HEAD - blocks })

/** Offered `rested` seconds ago, and held by the node, in a lane that has not moved, for `held` seconds. */
const taken = (rested, held = rested, blocks = Math.floor(held)) => ({
  attempt: { at: ago(rested).at, takenSince: ago(held, blocks) },
  moved: ago(held, blocks),
  signedAtBlock: HEAD - blocks,
})
const refused = (kind, rested, lasted = rested, { count = 2, ahead = 0, ...attempt } = {}) => ({
  attempt: { at: ago(rested).at, refusal: { kind, since: ago(lasted), count, ahead }, ...attempt },
  moved: ago(lasted),
})
const justRefused = (trial, lasted = 2) => ({
  ...refused('other', 0, lasted, { count: 1 }),
  trial: { kind: trial },
})
const batch = { carries: 8, standing: 'unproven' }
const inTheWay = { holdsUpOthers: true }

test.each([
  ['never offered by this process', {}, 'resend'],
  ['being offered', { attempt: { at: 0, open: true } }, 'wait'],
  ['missing from the pool', { attempt: { at: NOW, dropped: true } }, 'resend'],
  ['in the queue of a lane that moves', { ...taken(60), ...batch, moved: ago(1), isFirst: false }, 'wait'],
  ['stalled for three blocks', taken(3), 'reprice'],
  ['stalled, but just offered', taken(1.5, 3), 'wait'],
  ['stalled where no block comes', taken(3, 3, 0), 'resend'],
  ['under the base fee', { ...taken(1), isUnderpriced: true }, 'reprice'],
  ['a large batch under the base fee', { ...taken(2, 50), ...batch, isUnderpriced: true }, 'reprice'],
  ['underpriced', refused('underpriced', 0.3), 'reprice'],
  ['underpriced for long, and just offered', refused('underpriced', 1, 60), 'wait'],
  ['at a used nonce', { ...refused('nonce-low', 3), ...batch }, 'resend'],

  ['a batch refused once', { ...refused('other', 1, 1, { count: 1 }), ...batch }, 'resend'],
  ['a batch refused again', { ...refused('other', 1, 2), ...batch }, 'shrink'],
  [
    'a batch refused over a known limit',
    { ...justRefused(undefined), ...batch, standing: 'over-limit' },
    'shrink',
  ],
  ['a batch that met no answer', { ...refused('timeout', 1, 2), ...batch }, 'resend'],
  ['a batch that meets no answer for long', { ...refused('unavailable', 2, 6), ...batch }, 'shrink'],
  ['a smaller batch, refused too', { ...justRefused('shrunk'), carries: 4 }, 'shrink'],
  ['its last message, refused too', { ...justRefused('shrunk'), ...inTheWay }, 'rebuild'],
  [
    'a batch searched lately',
    { ...refused('other', 2, 9, { searches: { count: 3, last: ago(7) } }), ...batch },
    'resend',
  ],
  [
    'a batch searched long ago',
    { ...refused('other', 5, 99, { searches: { count: 9, last: ago(32) } }), ...batch },
    'shrink',
  ],
  ['one message refused for long, that holds up nothing', refused('other', 5, 600), 'rebuild'],
  [
    'one message refused for long, that holds up others',
    { ...refused('other', 2, 6), ...inTheWay },
    'give-way',
  ],
  ['short of funds for long', { ...refused('no-funds', 5, 600), ...inTheWay }, 'rebuild'],
  ['a stand-in that is refused too', { ...justRefused('stand-in', 20), ...inTheWay }, 'rebuild'],
  ['a no-op that is refused', { ...refused('other', 3, 10), ...inTheWay, carries: 0 }, 'rebuild'],
  ['vacant', { ...refused('other', 2, 8, { vacantSince: ago(2) }), ...inTheWay }, 'resend'],
  ['vacant for three blocks', refused('other', 1, 9, { vacantSince: ago(3) }), 'give-way'],
  [
    'refused behind another',
    { ...refused('other', 5, 600, { ahead: 1 }), ...batch, ...inTheWay, isFirst: false },
    'resend',
  ],
  [
    'refused before the last one was mined',
    { ...refused('other', 0.2, 60, { ahead: 1 }), moved: ago(0.1) },
    'resend',
  ],

  ['a large batch passed over by five blocks', { ...taken(2, 5), ...batch }, 'reprice'],
  ['a large batch passed over by six blocks', { ...taken(2, 6), ...batch }, 'shrink'],
  ['a large batch on a chain that has halted', { ...taken(2, 600, 0), ...batch }, 'resend'],
  ['a batch of a proven size, passed over', { ...taken(2, 50), carries: 8 }, 'reprice'],
  ['one large message, passed over', { ...taken(2, 12), ...inTheWay, standing: 'unproven' }, 'give-way'],
  ['a stand-in that is passed over too', { ...taken(2, 6), trial: { kind: 'stand-in' } }, 'rebuild'],
])('a transaction that is %s', (_, { signedAtBlock = HEAD, trial, ...fields }, step) => {
  const transaction = { signedAtBlock, trial }
  const situation = { transaction, carries: 1, standing: 'proven', isFirst: true, moved: ago(0), ...fields }
  expect(nextStep(situation, instant())).toBe(step)
})

test.each([
  [3, 1.5, 12_000, true],
  [30, 1, 250, false],
  [2, 30, 12_000, false],
  [0, 36, 12_000, true],
])('%i blocks in %d s, at %i ms a block, are a wait of three: %s', (blocks, seconds, blockTimeMs, waited) => {
  expect(hasWaited(ago(seconds, blocks), 3, instant({ blockTimeMs }))).toBe(waited)
})

test.each([
  [8, false, false],
  [9, false, true],
  [900, true, false],
])(
  '%i s with no block, where empty blocks are %s, pass a transaction over: %s',
  (seconds, makesEmptyBlocks, passed) => {
    expect(wasPassedOver(ago(seconds, 0), 3, instant({ isIdle: !makesEmptyBlocks }))).toBe(passed)
  },
)

const error = { kind: 'other', detail: 'no' }
const offer = (fields) => ({ version: 1, isNewCall: false, ahead: 0, ...fields })
const after = (offers) =>
  offers.reduce((attempt, fields, at) => afterBroadcast(attempt, offer(fields), { at, block: at }), { at: 0 })

test.each([
  [
    'repricing does not restart the wait of a call',
    [{}, { version: 2 }],
    { takenSince: { at: 0 }, taken: 2 },
  ],
  ['a new call does', [{}, { isNewCall: true }], { takenSince: { at: 1 } }],
  ['a refused version leaves the one to outbid', [{}, { version: 2, error }], { taken: 1 }],
  [
    'refusals last across versions',
    [{ error }, { error }, { error, isNewCall: true }],
    { refusal: { count: 1, since: { at: 0 } } },
  ],
  [
    'but start again when a nonce ahead is mined',
    [{ error, ahead: 1 }, { error, ahead: 1 }, { error }],
    { refusal: { count: 1, since: { at: 2 } } },
  ],
])('%s', (_, offers, attempt) => {
  expect(after(offers)).toMatchObject(attempt)
})

const empty = { unknownNonces: [4], poolNonce: 4, isBehindBarrier: false, moved: { at: 0, block: 0 } }
const pooled = { ...empty, poolNonce: 6 }
const maybeOwn = { ...empty, isBehindBarrier: true }

test.each([
  ['an empty nonce is left alone at first', empty, true, 0, [], []],
  ['it is offered after a block', empty, false, 1, [4], []],
  ['with nothing ready, a no-op takes it', empty, false, 3, [4], [4]],
  ['a ready message keeps the no-op off', empty, true, 5, [4], []],
  ['but not for ever', empty, true, 6, [4], [4]],
  ["another user's transaction gets its time", pooled, true, 9, [], []],
  ['and then a ready message outbids it', pooled, true, 10, [4], []],
  ['or else a no-op', pooled, false, 10, [4], [4]],
  ["a nonce that may be Ferry's own gets only a no-op", maybeOwn, true, 3, [], [4]],
])('%s', (_, lane, hasReady, blocks, offered, noOps) => {
  const now = { at: blocks * 2_000, block: blocks, blockTimeMs: 2_000 }
  expect(gapFillers(lane, hasReady, now)).toEqual({ offered, noOps })
})

test.each([
  ['a key that is there and has funds', { hasKey: true }, refused('other', 1, 999), false],
  ['a drained key', { hasKey: true, isDrained: true }, refused('no-funds', 1, 3), true],
  ['a drained key, at first', { hasKey: true, isDrained: true }, refused('no-funds', 1, 2), false],
  [
    'the only key, drained',
    { hasKey: true, isDrained: true, hasAlternative: false },
    refused('no-funds', 1, 999),
    false,
  ],
  ['a removed key whose transaction a node holds', {}, taken(1, 299), false],
  ['the same, for long', {}, taken(1, 300), true],
  ['a removed key whose fee has fallen behind', {}, { ...taken(1, 3), isUnderpriced: true }, true],
  ['a removed key whose node is away', {}, refused('unavailable', 1, 60), false],
])('%s', (_, key, situation, expected) => {
  expect(givesUp(situation, { hasAlternative: true, ...key }, instant())).toBe(expected)
})
