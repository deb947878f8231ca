import { formatUnits } from 'viem/utils'
import { csvTable, csvText } from '../../../support/csv.ts'
import type { CostReport, CostRow, IncomeRow, PaymasterRow, TokenTotal } from './cost-types.ts'

/** A CSV file holds one table, so the others are asked for by name. */
export const CSV_TABLES = ['costs', 'income', 'paymasters', 'totals'] as const
export type CsvTable = (typeof CSV_TABLES)[number]

/** New columns go last, for readers that count them. */
type Columns<Row> = Record<string, (row: Row) => string | number>

const text = (value: string | undefined): string => csvText(value ?? '')

/** Amounts are in whole tokens, because a spreadsheet rounds a number of more than 15 digits. */
const tokens = (value: string | undefined, token: CostRow['paidToken']): string =>
  // A spreadsheet would take an empty cell for 0.
  value === undefined ? text('unknown') : formatUnits(BigInt(value), token?.decimals ?? 0)

const TOKEN: Columns<Pick<TokenTotal, 'token' | 'tokenAddress'>> = {
  token: ({ token }) => text(token?.symbol ?? 'base units'),
  token_address: ({ tokenAddress }) => text(tokenAddress),
}

const COSTS: Columns<CostRow> = {
  day: ({ day }) => day,
  origin: ({ origin }) => text(origin),
  destination: ({ destination }) => text(destination),
  app: ({ app }) => text(app),
  messages: ({ messages }) => messages,
  paid: ({ paid, paidToken }) => tokens(paid, paidToken),
  paid_token: ({ paidToken }) => text(paidToken?.symbol),
  spent: ({ spent, spentToken }) => tokens(spent, spentToken),
  wasted: ({ wasted, spentToken }) => tokens(wasted, spentToken),
  spent_token: ({ spentToken }) => text(spentToken?.symbol),
  estimated: ({ estimated, spentToken }) => tokens(estimated, spentToken),
}

const PAID: Columns<IncomeRow | PaymasterRow> = {
  chain: ({ chain }) => text(chain),
  paymaster: ({ paymaster }) => text(paymaster),
  payments: ({ payments }) => payments,
  income: ({ income, token }) => tokens(income, token),
  ...TOKEN,
}

const INCOME: Columns<IncomeRow> = {
  day: ({ day }) => day,
  ...PAID,
  partial: ({ isPartial }) => `${isPartial}`,
}

const PAYMASTERS: Columns<PaymasterRow> = {
  ...PAID,
  partial: ({ partialDays }) => `${partialDays.length > 0}`,
  known_from: ({ knownFrom }) =>
    text(knownFrom === undefined ? 'unknown' : new Date(knownFrom).toISOString()),
  unclaimed: ({ unclaimed, token }) => tokens(unclaimed, token),
  beneficiary: ({ beneficiary }) => text(beneficiary ?? 'unknown'),
  beneficiary_is_key: ({ beneficiaryIsKey }) => `${beneficiaryIsKey ?? ''}`,
}

const TOTALS: Columns<TokenTotal> = {
  ...TOKEN,
  chains: ({ chains }) => text(chains.join(' ')),
  income: ({ income, token }) => tokens(income, token),
  income_elsewhere: ({ incomeElsewhere, token }) => tokens(incomeElsewhere, token),
  partial: ({ isPartial }) => `${isPartial}`,
  spent: ({ spent, token }) => tokens(spent, token),
  estimated: ({ estimated, token }) => tokens(estimated, token),
  net: ({ net, token }) => (net === undefined ? '' : tokens(net, token)),
  unclaimed: ({ unclaimed, token }) => tokens(unclaimed, token),
}

function csvOf<Row>(columns: Columns<Row>, rows: readonly Row[]): string {
  const cells = Object.values(columns)
  return csvTable([Object.keys(columns), ...rows.map((row) => cells.map((cell) => cell(row)))])
}

export function costsCsv(report: CostReport, table: CsvTable = 'costs'): string {
  if (table === 'income') return csvOf(INCOME, report.income)
  if (table === 'paymasters') return csvOf(PAYMASTERS, report.paymasters)
  return table === 'totals' ? csvOf(TOTALS, report.totals) : csvOf(COSTS, report.rows)
}
