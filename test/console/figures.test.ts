import { expect, test } from 'vitest'
import { amount } from '../../apps/relayer/src/server/console/format.ts'
import { runwayMs } from '../../apps/relayer/src/server/console/runway.ts'
import { seriesOf } from '../../apps/relayer/src/server/console/series.ts'

const HOUR_MS = 3_600_000
const ETH = { symbol: 'ETH', decimals: 18 }
const SOL = { symbol: 'SOL', decimals: 9 }
const activityOf = (hours) => ({ hours: hours.map((chains, hour) => ({ at: hour * HOUR_MS, chains })) })

test.each([
  ['0', ETH, '0 ETH'],
  ['1234567890000000000000', ETH, '1,234.5678 ETH'],
  ['1239000000000', ETH, '0.00000123 ETH'],
  ['5000', SOL, '0.000005 SOL'],
  ['-5000', SOL, '-0.000005 SOL'],
  ['5000', undefined, '5,000 base units'],
])('%s units of %o are %s', (units, token, text) => expect(amount(units, token)).toBe(text))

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

test.each([
  ['at the rate since Ferry became active', ['1000'], {}, 20],
  ['longer when another key shares the work', ['1000', '7'], {}, 40],
  ['no longer when that key is empty', ['1000', '0'], {}, 20],
  ['at the daily limit, if that is lower', ['1000'], { spend: { perDay: '240' } }, 100],
  ['for good on a chain with no spending', ['1000'], { name: 'b' }, Infinity],
  ['no time when it is empty', ['0'], { name: 'b' }, 0],
])('a balance lasts %s', (_, balances, overrides, hours) => {
  const lanes = balances.map((balance) => ({ balance }))
  const activity = activityOf([[], [], [{ name: 'a', spent: '100' }], []])
  const runway = runwayMs(lanes[0], { name: 'a', lanes, ...overrides }, activity, 4 * HOUR_MS)
  expect(Math.round(runway / HOUR_MS)).toBe(hours)
})
