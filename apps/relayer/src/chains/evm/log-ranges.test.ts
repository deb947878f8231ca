import fc from 'fast-check'
import { expect, test } from 'vitest'
import { RpcError } from '../../core/rpc-error.ts'
import { LogRanges } from './log-ranges.ts'

const SEEDED = { seed: 4_003, numRuns: 60 }
const FILTER = { addresses: [], topics: [] }
const ALL = { from: 0, to: 1_000_000 }

/** `answer` gives a range's logs, or the kind of error that refuses it. */
function rangesOver(answer, chunk = undefined, blockLogs = undefined) {
  const widths = []
  const priorities = []
  const endpoints = [{}, {}]
  const query = async ({ method, params: [{ fromBlock, toBlock, address, topics }], rotation, priority }) => {
    if (method !== 'eth_getLogs') return blockLogs
    priorities.push(priority)
    const [from, to] = [Number(fromBlock), Number(toBlock)]
    widths.push(to - from + 1)
    const reply = answer({
      from,
      to,
      width: to - from + 1,
      rotation,
      addresses: address,
      subjects: topics[1],
    })
    if (typeof reply === 'string') throw new RpcError(reply, 'refused')
    return reply
  }
  const rpc = { query, pool: { ranked: (rotation) => [endpoints[rotation]] } }
  return { ranges: new LogRanges(rpc, chunk), widths, priorities }
}

test('pages cover a span once, from either end, whatever the limit and its kind', async () => {
  const kinds = fc.constantFrom('range', 'other', 'timeout', 'unavailable', 'rate-limit')
  const ends = fc.constantFrom('oldest', 'newest')
  await fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 1, max: 300 }),
      fc.nat(600),
      kinds,
      ends,
      async (limit, last, kind, end) => {
        const { ranges } = rangesOver(({ width }) => (width > limit ? kind : []))
        const span = { from: 5, to: 5 + last }
        for (let tries = 0; span.from <= span.to; tries++) {
          expect(tries).toBeLessThan(2 * last + 20)
          const page = await ranges.page(FILTER, span, end).catch(() => undefined)
          if (!page) continue
          expect(end === 'oldest' ? page.from : page.to).toBe(end === 'oldest' ? span.from : span.to)
          expect(page.from >= span.from && page.to <= span.to).toBe(true)
          if (end === 'oldest') span.from = page.to + 1
          else span.to = page.from - 1
        }
      },
    ),
    SEEDED,
  )
})

test('a limit is remembered for its endpoint alone', async () => {
  const { ranges, widths } = rangesOver(({ width, rotation }) =>
    rotation === 0 && width > 600 ? 'range' : [],
  )
  for (const rotation of [0, 0, 1, 1]) await ranges.page(FILTER, ALL, 'oldest', rotation)
  expect(widths).toEqual([2_000, 1_000, 500, 750, 375, 2_000, 4_000])
})

test('the range settles on the limit itself, after a few refusals', async () => {
  const { ranges, widths } = rangesOver(({ width }) => (width > 10 ? 'other' : []))
  for (let page = 0; page < 8; page++) await ranges.page(FILTER, ALL, 'oldest')
  expect(widths.slice(8)).toEqual([7, 11, 5, 8, 9, 10, 10, 10, 10])
})

test('a range that an outage has narrowed regrows on short spans too', async () => {
  const { ranges, widths } = rangesOver(() => (widths.length === 1 ? 'unavailable' : []))
  await ranges.page(FILTER, { from: 1, to: 20 }, 'oldest').catch(() => undefined)
  await ranges.page(FILTER, { from: 1, to: 8 }, 'oldest')
  expect(ranges.width).toBe(16)
})

test('the range regrows quickly after an outage', async () => {
  const { ranges, widths } = rangesOver(() => (widths.length <= 2 ? 'unavailable' : []))
  for (let page = 0; page < 5; page++) await ranges.page(FILTER, ALL, 'oldest').catch(() => undefined)
  expect(widths).toEqual([2_000, 1_000, 500, 1_000, 2_000])
})

test('a range past the head is not shrunk', async () => {
  const { ranges } = rangesOver(() => 'unknown-block')
  await expect(ranges.page(FILTER, ALL, 'oldest')).rejects.toThrow('refused')
  expect(ranges.width).toBe(2_000)
})

test('pruning narrows one page, and not the next', async () => {
  const { ranges } = rangesOver(({ from }) => (from < 900 ? 'pruned' : []))
  expect((await ranges.page(FILTER, { from: 0, to: 999 }, 'newest')).from).toBeGreaterThanOrEqual(900)
  expect(ranges.width).toBe(2_000)
  await expect(ranges.page(FILTER, { from: 0, to: 899 }, 'newest')).rejects.toMatchObject({ kind: 'pruned' })
})

test('index.chunk bounds every query, and logs outside the range are dropped', async () => {
  const { ranges, widths } = rangesOver(({ to }) => [{ blockNumber: to }, { blockNumber: to + 1 }], 9)
  await ranges.page(FILTER, ALL, 'oldest')
  expect((await ranges.page(FILTER, ALL, 'oldest')).logs).toEqual([{ blockNumber: 9 }])
  expect(widths).toEqual([10, 10])
})

test("a gateway's limit is not grown into again and again", async () => {
  const { ranges, widths } = rangesOver(({ width }) => (width > 600 ? 'unavailable' : []))
  for (let page = 0; page < 8; page++) await ranges.page(FILTER, ALL, 'oldest').catch(() => undefined)
  expect(widths).toEqual([2_000, 1_000, 500, 1_000, 500, 500, 500, 500])
})

test('a failure that one block has too leaves the range as it was', async () => {
  const { ranges } = rangesOver(() => 'other')
  await expect(ranges.page(FILTER, ALL, 'newest')).rejects.toThrow('refused')
  expect(ranges.width).toBe(2_000)
})

test("history does not narrow the tip's range", async () => {
  const { ranges } = rangesOver(({ from }) => (from < 990 ? 'other' : []))
  const tip = ranges.forTip()
  await ranges.page(FILTER, { from: 0, to: 999 }, 'newest')
  expect([ranges.width < 20, tip.width]).toEqual([true, 2_000])
})

test('pages hold every log, wherever replies are cut and whichever end they keep', async () => {
  const perBlock = fc.array(fc.nat(4), { minLength: 1, maxLength: 80 })
  const ends = fc.constantFrom('oldest', 'newest')
  await fc.assert(
    fc.asyncProperty(
      perBlock,
      fc.integer({ min: 5, max: 40 }),
      fc.boolean(),
      ends,
      async (counts, cap, keepsOldest, end) => {
        const all = counts.flatMap((count, blockNumber) =>
          Array.from({ length: count }, () => ({ blockNumber })),
        )
        const { ranges } = rangesOver(({ from, to }) => {
          const logs = all.filter(({ blockNumber }) => blockNumber >= from && blockNumber <= to)
          return keepsOldest ? logs.slice(0, cap) : logs.slice(-cap)
        })
        let found = 0
        for (const span = { from: 0, to: counts.length - 1 }; span.from <= span.to; ) {
          const page = await ranges.page(FILTER, span, end)
          found += page.logs.length
          Object.assign(span, end === 'oldest' ? { from: page.to + 1 } : { to: page.from - 1 })
        }
        expect(found).toBe(all.length)
      },
    ),
    SEEDED,
  )
})

test("the tip's ranges go before the others at a rate limit", async () => {
  const { ranges, priorities } = rangesOver(() => [])
  await ranges.forTip().page(FILTER, ALL, 'newest')
  await ranges.page(FILTER, ALL, 'newest')
  expect(priorities).toEqual(['tip', 'history'])
})

test.each(['addresses', 'subjects'])(
  'a limit on the %s of a filter is learnt, and costs no width',
  async (list) => {
    const items = ['0x01', '0x02', '0x03', '0x04', '0x05']
    const { ranges, widths } = rangesOver((query) =>
      query[list].length > 2
        ? 'other'
        : query[list].map((item) => ({ blockNumber: query.from, logIndex: -Number(item) })),
    )
    const filter = { ...FILTER, [list]: items }
    await ranges.page(filter, ALL, 'oldest')
    widths.length = 0
    const { logs } = await ranges.page(filter, ALL, 'oldest')
    expect(logs.map(({ logIndex }) => logIndex)).toEqual([-5, -4, -3, -2, -1])
    expect(widths).toEqual([2_000, 2_000, 2_000])
  },
)

test('one refusal of a filter that has passed teaches no limit', async () => {
  const { ranges, widths } = rangesOver(() => (widths.length === 2 ? 'other' : []))
  const filter = { ...FILTER, addresses: ['0x01', '0x02'] }
  for (let block = 0; block < 3; block++) await ranges.page(filter, { from: block, to: block }, 'oldest')
  expect(widths).toHaveLength(5)
})

test('a block with more logs than a reply may hold is read from its receipts', async () => {
  const [own, other] = ['0x01', '0x02'].map((address) => ({ address, topics: ['0xaa'], blockNumber: 7 }))
  const { ranges } = rangesOver(({ from, to }) => (from <= 7 && to >= 7 ? 'range' : []), undefined, [
    own,
    other,
  ])
  const page = await ranges.page({ addresses: ['0x01'], topics: ['0xaa'] }, { from: 7, to: 20 }, 'oldest')
  expect(page).toEqual({ from: 7, to: 7, logs: [own] })
})
