import { expect, onTestFinished, test, vi } from 'vitest'
import { chainWatches, protocolWatches, WatchPoller } from './watches.ts'

const clock = { now: () => Date.now(), uptime: () => Date.now() }

/** Polls for 20 s. A watch's query is its age, or `hangs`. Returns what was released. */
async function run(list, queries) {
  vi.useFakeTimers()
  onTestFinished(() => vi.useRealTimers())
  const watches = queries.map((query) => ({
    key: String(query),
    wantedAt: Date.now() - (Number(query) || 0),
    target: { kind: list.kind, protocol: 'hyperlane', query },
  }))
  const released = []
  const signals = {
    watches: async (_, __, offset, limit) => ({
      total: watches.length,
      watches: watches.slice(offset, offset + limit),
    }),
    release: async (levels) => released.push(...levels),
  }
  const poller = new WatchPoller(1, list, { store: { signals }, loops: { clock } })
  for (const end = Date.now() + 20_000; Date.now() < end; )
    await vi.advanceTimersByTimeAsync(await poller.step())
  return released
}

async function protocolPolls(queries) {
  const level = vi.fn((_, query) => (query === 'hangs' ? new Promise(() => {}) : Promise.resolve(-1)))
  await run(protocolWatches(1, { protocols: { named: () => ({ level }) } }), queries)
  return queries.map((query) => level.mock.calls.filter(([, asked]) => asked === query).length)
}

function chainWith(head, levelOf = () => undefined) {
  const levels = vi.fn((watches) => watches.map(async (watch) => levelOf(watch)))
  const config = { blockTimeMs: 1_000 }
  return { levels, pollIntervalMs: 500, config, activity: () => ({ head: head() }) }
}

test('polls slow with age', async () => {
  expect(await protocolPolls([0, 60_000, 900_000, 86_400_000])).toEqual([80, 16, 2, 1])
})

test('a poll that hangs is not repeated, and holds up no other', async () => {
  expect(await protocolPolls(['hangs', 0])).toEqual([1, 80])
})

test.each([
  ['once, while the head stands still', () => 7, 1],
  ['with each new head', () => Math.floor(Date.now() / 2_000), 10],
])('old watches on a chain are read together, %s', async (_, head, requests) => {
  vi.useFakeTimers({ now: 0 })
  const chain = chainWith(head)
  await run(chainWatches(chain), [900_000, 86_400_000])
  expect(chain.levels.mock.calls.map(([watches]) => watches.length)).toEqual(Array(requests).fill(2))
})

test('every watch of a long list gets its turn, and one that fails keeps no other from firing', async () => {
  const levelOf = ({ query }) =>
    query === 0 ? Promise.reject(new Error('down')) : query === 299 ? 5 : undefined
  const ages = Array.from({ length: 300 }, (_, age) => age)
  const released = await run(chainWatches(chainWith(() => 7, levelOf)), ages)
  expect(new Set(released.map(({ key, level }) => `${key}:${level}`))).toEqual(new Set(['299:5']))
})
