import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Urgency } from '../../core/record.ts'
import { groupsOf, PlanQueue } from './plan-queue.ts'

const SEEDED = { seed: 4_009, numRuns: 100 }
let made = 0
const record = ({
  urgency = Urgency.fresh,
  alone = false,
  call = {},
  sender = 's',
  recipient = 'r',
} = {}) => ({
  message: { id: `${made++}`, sender, recipient },
  urgency,
  isLone: alone || Object.keys(call).length > 0,
  progress: { alone, call: { data: '0x', ...call } },
})
const many = (count, options) => Array.from({ length: count }, () => record(options))
const sizes = (groups) => groups.map(({ length }) => length)

test('each message is in one group, within the limits, and retries come last and apart', () => {
  const options = fc.record({
    urgency: fc.constantFrom(...Object.values(Urgency)),
    alone: fc.constantFrom(false, false, false, true),
    call: fc.constantFrom({}, {}, {}, {}, { from: '0x01' }, { value: '1' }, { minGas: 1 }),
  })
  fc.assert(
    fc.property(
      fc.array(options, { maxLength: 16, size: 'max' }),
      fc.integer({ min: 1, max: 6 }),
      (list, maxSize) => {
        const records = list.map(record).sort((a, b) => a.urgency - b.urgency)
        const groups = groupsOf(records, maxSize)
        expect([groups.flat().length, new Set(groups.flat()).size]).toEqual([list.length, list.length])
        const isRetry = ({ urgency }) => urgency === Urgency.retry
        for (const group of groups.filter(({ length }) => length > 1)) {
          expect(group.length).toBeLessThanOrEqual(maxSize)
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

test('a pass starts only so many simulations', () => {
  expect(groupsOf(many(40, { alone: true }), 32)).toHaveLength(32)
  expect(groupsOf(many(1_000), 32)).toHaveLength(8)
})

test.each([
  ['to one recipient', () => ({}), { recipient: 'other' }],
  ['from one sender', (at) => ({ recipient: `${at}` }), { sender: 'other' }],
])('a flood %s shares no batch with another message', (_, flooding, honest) => {
  const flood = Array.from({ length: 8 }, (_, at) => record(flooding(at)))
  expect(sizes(groupsOf(flood.toSpliced(2, 0, record(honest)), 4))).toEqual([4, 1, 4])
})

test('a recipient gets few simulations at once until one of its calls has passed', () => {
  const orders = []
  const planner = { plan: (group, order) => new Promise(() => orders.push({ group, order })) }
  const queue = new PlanQueue(planner, { clock: { uptime: () => 0 } }, () => {})
  const start = (groups, options) => {
    for (let count = 0; count < groups; count++)
      queue.start({ group: many(4, options), lane: { pending: [] } })
    return orders.length
  }
  expect([start(8), start(1, { recipient: 'other' })]).toEqual([2, 3])
  const [{ group, order }] = orders
  order.accept({ items: [{ record: group[0] }] })
  expect(start(8)).toBe(11)
  order.reject({ record: group[1] })
  expect(start(8)).toBe(11)
})
