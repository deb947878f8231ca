import { expect, test } from 'vitest'
import { givesUpOnBlock, hasDropped, isRepeatDue, nextCheck, nextStep, runsCheck } from './tip-decisions.ts'

const NOW = 1_000_000
const head = (number, rest = {}) => ({ number, hash: `0x${number}`, parentHash: `0x${number - 1}`, ...rest })
const at = (number, rest = {}) => ({ head: head(number, rest), finalHeight: number })
const logs = (from, to, end) => ({ ask: 'logs', span: { from, to }, end })
const cursor = { from: 10, tip: 100, anchor: { number: 100, hash: '0x100' } }
const resting = { cursor, ...at(100), width: 20, failures: 0, suspectsFork: false, contradictions: 0 }

test.each([
  ['the same head', {}, { ask: 'nothing' }],
  ['a new block', at(101), logs(101, 101, 'oldest')],
  ['a new block that is not final', { ...at(101), finalHeight: 100 }, { ask: 'nothing' }],
  ['a parentHash that is not the previous hash', at(101, { parentHash: '0xf' }), logs(101, 101, 'oldest')],
  ['blocks before index.from', { ...at(110), cursor: { ...cursor, from: 200 } }, { ask: 'nothing' }],
  ['four queries behind', at(180), logs(101, 180, 'oldest')],
  ['further behind', at(181), logs(101, 181, 'newest')],
  ['one failure', { ...at(110), failures: 1 }, logs(101, 110, 'oldest')],
  ['two failures', { ...at(110), failures: 2 }, logs(101, 110, 'newest')],
  ['three failures', { ...at(110), failures: 3 }, logs(101, 110, 'oldest')],
  ['another block at the same height', at(100, { hash: '0xf' }), { ask: 'fork' }],
  ['a head that has just dropped', { ...at(90), lowerSince: NOW - 3_000 }, { ask: 'nothing' }],
  ['a head that stays lower', { ...at(90), lowerSince: NOW - 3_001 }, { ask: 'fork' }],
  [
    'a suspicion, under a lagging head',
    { ...at(90), lowerSince: NOW, suspectsFork: true },
    { ask: 'nothing' },
  ],
  ['a suspicion', { ...at(101), suspectsFork: true, contradictions: 2 }, { ask: 'fork' }],
  ['a third contradiction', { suspectsFork: true, contradictions: 3 }, { ask: 'everything' }],
])('the next step after %s', (_, state, step) => {
  expect(nextStep({ ...resting, ...state }, NOW)).toEqual(step)
})

test.each([
  ['advanced', 0, true, true],
  ['stuck', 0, true, true],
  ['unchanged', 0, false, true],
  ['unchanged', 3_000, true, false],
  ['unchanged', 3_001, true, true],
])(
  'a poll that is %s, %i ms after a block, earlier checks %s: check %s',
  (outcome, age, hasChecked, runs) => {
    expect(runsCheck({ outcome, hasChecked, headChangedAt: NOW - age, blockTimeMs: 2_000 }, NOW)).toBe(runs)
  },
)

test('checks take turns, and one that never ran goes first', () => {
  const ranAt = new Map(Object.entries({ counts: 2, anchor: 1 }))
  const choices = [['counts', 'anchor'], ['counts', 'anchor', 'reread'], []].map((due) =>
    nextCheck(due, ranAt),
  )
  expect(choices).toEqual(['anchor', 'reread', undefined])
})

test('an answer is asked again ever more rarely, and never less often than every 10 minutes', () => {
  const asked = [0]
  for (let now = 0; now <= 1_900_000; now += 1_000)
    if (isRepeatDue({ firstAt: 0, at: asked.at(-1) }, now)) asked.push(now)
  expect(asked.map((ms) => ms / 1_000)).toEqual([0, 5, 10, 20, 40, 80, 160, 320, 640, 1_240, 1_840])
})

test.each([
  [undefined, false, false],
  [NOW - 10_000, false, false],
  [NOW - 10_001, false, true],
  [0, true, false],
])('a head that is lower since %s, with empty blocks %s, has dropped: %s', (since, byTheClock, dropped) => {
  expect(hasDropped(since, byTheClock, NOW)).toBe(dropped)
})

test('the tip waits 10 s for an earlier block', () => {
  expect([NOW, NOW - 10_000, NOW - 10_001].map((since) => givesUpOnBlock(since, NOW))).toEqual([
    false,
    false,
    true,
  ])
})
