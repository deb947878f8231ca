import fc from 'fast-check'
import { expect, test } from 'vitest'
import { incrementsOf, sumsIn } from './sums.ts'

test('sums of any size and sign are exact, under any row name, and each increment fits Redis', () => {
  const amounts = fc.array(fc.bigInt(-(2n ** 255n), 2n ** 255n), { minLength: 1 })
  fc.assert(
    fc.property(amounts, fc.string({ unit: fc.constantFrom('|', 'a', '1') }), (list, row) => {
      const hash = {}
      for (const [field, by] of list.flatMap((spent) => incrementsOf(row, { spent }))) {
        expect(Math.abs(Number(by))).toBeLessThan(1e12)
        hash[field] = `${BigInt(hash[field] ?? 0) + BigInt(by)}`
      }
      expect(sumsIn(hash, { spent: 0n }).get(row)?.spent ?? 0n).toBe(list.reduce((a, b) => a + b))
    }),
    { seed: 1 },
  )
})
