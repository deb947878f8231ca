import { expect, test, vi } from 'vitest'
import { dayOf } from '../../core/sending/costs.ts'
import { BlockDays } from './block-days.ts'

/** A thousand blocks a day. */
const timeOf = (block) => Date.parse('2026-01-01') + block * 86_400
const head = (block) => ({ block, at: timeOf(block) })

function setUp(answer = timeOf) {
  const source = { timeOf: vi.fn(async (block) => answer(block)) }
  return { days: new BlockDays(source), asked: source.timeOf.mock.calls }
}

test('a midnight among many blocks is found by halving', async () => {
  const { days, asked } = setUp()
  const blocks = Array.from({ length: 1_000 }, (_, at) => 637 + at)
  expect(await days.of(blocks, head(9_000))).toEqual(
    new Map(blocks.map((block) => [block, dayOf(timeOf(block))])),
  )
  expect(asked.length).toBeLessThan(14)
})

test('at the tip, a day takes one request', async () => {
  const { days, asked } = setUp()
  for (let block = 1_100; block < 2_900; block += 100)
    expect((await days.of([block], head(block + 5))).get(block)).toBe(dayOf(timeOf(block)))
  expect(asked).toEqual([[1_100], [2_000]])
})

test.each([undefined, Number.NaN, 1e20])('a time of %s dates nothing', async (time) => {
  await expect(setUp(() => time).days.of([7], head(9))).rejects.toThrow('no time for block 7')
})
