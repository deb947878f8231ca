import { expect, test } from 'vitest'
import { tokenTotals } from './income-totals.ts'

const eth = (decimals) => ({ symbol: 'ETH', decimals })
const ASSETS = new Map(Object.entries({ base: 'main', eclipse: 'main', sepolia: 'test' }))
const paymaster = (chain, income, fields = {}) => ({
  ...{ chain, income, token: eth(18), unclaimed: '1', beneficiaryIsKey: true, partialDays: [] },
  ...fields,
})
const cost = (destination, spent, fields = {}) => ({
  destination,
  spent,
  estimated: '0',
  spentToken: eth(18),
  ...fields,
})

test('one token with two sizes of unit is netted in the smaller, and an estimate stays marked', () => {
  const costs = [cost('eclipse', '3', { spentToken: eth(9), estimated: '2' })]
  expect(tokenTotals(costs, [paymaster('base', '1000000000')], ASSETS)).toMatchObject([
    { token: eth(18), chains: ['base', 'eclipse'], net: '-2000000000', estimated: '2000000000' },
  ])
})

test('a test token and a fee token are netted against nothing else', () => {
  const paymasters = [paymaster('sepolia', '9'), paymaster('base', '8', { tokenAddress: '0x01' })]
  expect(
    tokenTotals([cost('base', '5')], paymasters, ASSETS).map(({ income, spent, net }) => [
      income,
      spent,
      net,
    ]),
  ).toEqual([
    ['9', '0', undefined],
    ['8', '0', undefined],
    ['0', '5', undefined],
  ])
})

test('what is unknown, partial or paid to someone else shows in the total', () => {
  const unknown = paymaster('eclipse', undefined, { unclaimed: undefined, partialDays: ['2026-01-01'] })
  const paymasters = [paymaster('base', '7'), paymaster('base', '4', { beneficiaryIsKey: false }), unknown]
  expect(tokenTotals([], paymasters, ASSETS)).toMatchObject([
    { income: '11', incomeElsewhere: '4', isPartial: true, unclaimed: undefined },
  ])
  const [total] = tokenTotals([cost('base', '5')], [unknown], ASSETS)
  expect([total.income, total.net]).toEqual([undefined, undefined])
})
