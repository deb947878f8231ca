import { expect, onTestFinished, test, vi } from 'vitest'
import { ProtocolWatches } from './protocol-watches.ts'

/** How often each watch is polled in 20 s. A watch's query is its age, or `hangs`. */
async function polls(queries) {
  vi.useFakeTimers()
  onTestFinished(() => vi.useRealTimers())
  const watches = queries.map((query) => ({
    key: String(query),
    wantedAt: Date.now() - (Number(query) || 0),
    target: { kind: 'protocol', protocol: 'hyperlane', query },
  }))
  const level = vi.fn((_, query) => (query === 'hangs' ? new Promise(() => {}) : Promise.resolve(-1)))
  const signals = { watches: async () => ({ total: watches.length, watches }), release: async () => {} }
  const poller = new ProtocolWatches(1, { store: { signals }, protocols: { named: () => ({ level }) } })
  for (const end = Date.now() + 20_000; Date.now() < end; )
    await vi.advanceTimersByTimeAsync(await poller.step())
  return queries.map((query) => level.mock.calls.filter(([, asked]) => asked === query).length)
}

test('polls slow with age', async () => {
  expect(await polls([0, 60_000, 900_000, 86_400_000])).toEqual([100, 20, 7, 1])
})

test('a poll that hangs is not repeated, and holds up no other', async () => {
  expect(await polls(['hangs', 0])).toEqual([1, 100])
})
