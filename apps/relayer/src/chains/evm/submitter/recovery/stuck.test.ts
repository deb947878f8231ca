import { expect, test } from 'vitest'
import { hasWaited, wasPassedOver } from '../patience.ts'
import { nextStep } from './stuck.ts'

const NOW = 1_000_000
const HEAD = 1_000
const instant = (fields = {}) => ({
  now: NOW,
  head: { number: HEAD, baseFee: 10n },
  blockTimeMs: 1_000,
  makesEmptyBlocks: true,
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
  ['under the base fee', { ...taken(1), price: '9' }, 'reprice'],
  ['a large batch under the base fee', { ...taken(2, 50), ...batch, price: '9' }, 'reprice'],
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
])('a transaction that is %s', (_, { price = '20', signedAtBlock = HEAD, trial, ...fields }, step) => {
  const transaction = { fees: { price }, signedAtBlock, trial }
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
    expect(wasPassedOver(ago(seconds, 0), 3, instant({ makesEmptyBlocks }))).toBe(passed)
  },
)
