import { expect, test } from 'vitest'
import { seriesOf } from './series.ts'

const HOUR_MS = 3_600_000
const ETH = { symbol: 'ETH', decimals: 18 }
const SOL = { symbol: 'SOL', decimals: 9 }
const activityOf = (hours) => ({ hours: hours.map((chains, hour) => ({ at: hour * HOUR_MS, chains })) })

test('latency is weighted by deliveries, and tokens are never added together', () => {
  const chains = Object.entries({ a: ETH, b: ETH, c: SOL }).map(([name, nativeToken]) => ({
    name,
    nativeToken,
  }))
  const entry = (name, messages, latencySeconds, spent) => ({
    name,
    messages,
    latencySeconds,
    spent: `${spent}`,
  })
  const activity = activityOf([
    [entry('a', 3, 1, 10n ** 18n), entry('c', 1, 9, 10n ** 9n)],
    [],
    [entry('b', 4, 2, 2n * 10n ** 18n)],
  ])
  const all = seriesOf(activity, chains)
  expect(
    all.map(({ title, headline, points }) => [title, headline, ...points.map(({ text }) => text)]),
  ).toEqual([
    ['Deliveries', '8', '4', '0', '4'],
    ['Mean latency', '2.5 s', '3 s', 'none', '2 s'],
    ['Spend in ETH', '3 ETH', '1 ETH', '0 ETH', '2 ETH'],
    ['Spend in SOL', '1 SOL', '1 SOL', '0 SOL', '0 SOL'],
  ])
})
