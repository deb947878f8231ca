import { expect, test } from 'vitest'
import { RpcError } from '../core/rpc-error.ts'
import { indexFrom } from './history.ts'

const DAY_MS = 86_400_000
const TIP = 70_000_000
/** A day of blocks that are said to take 3 s. */
const INDEX = { from: -28_800, fromAgeMs: DAY_MS }

/** The node fails with `kind` for blocks that are more than `kept` below the tip. */
function chainOf(blockMs, kept = TIP, kind = 'unavailable') {
  const asked = []
  const timeOf = async (block) => {
    asked.push(block)
    if (TIP - block > kept) throw new RpcError(kind, 'refused')
    return 1e12 + block * blockMs
  }
  return { timeOf, asked }
}

test.each([450, 3_000, 12_000])(
  'a day of blocks that take %i ms is found by their times',
  async (blockMs) => {
    const chain = chainOf(blockMs)
    const days = (-(await indexFrom(chain, INDEX, TIP)) * blockMs) / DAY_MS
    expect(days).toBeGreaterThanOrEqual(1)
    expect(days).toBeLessThan(1.07)
    expect(chain.asked.length).toBeLessThanOrEqual(12)
  },
)

test('a node with few blocks gives as many as it has, and never fewer than the estimate', async () => {
  expect(await indexFrom(chainOf(450, 100_000), INDEX, TIP)).toBeCloseTo(-100_000, -3)
  expect(await indexFrom(chainOf(450, 128), INDEX, TIP)).toBe(INDEX.from)
})

test('a node that hangs on old blocks is waited for once', async () => {
  const chain = chainOf(450, 128, 'timeout')
  expect([await indexFrom(chain, INDEX, TIP), chain.asked.length]).toEqual([INDEX.from, 2])
})

test("a young chain is read from its start, and the operator's count is kept", async () => {
  expect(await indexFrom({ timeOf: async (block) => 1e12 + block }, INDEX, 5_000)).toBe(-5_000)
  expect(await indexFrom(chainOf(450), { from: -7 }, TIP)).toBe(-7)
})
