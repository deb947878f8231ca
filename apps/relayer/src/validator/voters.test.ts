import { sleep } from '@ferry/io/timing'
import { type Frontier, IncrementalTree } from '@ferry/merkle'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { type Voter, Voters } from './voters.ts'

const HANGS = 3_600_000

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

/** Block `n` brings the tree to `n` leaves. */
function treeOf(count: number, digit = 'a'): Frontier {
  const tree = new IncrementalTree()
  while (tree.count < count) tree.append(`0x${digit.repeat(64)}`)
  return tree.frontier()
}

/** With `isStateless`, it gives its tree with its tip, as a Solana node does. */
function voter({ height = 10, ms = 1, digit = 'a', isStateless = false }): Voter {
  return {
    endpoint: { url: 'http://rpc', headers: {} },
    name: 'rpc',
    async tip() {
      await sleep(ms)
      const counts = isStateless ? { counts: {}, frontier: treeOf(height, digit) } : undefined
      return { head: { number: height }, height, counts }
    },
    async frontier(block) {
      await sleep(ms)
      return treeOf(block === 'latest' ? height : block, digit)
    },
  }
}

test.each([
  ['a quick liar and a slow honest one', [{ digit: 'b' }, {}, { ms: 900 }], 10, 3_000],
  ['one that hangs', [{ ms: HANGS }, {}, {}], 10, 10],
  ['one that hangs, and two at different heights', [{ ms: HANGS }, {}, { height: 9 }], 9, 2_010],
  ['a quick one that lags', [{ height: 2 }, {}, { ms: 900 }], 10, 2_000],
  ['a liar that is far ahead', [{ height: 99, digit: 'b' }, {}, { height: 8 }], 8, 10],
  ['one that calls a block final too early', [{ height: 12 }, {}], 10, 10],
  [
    'nodes with no past state',
    [{ height: 2 }, {}, { ms: 900 }].map((one) => ({ ...one, isStateless: true })),
    10,
    1_000,
  ],
])('a vote passes with %s', async (_, voters, count, withinMs) => {
  const voted = vi.fn()
  void new Voters(voters.map(voter)).vote().then(voted, voted)
  await vi.advanceTimersByTimeAsync(withinMs)
  expect(voted).toHaveBeenCalledWith({ ...treeOf(count), block: count })
})
