import fc from 'fast-check'
import { expect, test } from 'vitest'
import { batchEstimate, batchGasTarget, calldataGas, gasCeiling, gasLimitFor } from './gas-limits.ts'

const SEEDED = { seed: 4_007, numRuns: 300 }
const limits = (transactionOverrides = {}, rest = {}) => ({
  technicalStack: 'other',
  transactionOverrides,
  ...rest,
})

test('calldata costs 4 for a zero byte and 16 for any other', () => {
  fc.assert(
    fc.property(fc.array(fc.constantFrom(0, 1, 16, 255)), (bytes) => {
      const gas = bytes.reduce((total, byte) => total + (byte === 0 ? 4 : 16), 0)
      expect(calldataGas(`0x${Buffer.from(bytes).toString('hex')}`)).toBe(gas)
    }),
    SEEDED,
  )
})

test.each([
  [100_000, limits(), 175_000],
  [100_000, limits({ gasLimit: 500_000n }), 500_000],
  [100_000, limits({ gasLimit: 500_000n, gasLimitCap: 120_000n }), 120_000],
  [1_000_000, limits({}, { technicalStack: 'arbitrumnitro' }), 1_175_000],
  [16_750_000, limits(), 2 ** 24],
  [20_000_000, limits(), 20_075_000],
])('limit %# for an estimate follows the overrides and the chain', (estimate, chain, limit) => {
  expect(gasLimitFor(estimate, 30_000_000, chain)).toBe(limit)
})

test('a limit covers any estimate under the ceiling, and a batch is aimed below it', () => {
  const gas = fc.integer({ min: 21_000, max: 60_000_000 })
  const maybe = fc.option(gas.map(BigInt), { nil: undefined })
  const size = fc.constantFrom(undefined, 50)
  fc.assert(
    fc.property(gas, gas, maybe, maybe, size, (wanted, block, gasLimit, gasLimitCap, maxBatchSize) => {
      const chain = limits({ gasLimit, gasLimitCap }, { maxBatchSize })
      const ceiling = gasCeiling(block, chain)
      const estimate = Math.min(wanted, ceiling)
      const limit = gasLimitFor(estimate, block, chain)
      expect(limit).toBeGreaterThanOrEqual(estimate)
      expect(limit).toBeLessThanOrEqual(Math.min(block, Number(gasLimitCap ?? block)))
      expect(batchGasTarget(block, chain)).toBeLessThan(ceiling)
    }),
    SEEDED,
  )
})

test("a batch's estimate leaves room for held-back gas, and for the floor on calldata", () => {
  expect(batchEstimate('0x', [50_000, 900_000])).toBeGreaterThan(21_000 + 50_000 + 900_000 * (64 / 63) ** 4)
  expect(batchEstimate(`0x${'ff'.repeat(50_000)}`, [1_000])).toBe(21_000 + 40 * 50_000)
})
