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

test('income that is partial, someone else’s or unread says so', () => {
  const paymaster = {
    chain: 'alpha',
    paymaster: '0xa',
    token: ETH,
    payments: 2,
    income: '4',
    problem: 'It is down',
  }
  const known = { knownFrom: Date.parse('2026-01-31T09:30Z'), partialDays: ['2026-01-31'] }
  const total = { token: ETH, chains: ['alpha', 'beta'], income: '4', incomeElsewhere: '4', isPartial: true }
  const report = CostReport.parse({
    ...{ from: '2026-01-31', to: '2026-01-31', rows: [], paymasters: [{ ...paymaster, ...known }] },
    totals: [{ ...total, spent: '6', estimated: '1', net: '-2' }],
  })
  expect(costsLines(report).slice(2)).toEqual([
    'CHAIN  PAYMASTER  BENEFICIARY  PAYMENTS  INCOME               UNCLAIMED',
    'alpha  0xa        unknown      2         0.004 ETH (partial)  unknown',
    '',
    'Totals from 2026-01-31 to 2026-01-31:',
    'TOKEN  CHAINS       INCOME               SPENT      NET                   UNCLAIMED',
    'ETH    alpha, beta  0.004 ETH (partial)  0.006 ETH  -0.002 ETH (partial)  unknown',
    '',
    'alpha: Its income is known only from 2026-01-31 09:30 UTC.',
    'alpha: A balance is unknown. It is down.',
    expect.stringMatching(/^0.004 ETH of the income may not be yours, .* the net is -0.006 ETH.$/),
    '0.001 ETH of the spending is an estimate, so the net may be higher.',
  ])
})
