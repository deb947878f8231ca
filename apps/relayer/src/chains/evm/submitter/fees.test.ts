import fc from 'fast-check'
import { expect, test } from 'vitest'
import { feesFor, replacementFor } from './fees.ts'

const SEEDED = { seed: 4_006, numRuns: 500 }
const NONE = { gasPriceCapMultiplier: 3 }
const wei = fc.bigInt(0n, 2_000n)
const maybe = fc.option(wei, { nil: undefined, freq: 2 })
const markets = fc.record({ baseFee: maybe, suggested: wei })
const LIMITS = [
  'gasPrice',
  'maxFeePerGas',
  'maxPriorityFeePerGas',
  'minFeePerGas',
  'minPriorityFeePerGas',
  'gasPriceCap',
  'minGasPrice',
]
const settings = fc
  .record(Object.fromEntries(LIMITS.map((name) => [name, maybe])))
  .map((set) => ({ ...NONE, ...set }))

test.each([
  [100n, {}, { price: 207n, tip: 7n }],
  [undefined, {}, { price: 7n }],
  [0n, {}, { price: 7n }],
  [undefined, { minGasPrice: 9n }, { price: 9n }],
  [100n, { gasPrice: 150n }, { price: 150n }],
  [100n, { minPriorityFeePerGas: 20n }, { price: 220n, tip: 20n }],
  [100n, { minFeePerGas: 500n }, { price: 500n, tip: 7n }],
  [100n, { maxFeePerGas: 120n, maxPriorityFeePerGas: 1n }, { price: 120n, tip: 1n }],
  [100n, { minFeePerGas: 500n, gasPriceCap: 5n }, { price: 5n, tip: 5n }],
])('attempt %# follows the market and the overrides', (baseFee, overrides, fees) => {
  expect(feesFor({ baseFee, suggested: 7n }, { ...NONE, ...overrides })).toEqual(fees)
})

test('a replacement raises both fees by a tenth, and nothing passes a cap', () => {
  let replaced = 0
  fc.assert(
    fc.property(markets, markets, settings, (then, now, overrides) => {
      const old = feesFor(then, overrides)
      const next = replacementFor(old, now, overrides)
      for (const { price, tip = 0n } of next ? [old, next] : [old]) {
        expect(price).toBeLessThanOrEqual(overrides.gasPriceCap ?? price)
        expect(price).toBeLessThanOrEqual(overrides.gasPrice ?? price)
        expect(tip).toBeLessThanOrEqual(price)
      }
      if (!next) return
      replaced++
      expect(next.price * 10n).toBeGreaterThan(old.price * 11n)
      expect((next.tip ?? next.price) * 10n).toBeGreaterThan((old.tip ?? old.price) * 11n)
      expect(next.price).toBeLessThanOrEqual(3n * feesFor(now, overrides).price)
    }),
    SEEDED,
  )
  expect(replaced).toBeGreaterThan(10)
})

test('one replacement catches up with a spike', () => {
  expect(replacementFor({ price: 207n, tip: 7n }, { baseFee: 2_000n, suggested: 7n }, NONE)).toEqual({
    price: 4_007n,
    tip: 8n,
  })
})

test('a tip of 0 rises to a share of the price', () => {
  expect(replacementFor({ price: 3_200n, tip: 0n }, { baseFee: 1_600n, suggested: 0n }, NONE).tip).toBe(100n)
})

test('a smaller version may pass the multiplier, and never a cap in wei', () => {
  const [taken, market] = [{ price: 300n }, { suggested: 100n }]
  expect(replacementFor(taken, market, NONE)).toBeUndefined()
  expect(replacementFor(taken, market, NONE, true)).toEqual({ price: 338n })
  expect(replacementFor(taken, market, { ...NONE, gasPriceCap: 300n }, true)).toBeUndefined()
})
