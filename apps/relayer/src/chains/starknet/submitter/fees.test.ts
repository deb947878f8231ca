import fc from 'fast-check'
import { expect, test } from 'vitest'
import { boundsFor, costOf, isBelow, offerAt, offeredPrice, replacementFor } from './fees.ts'
import { invokeOf } from './invoke.ts'
import { costOfReceipt } from './nonces.ts'

const SETTINGS = { tip: 0n, gasPriceCap: undefined, gasPriceCapMultiplier: 3, gasLimitCap: 1e9 }
const MARKET = { l1_gas: 1_000n, l2_gas: 3_200n, l1_data_gas: 10n }
const USED = { l1_gas: 0n, l2_gas: 79_000_000n, l1_data_gas: 272n }
const price = fc.bigInt(0n, 10n ** 12n)
const market = fc.record({ l1_gas: price, l2_gas: price, l1_data_gas: price })

test('bounds have a margin on amounts and prices, within the caps', () => {
  const bounds = boundsFor(USED, MARKET, { ...SETTINGS, tip: 7n })
  expect(bounds).toEqual({
    amounts: { l1_gas: 0n, l2_gas: 100_000_000n, l1_data_gas: 500n },
    prices: { l1_gas: 1_500n, l2_gas: 4_800n, l1_data_gas: 15n },
    tip: 7n,
  })
  expect(costOf(bounds)).toBe(100_000_000n * 4_807n + 500n * 15n)
  const capped = boundsFor(USED, MARKET, { ...SETTINGS, tip: 900n, gasPriceCap: 3_300n, gasLimitCap: 9e7 })
  expect([capped.amounts.l2_gas, capped.prices.l2_gas, capped.tip]).toEqual([90_000_000n, 3_200n, 100n])
})

test('a replacement raises the tip and the L2 price by a tenth, covers the market and keeps to the cap', () => {
  const cap = fc.option(fc.bigInt(1n, 10n ** 13n), { nil: undefined })
  let replaced = 0
  fc.assert(
    fc.property(market, price, market, cap, fc.boolean(), (prices, tip, now, gasPriceCap, insist) => {
      const offer = replacementFor({ prices, tip }, now, { ...SETTINGS, gasPriceCap }, insist)
      if (!offer) return void expect(insist && gasPriceCap === undefined).toBe(false)
      replaced++
      expect(offer.tip * 10n).toBeGreaterThan(tip * 11n)
      expect(offer.prices.l2_gas * 10n).toBeGreaterThan(prices.l2_gas * 11n)
      expect(isBelow(offer, now)).toBe(false)
      expect(offeredPrice(offer)).toBeLessThanOrEqual(gasPriceCap ?? offeredPrice(offer))
    }),
    { seed: 20_250_902, numRuns: 300 },
  )
  expect(replaced).toBeGreaterThan(100)
})

test('repricing gives a real tip at once, and stops at the multiplier unless it must go on', () => {
  const offers = [offerAt(MARKET, SETTINGS)]
  for (let next = offers[0]; next; next = replacementFor(next, MARKET, SETTINGS, false)) offers.push(next)
  const last = offers.at(-1)
  expect(offers[2].tip).toBe(100n)
  expect(offeredPrice(last)).toBeGreaterThan(13_000n)
  expect(offeredPrice(last)).toBeLessThanOrEqual(3n * 4_800n)
  expect(replacementFor(last, MARKET, SETTINGS, true)).toBeDefined()
})

test.each([
  [400n, { cost: 400n, proved: true }],
  [undefined, { cost: 1_000n, proved: false }],
  [0n, { cost: 1_000n, proved: false }],
  [1_001n, { cost: 1_000n, proved: false }],
])('a receipt’s fee of %s counts only if the bounds allow it', (fee, expected) => {
  const invoke = invokeOf('0x1', 0, [], boundsFor(USED, MARKET, SETTINGS))
  expect(costOfReceipt({ maxCost: '1000', invoke }, { fee, l2Gas: 5 })).toEqual({ ...expected, gasUsed: 5 })
})
