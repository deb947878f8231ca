import { expect, test } from 'vitest'
import { CostReport } from '../../server/api/v1/cost-types.ts'
import { costsLines } from './costs.ts'

const ETH = { symbol: 'ETH', decimals: 3 }
const row = (app, fields) => ({
  ...{ day: '2026-01-31', origin: 'alpha', destination: 'beta', app, messages: 6 },
  ...{ paid: '10', spent: '6', wasted: '0', paidToken: ETH, spentToken: ETH },
  ...fields,
})
const linesOf = (...rows) => costsLines(CostReport.parse({ from: '2026-01-31', to: '2026-01-31', rows }))

test('an estimate is marked in its row and in its chain’s total', () => {
  expect(linesOf(row('one', { estimated: '3' }), row('two', { estimated: '0' }))).toEqual([
    'DAY         ROUTE          APP  MESSAGES  PAID      SPENT      WASTED  ESTIMATED',
    '2026-01-31  alpha -> beta  one  6         0.01 ETH  0.006 ETH  0 ETH   0.003 ETH',
    '2026-01-31  alpha -> beta  two  6         0.01 ETH  0.006 ETH  0 ETH',
    '',
    'beta: 12 messages for 0.012 ETH, of which 0 ETH was wasted. 0.003 ETH of the total is an estimate.',
  ])
})

test('proved costs, and those of an older relayer that marks none, have no such column', () => {
  expect(linesOf(row('one', { estimated: '0' }), row('two', {}))).toEqual([
    'DAY         ROUTE          APP  MESSAGES  PAID      SPENT      WASTED',
    '2026-01-31  alpha -> beta  one  6         0.01 ETH  0.006 ETH  0 ETH',
    '2026-01-31  alpha -> beta  two  6         0.01 ETH  0.006 ETH  0 ETH',
    '',
    'beta: 12 messages for 0.012 ETH, of which 0 ETH was wasted.',
  ])
})
