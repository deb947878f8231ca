import fc from 'fast-check'
import { expect, test } from 'vitest'
import { SEEDED } from '../../chain.fixture.ts'
import { highestQuorumIndex } from '../../validators/quorum-index.ts'
import { fewestSigners, totalWeight } from './validator-set.ts'

const subsets = (items) => items.reduce((all, item) => all.flatMap((some) => [some, [...some, item]]), [[]])
const members = fc
  .array(fc.record({ weight: fc.bigInt(0n, 20n), latestIndex: fc.integer({ min: -1, max: 6 }) }), {
    maxLength: 8,
  })
  .map((entries) => entries.map((entry, position) => ({ ...entry, position })))

test('no smaller group of signers reaches the weight, and the set’s order is kept', () => {
  fc.assert(
    fc.property(members, fc.bigInt(1n, 60n), (signers, threshold) => {
      fc.pre(totalWeight(signers) >= threshold)
      const chosen = fewestSigners(signers.toReversed(), threshold)
      const sizes = subsets(signers).flatMap((some) => (totalWeight(some) >= threshold ? [some.length] : []))
      expect(totalWeight(chosen)).toBeGreaterThanOrEqual(threshold)
      expect(chosen).toHaveLength(Math.min(...sizes))
      expect(chosen).toEqual(signers.filter((signer) => chosen.includes(signer)))
    }),
    SEEDED,
  )
})

test('the quorum index is the highest that enough weight has reached', () => {
  fc.assert(
    fc.property(members, fc.bigInt(1n, 60n), (validators, threshold) => {
      const reached = (index) =>
        totalWeight(validators.filter((one) => one.latestIndex >= index)) >= threshold
      expect(highestQuorumIndex(validators, threshold)).toBe([0, 1, 2, 3, 4, 5, 6].findLastIndex(reached))
    }),
    SEEDED,
  )
})
