import fc from 'fast-check'
import { expect, test } from 'vitest'
import { decisive, highestQuorumIndex } from './quorum-index.ts'

const at = (...indices) => indices.map((latestIndex) => ({ latestIndex, weight: 1n }))

test.each([
  [at(4, 4, 4, 4, 4), 3n, 3],
  [at(4, 4, 4, 4, 4, 4, 4), 5n, 3],
  [at(4, 4, 4), 3n, 1],
  [at(4, 4, 4), 1n, 3],
  [at(5, 5, 4, 4, 4), 3n, 3],
])('watching %#', (validators, threshold, count) => {
  expect(decisive(validators, threshold)).toHaveLength(count)
})

test('no quorum can form among the validators that are not watched', () => {
  const validator = fc.record({
    latestIndex: fc.integer({ min: -1, max: 4 }),
    weight: fc.bigInt({ min: 1n, max: 5n }),
  })
  const property = fc.property(
    fc.array(validator, { minLength: 1, maxLength: 9 }),
    fc.bigInt({ min: 1n, max: 20n }),
    (validators, threshold) => {
      const watched = decisive(validators, threshold)
      const later = validators.map((one) => (watched.includes(one) ? one : { ...one, latestIndex: 99 }))
      expect(highestQuorumIndex(later, threshold)).toBe(highestQuorumIndex(validators, threshold))
    },
  )
  fc.assert(property, { seed: 13, numRuns: 500 })
})
