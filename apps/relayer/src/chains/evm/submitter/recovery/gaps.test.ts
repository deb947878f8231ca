import { expect, test } from 'vitest'
import { gapFillers } from './gaps.ts'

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
  const instant = { now: blocks * 2_000, head: { number: blocks }, blockTimeMs: 2_000 }
  expect(gapFillers(lane, hasReady, instant)).toEqual({ offered, noOps })
})
