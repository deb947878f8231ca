import { expect, test } from 'vitest'
import { followingHeadAgeMs } from './head-age.ts'

const NOW = 1_000_000
const PACE = { pollIntervalMs: 500, blockTimeMs: 1_000, restMs: 5_000 }
const lane = (...attempts) => ({
  unmined: attempts.map((_, nonce) => ({ nonce })),
  attempts: new Map(attempts.map((attempt, nonce) => [nonce, attempt])),
  isBehindBarrier: false,
})
const sent = (agoMs, rest = {}) => ({ at: NOW - agoMs, ...rest })

test.each([
  ['only finality is awaited', lane(), {}, 5_000],
  ['no block can hold it yet', lane(sent(900)), {}, 5_000],
  ['its block is due, so an earlier head will not do', lane(sent(1_100)), {}, 50],
  ['it is late', lane(sent(4_000)), {}, 500],
  ['the oldest decides', lane(sent(4_000), sent(0)), {}, 500],
  ['blocks are slow', lane(sent(2_150)), { blockTimeMs: 12_000 }, 100],
  ['it was refused', lane(sent(0, { refusal: { kind: 'other' } })), {}, 500],
  ['it was loaded from Redis', lane(undefined), {}, 500],
  ['unknown transactions are awaited', { ...lane(), isBehindBarrier: true }, {}, 500],
  ['the operator has set an interval', lane(), { restMs: 0 }, 500],
])('%s', (_, followed, pace, ageMs) => {
  expect(followingHeadAgeMs([followed], { ...PACE, ...pace }, NOW)).toBe(ageMs)
})
