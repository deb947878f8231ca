import { expect, test } from 'vitest'
import { Events } from '../core/events.ts'
import { health } from './health.ts'
import { shareOf, shareRateLimits } from './rate-shares.ts'

test.each([[[0]], [[2]], [[2, 0]], [[1, 1]], [[1, 0, 1, 0]]])(
  'replicas that hold %j leases have the whole rate between them',
  (leases) => {
    expect(leases.reduce((sum, held) => sum + shareOf(leases.length - 1, held), 0)).toBeCloseTo(1)
  },
)

test("a replica's share follows its leases, and the other replicas of that chain", async () => {
  const shares = []
  const events = new Events()
  const replicas = [
    { id: 'this', chains: ['alpha'] },
    { id: 'elsewhere', chains: ['beta'] },
  ]
  const budget = { budgets: () => [{ perSecond: 100 / 60 }], setShare: (share) => shares.push(share) }
  const run = async ({ step }) => {
    await step()
    replicas.push({ id: 'peer', chains: ['alpha'] })
    await step()
    for (const role of ['indexer', 'submitter']) events.emit('lease', 'alpha', role, true)
    await step()
    events.emit('lease', 'alpha', 'indexer', false)
    await step()
  }
  await shareRateLimits({
    replica: 'this',
    events,
    loops: { run },
    store: { deployment: { replicas: async () => replicas } },
    network: { chains: [{ name: 'alpha', budget }] },
  })
  expect(shares).toEqual([1, 0.25, 0.75, 0.5])
})

test('shares are kept only once a reload has brought a limit', async () => {
  const shares = []
  const events = new Events()
  const network = { chains: [] }
  const parts = {
    replica: 'this',
    events,
    loops: { run: ({ step }) => step() },
    store: { deployment: { replicas: async () => [{ id: 'peer', chains: ['alpha'] }] } },
    network,
  }
  const sharing = shareRateLimits(parts, new AbortController().signal)
  events.emit('lease', 'alpha', 'indexer', true)
  const budget = { budgets: () => [{ perSecond: 1 }], setShare: (share) => shares.push(share) }
  network.chains = [{ name: 'alpha', budget }]
  events.emit('reloaded', [])
  await sharing
  expect(shares).toEqual([0.5])
})

test.each([
  ['alpha', true],
  ['beta', false],
  [undefined, false],
])('while alpha is throttled, a late loop of %s leaves the process healthy: %s', async (chain, healthy) => {
  const chains = ['alpha', 'beta'].map((name) => ({
    name,
    config: {},
    budget: { isThrottled: () => name === 'alpha' },
  }))
  const report = await health({
    loops: { statuses: () => [{ name: 'submitter', chain, stalled: true }] },
    network: { chains, problem: () => undefined },
    store: { problem: async () => undefined },
  })
  expect(report.healthy).toBe(healthy)
})
