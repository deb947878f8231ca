import { formatUnits } from 'viem/utils'
import { csvTable, csvText } from '../../../support/csv.ts'
import type { CostRow } from './cost-types.ts'

const HEADINGS = [
  'day',
  'origin',
  'destination',
  'app',
  'messages',
  'paid',
  'paid_token',
  'spent',
  'wasted',
  'spent_token',
  // New columns go last, for readers that count them.
  'estimated',
]

/** Amounts are in whole tokens, because a spreadsheet rounds a number of more than 15 digits. */
export function costsCsv(rows: readonly CostRow[]): string {
  const tokens = (value: string, token: CostRow['paidToken']): string =>
    formatUnits(BigInt(value), token?.decimals ?? 0)
  return csvTable([
    HEADINGS,
    ...rows.map((row) => [
      row.day,
      csvText(row.origin ?? ''),
      csvText(row.destination),
      csvText(row.app),
      row.messages,
      tokens(row.paid, row.paidToken),
      csvText(row.paidToken?.symbol ?? ''),
      tokens(row.spent, row.spentToken),
      tokens(row.wasted, row.spentToken),
      csvText(row.spentToken?.symbol ?? ''),
      tokens(row.estimated, row.spentToken),
    ]),
  ])
}
