import type { CostReport, CostRow } from '../../../server/api/v1/cost-types.ts'
import { groupBy } from '../../../support/collections.ts'
import { amount, counted } from '../../../support/format.ts'
import { bigSum, sum } from '../../../support/numbers.ts'
import { route, table } from '../../terminal/format.ts'

const shown = (value: string | bigint, token: CostRow['paidToken']): string =>
  token ? amount(BigInt(value), token) : `${value}`

const hasEstimate = ({ estimated }: CostRow): boolean => estimated !== '0'

function totalLine(destination: string, rows: readonly CostRow[]): string {
  const total = (column: 'spent' | 'wasted' | 'estimated'): string =>
    shown(bigSum(rows.map((row) => BigInt(row[column]))), rows[0]?.spentToken)
  const messages = counted(sum(rows.map((row) => row.messages)), 'message')
  const line = `${destination}: ${messages} for ${total('spent')}, of which ${total('wasted')} was wasted.`
  return rows.some(hasEstimate) ? `${line} ${total('estimated')} of the total is an estimate.` : line
}

export function costsLines({ from, to, rows }: CostReport): string[] {
  if (rows.length === 0) return [`Nothing was delivered or spent from ${from} to ${to}.`]
  const cells = rows.map(
    ({ day, origin, destination, app, messages, paid, paidToken, spent, wasted, estimated, spentToken }) => [
      day,
      origin === undefined ? `no-ops on ${destination}` : route(origin, destination),
      app,
      `${messages}`,
      origin === undefined ? '' : shown(paid, paidToken),
      shown(spent, spentToken),
      shown(wasted, spentToken),
      estimated === '0' ? '' : shown(estimated, spentToken),
    ],
  )
  const totals = [...groupBy(rows, ({ destination }) => destination)].map(([name, own]) =>
    totalLine(name, own),
  )
  const headings = [
    'DAY',
    'ROUTE',
    'APP',
    'MESSAGES',
    'PAID',
    'SPENT',
    'WASTED',
    rows.some(hasEstimate) ? 'ESTIMATED' : '',
  ]
  return [...table([headings, ...cells]), '', ...totals]
}
