import { expect, test } from 'vitest'
import { nextLook } from './pace.ts'

const NOW = 1_000_000
const LONG_AGO = 0

/** A chain that was polled and checked just now, long after its last log. */
const quiet = {
  pollIntervalMs: 500,
  blockTimeMs: 1_000,
  depth: 0,
  head: { number: 100, at: NOW },
  tip: 100,
  width: 2_000,
  unsettled: false,
  probes: true,
  subscribed: false,
  pushed: false,
  awaited: {},
  last: { probe: NOW - 1, head: NOW, checks: NOW, urgentLog: LONG_AGO, anyLog: LONG_AGO },
}
const after = (times) => ({ last: { ...quiet.last, ...times } })
const busy = after({ urgentLog: NOW, anyLog: NOW })
const probedSince = (ms) => after({ probe: NOW + ms, urgentLog: NOW + ms, anyLog: NOW + ms })

test.each([
  ['a quiet chain', {}, 'probe', 2_200],
  ['slow blocks', { blockTimeMs: 12_000, pollIntervalMs: 5_000 }, 'probe', 2_200],
  ['a chain that makes blocks on demand', { probes: false }, 'poll', 2_200],
  ['a message just now', busy, 'probe', 500],
  ['a message 10 s ago', after({ urgentLog: NOW - 10_000 }), 'probe', 1_000],
  ['a message just now, and finality after 2 s', { ...busy, depth: 2, tip: 98 }, 'probe', 1_999],
  ['logs in every block', { ...busy, depth: 2, tip: 98, probes: false }, 'poll', 500],
  ['a subscription', { subscribed: true }, 'probe', 30_000],
  ['a push', { subscribed: true, pushed: true }, 'probe', 200],
  ['a suspected reorg, whatever is pushed', { subscribed: true, unsettled: true }, 'poll', 500],
  ['a range that the endpoint would refuse', { width: 2 }, 'poll', 2_200],
  ['checks, a minute after the last', after({ probe: NOW + 59_000 }), 'poll', 60_000],
  ['checks, sooner after a log', after({ probe: NOW + 9_000, anyLog: NOW }), 'poll', 10_000],
  ['checks, with a subscription', { ...after({ probe: NOW + 170_000 }), subscribed: true }, 'poll', 180_000],
])('%s', (_, state, ask, inMs) => {
  expect(nextLook({ ...quiet, ...state })).toEqual({ ask, at: NOW + inMs })
})

test.each([
  ['is final at once', { ...probedSince(2_000), awaited: { urgent: 102 } }, 1_850],
  [
    'is awaited until its block is final',
    { ...probedSince(2_000), depth: 2, awaited: { urgent: 101 } },
    2_850,
  ],
  [
    'is not awaited long on the word of the configured block time',
    { ...probedSince(2_000), depth: 2, blockTimeMs: 60_000, awaited: { urgent: 101 } },
    4_200,
  ],
  [
    'is asked for again when its block is late',
    { ...busy, depth: 2, head: { number: 102, at: 0 }, awaited: { urgent: 101 } },
    500,
  ],
  [
    'costs no more than a quiet chain when blocks stop',
    { depth: 2, head: { number: 102, at: 0 }, awaited: { urgent: 101 } },
    2_200,
  ],
  [
    'that nothing waits for is gathered',
    { ...after({ probe: NOW + 9_000 }), awaited: { other: 101 } },
    10_000,
  ],
])('a log %s', (_, state, inMs) => {
  const { urgent, other } = state.awaited
  expect(nextLook({ ...quiet, ...state })).toEqual({ ask: 'poll', block: urgent ?? other, at: NOW + inMs })
})
