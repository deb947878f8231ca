import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Urgency } from '../../../../core/record.ts'
import { sum } from '../../../../support/numbers.ts'
import { groupsOf } from './grouping.ts'

const SEEDED = { seed: 4_009, numRuns: 100 }
const record = ({ urgency = Urgency.fresh, bytes = 100, alone = false, call = {} } = {}) => ({
  urgency,
  bytes,
  isLone: alone || Object.keys(call).length > 0,
  progress: { alone, call: { data: `0x${'00'.repeat(bytes)}`, ...call } },
})
const many = (count, options) => Array.from({ length: count }, () => record(options))
const sizes = (groups) => groups.map(({ length }) => length)

test('each message is in one group, within the limits, and retries come last and apart', () => {
  const options = fc.record({
    urgency: fc.constantFrom(...Object.values(Urgency)),
    bytes: fc.constantFrom(100, 40_000, 100_000),
    alone: fc.constantFrom(false, false, false, true),
    call: fc.constantFrom({}, {}, {}, {}, { from: '0x01' }, { value: '1' }, { minGas: 1 }),
  })
  fc.assert(
    fc.property(
      fc.array(options, { maxLength: 16, size: 'max' }),
      fc.integer({ min: 1, max: 6 }),
      (list, maxSize) => {
        const records = list.map(record)
        const groups = groupsOf(records, maxSize)
        expect([groups.flat().length, new Set(groups.flat()).size]).toEqual([list.length, list.length])
        const isRetry = ({ urgency }) => urgency === Urgency.retry
        for (const group of groups.filter(({ length }) => length > 1)) {
          expect(group.length).toBeLessThanOrEqual(maxSize)
          expect(sum(group.map(({ bytes }) => bytes))).toBeLessThan(95_000)
          expect(group.some(({ isLone }) => isLone)).toBe(false)
          expect(new Set(group.map(isRetry)).size).toBe(1)
        }
        const order = groups.flat().map(isRetry)
        expect(order).toEqual(order.toSorted())
      },
    ),
    SEEDED,
  )
})

test('batches are of even size', () => {
  expect(sizes(groupsOf(many(33), 32))).toEqual([17, 16])
})

test('only old failures are rationed', () => {
  expect(groupsOf(many(40, { alone: true }), 32)).toHaveLength(40)
  expect(groupsOf(many(40, { alone: true, urgency: Urgency.retry }), 32)).toHaveLength(16)
})
