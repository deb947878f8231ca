import fc from 'fast-check'
import { expect, test } from 'vitest'
import { partsOf } from './page-parts.ts'

const logsIn = (blockNumber, count) =>
  Array.from({ length: count }, (_, logIndex) => ({ blockNumber, logIndex }))

test('a large page is split between blocks, and a small one is not', () => {
  const [first, second, third] = [logsIn(10, 200), logsIn(11, 100), logsIn(14, 400)]
  expect(partsOf({ from: 5, to: 20, logs: [...first, ...second, ...third] })).toEqual([
    { from: 5, to: 13, logs: [...first, ...second] },
    { from: 14, to: 20, logs: third },
  ])
  for (const logs of [[], third, [...first, ...second]])
    expect(partsOf({ from: 5, to: 20, logs })).toEqual([{ from: 5, to: 20, logs }])
})

test('the parts cover the page’s blocks once, and each has the logs of its own blocks', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(400), { minLength: 1, maxLength: 12 }), (counts) => {
      const logs = counts.flatMap((count, at) => logsIn(100 + 2 * at, count))
      const page = { from: 100, to: 100 + 2 * counts.length, logs }
      const parts = partsOf(page)
      expect([page.from, ...parts.map(({ to }) => to + 1)]).toEqual([
        ...parts.map(({ from }) => from),
        page.to + 1,
      ])
      for (const { from, to, logs: own } of parts)
        expect(own).toEqual(logs.filter(({ blockNumber }) => blockNumber >= from && blockNumber <= to))
    }),
    { seed: 4_004, numRuns: 50 },
  )
})
