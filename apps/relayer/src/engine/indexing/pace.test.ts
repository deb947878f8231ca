import { expect, test } from 'vitest'
import { checksAfterPoll, nextLook } from './pace.ts'

const NOW = 1_000_000
const LONG_AGO = 0

/** A chain that was polled and checked just now, long after its last log. */
const quiet = {
  blockTimeMs: 1_000,
  head: { number: 100, at: NOW, depth: 0 },
  tip: 100,
  width: 2_000,
  unsettled: false,
  peeks: true,
  subscribed: false,
  pushed: false,
  awaited: {},
  last: { peek: NOW - 1, poll: NOW, read: NOW, checks: NOW, urgentEvent: LONG_AGO, anyEvent: LONG_AGO },
}
const after = (times) => ({ last: { ...quiet.last, ...times } })
const deep = { head: { ...quiet.head, depth: 2 } }
const busy = after({ urgentEvent: NOW, anyEvent: NOW })
const peekedSince = (ms) => after({ peek: NOW + ms, urgentEvent: NOW + ms, anyEvent: NOW + ms })

test.each([
  ['a quiet chain', {}, 'peek', 2_200],
  ['slow blocks', { blockTimeMs: 12_000 }, 'peek', 2_200],
  ['a chain that makes blocks on demand', { peeks: false }, 'poll', 2_200],
  ['a message just now', busy, 'peek', 500],
  ['a message 10 s ago', after({ urgentEvent: NOW - 10_000 }), 'peek', 1_000],
  ['a message just now, and finality after 2 s', { ...busy, ...deep, tip: 98 }, 'peek', 1_999],
  ['logs in every block', { ...busy, ...deep, tip: 98, peeks: false }, 'poll', 500],
  ['an interval', { intervalMs: 9_000 }, 'poll', 9_000],
  ['an interval, and a push', { intervalMs: 9_000, pushed: true }, 'poll', 200],
  ['a subscription', { subscribed: true }, 'peek', 30_000],
  ['a push', { subscribed: true, pushed: true }, 'peek', 200],
  ['a suspected reorg, whatever is pushed', { subscribed: true, unsettled: true }, 'poll', 500],
  ['a range that the endpoint would refuse', { width: 2 }, 'poll', 2_200],
  ['checks, a minute after the last', after({ peek: NOW + 59_000 }), 'poll', 60_000],
  ['checks, sooner after a log', after({ peek: NOW + 9_000, anyEvent: NOW }), 'poll', 10_000],
  ['checks, with a subscription', { ...after({ peek: NOW + 170_000 }), subscribed: true }, 'poll', 180_000],
])('%s', (_, state, ask, inMs) => {
  expect(nextLook({ ...quiet, ...state })).toEqual({ ask, at: NOW + inMs })
})

test.each([
  ['is final at once', { ...peekedSince(2_000), awaited: { urgent: 102 } }, 1_850],
  [
    'is awaited until its block is final',
    { ...peekedSince(2_000), ...deep, awaited: { urgent: 101 } },
    2_850,
  ],
  [
    'is not awaited long on the word of the configured block time',
    { ...peekedSince(2_000), ...deep, blockTimeMs: 60_000, awaited: { urgent: 101 } },
    4_200,
  ],
  [
    'is asked for again when its block is late',
    { ...busy, head: { number: 102, at: 0, depth: 2 }, awaited: { urgent: 101 } },
    500,
  ],
  [
    'costs no more than a quiet chain when blocks stop',
    { head: { number: 102, at: 0, depth: 2 }, awaited: { urgent: 101 } },
    2_200,
  ],
  [
    'that nothing waits for is gathered',
    { ...after({ peek: NOW + 9_000 }), awaited: { other: 101 } },
    10_000,
  ],
])('a log %s', (_, state, inMs) => {
  const { urgent, other } = state.awaited
  expect(nextLook({ ...quiet, ...state })).toEqual({ ask: 'poll', block: urgent ?? other, at: NOW + inMs })
})

test('polls that stop at the head do not put off a whole one', () => {
  const waiting = { ...after({ poll: NOW + 59_000 }), head: { number: 102, at: 0, depth: 2 } }
  expect(nextLook({ ...quiet, ...waiting, awaited: { urgent: 101 } })).toEqual({
    ask: 'poll',
    at: NOW + 60_000,
  })
})

const fixed = { intervalMs: 200, blockTimeMs: 2_000 }

test.each([
  ['the first poll', after({ checks: Number.NEGATIVE_INFINITY }), 'all'],
  ['a quiet poll, within a minute of the last checks', after({ poll: NOW + 59_999 }), 'none'],
  ['a quiet poll, a minute after them', after({ poll: NOW + 60_000 }), 'all'],
  [
    'a poll 10 s after them, with a message meanwhile',
    after({ poll: NOW + 10_000, urgentEvent: NOW + 1 }),
    'all',
  ],
  ['the same, with only deliveries', after({ poll: NOW + 10_000, anyEvent: NOW + 1 }), 'none'],
  ['a contradiction', { unsettled: true }, 'all'],
  ['a new head at an interval', { ...fixed, ...after({ checks: NOW - 1 }) }, 'one'],
  ['a poll between two blocks', { ...fixed, ...after({ poll: NOW + 3_000 }) }, 'none'],
  ['a poll when a block is overdue', { ...fixed, ...after({ poll: NOW + 3_001 }) }, 'one'],
])('the checks after %s', (_, state, checks) => {
  expect(checksAfterPoll({ ...quiet, ...state })).toBe(checks)
})
