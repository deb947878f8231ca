import { describePlan, runSweep } from '@ferry/devnet'
import { expect, test } from 'vitest'

test('the first seeds of the sweep, one for each kind of fault, pass', { timeout: 400_000 }, async () => {
  const results = await runSweep({ seeds: [1, 2, 3, 4], parallel: 4 })
  expect(results.map(({ plan }) => plan.kind).toSorted()).toEqual(['error', 'hang', 'null', 'stale'])
  for (const { plan, hits, problems, log } of results) {
    expect(problems, [describePlan(plan), ...log.slice(-30)].join('\n')).toEqual([])
    expect(hits).toBeGreaterThan(0)
  }
})
