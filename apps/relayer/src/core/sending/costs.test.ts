import fc from 'fast-check'
import { expect, test } from 'vitest'
import { bigSum, sum } from '../../support/numbers.ts'
import { record } from '../record.fixture.ts'
import { charged, Transitions } from '../transitions.ts'
import { chargeEntry, costOfChange, NO_TOTALS, splitCost } from './costs.ts'

const transitions = new Transitions(9)
const pay = (subject, wei) => charged(subject, { gas: Math.sign(wei), wei: `${wei}` })
const after = ({ record, state, progress }) => ({ ...record, state, progress, charge: undefined })
const totals = (change) => costOfChange(change, () => 7n)?.totals
const sent = record({ state: 'submitted' })
const ours = transitions.deliveredByUs(pay(sent, 5), { block: 1 })
const beaten = transitions.deliveredByOther(pay(sent, 5), { block: 1 })

test.each([
  [{ wei: '5' }, { spent: 5n }],
  [
    { wei: '5', wasted: true, estimated: true },
    { spent: 5n, wasted: 5n, estimated: 5n },
  ],
  [
    { wei: '-5', wasted: true },
    { spent: -5n, wasted: -5n },
  ],
])('a charge of %j goes to its columns', (share, columns) => {
  expect(chargeEntry(2, sent, share).totals).toEqual({ ...NO_TOTALS, ...columns })
})

test('a message and its payment count once, when our delivery is final', () => {
  const final = transitions.final(after(ours))
  expect(totals(final)).toMatchObject({ messages: 1n, paid: 7n, spent: 0n })
  expect(totals(transitions.final(after(final)))).toBeUndefined()
  expect(totals(transitions.final(after(beaten)))).toBeUndefined()
})

const SEEDED = { seed: 4_008, numRuns: 300 }
const passed = (gas) => ({ gas, failed: false })
const failed = (gas) => ({ gas, failed: true })

test.each([
  ['by simulated gas', [passed(100), passed(300)], 800, [200, 600]],
  ['with the excess on a failure', [passed(100), failed(100), passed(200)], 1_000, [100, 700, 200]],
  ['with nothing on the starved', [failed(0), failed(100), failed(0)], 999, [0, 999, 0]],
  ['evenly when nothing was simulated', [passed(0), passed(0)], 100, [50, 50]],
])('a cost is split %s', (_, items, gasUsed, shares) => {
  const spends = shares.map((gas) => ({ gas, wei: `${gas * 3}` }))
  expect(splitCost(items, gasUsed, BigInt(gasUsed * 3))).toEqual(spends)
})

test('shares are never negative, and add up to the whole', () => {
  const items = fc.array(fc.record({ gas: fc.nat(2_000_000), failed: fc.boolean() }), { minLength: 1 })
  fc.assert(
    fc.property(items, fc.nat(30_000_000), fc.bigInt(0n, 10n ** 24n), (list, gasUsed, cost) => {
      const spends = splitCost(list, gasUsed, cost)
      expect(sum(spends.map(({ gas }) => gas))).toBe(gasUsed)
      expect(bigSum(spends.map(({ wei }) => BigInt(wei)))).toBe(cost)
      expect(spends.filter(({ gas, wei }) => gas < 0 || BigInt(wei) < 0n)).toEqual([])
    }),
    SEEDED,
  )
})
