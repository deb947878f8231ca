import type { CostReport, CostRow } from '../../server/api/v1/cost-types.ts'
import { CSV_TABLES, costsCsv } from '../../server/api/v1/costs-csv.ts'
import { incomeNotes } from '../../server/api/v1/income-notes.ts'
import { groupBy } from '../../support/collections.ts'
import { Exit } from '../../support/exit.ts'
import { amount, counted } from '../../support/format.ts'
import { bigSum, sum } from '../../support/numbers.ts'
import { clientOf, TOKEN_HELP, URL_HELP } from '../client/with-relayer.ts'
import { command, report } from '../command.ts'
import { route, table } from '../terminal/format.ts'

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

function spendingLines({ from, to, rows }: CostReport): string[] {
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

const known = (value: string | undefined, token: CostRow['paidToken'], isPartial = false): string =>
  value === undefined ? 'unknown' : `${shown(value, token)}${isPartial ? ' (partial)' : ''}`

function incomeLines(report: CostReport): string[] {
  const paymasters = report.paymasters.map((row) => [
    row.chain,
    row.paymaster,
    `${row.beneficiary ?? 'unknown'}${row.beneficiaryIsKey ? ' (Ferry’s key)' : ''}`,
    `${row.payments}`,
    known(row.income, row.token, row.partialDays.length > 0),
    known(row.unclaimed, row.token),
    row.tokenAddress ?? '',
  ])
  const totals = report.totals.map(
    ({ token, tokenAddress, chains, income, spent, net, unclaimed, isPartial }) => [
      [token?.symbol, tokenAddress].filter(Boolean).join(' ') || 'unknown',
      chains.join(', '),
      known(income, token, isPartial),
      shown(spent, token),
      net === undefined ? '' : known(net, token, isPartial),
      known(unclaimed, token),
    ],
  )
  const feeToken = report.paymasters.some(({ tokenAddress }) => tokenAddress) ? 'FEE TOKEN' : ''
  const notes = incomeNotes(report, shown)
  return [
    ...table([
      ['CHAIN', 'PAYMASTER', 'BENEFICIARY', 'PAYMENTS', 'INCOME', 'UNCLAIMED', feeToken],
      ...paymasters,
    ]),
    '',
    `Totals from ${report.from} to ${report.to}:`,
    ...table([['TOKEN', 'CHAINS', 'INCOME', 'SPENT', 'NET', 'UNCLAIMED'], ...totals]),
    ...(notes.length > 0 ? ['', ...notes] : []),
  ]
}

export const costsLines = (report: CostReport): string[] => [
  ...spendingLines(report),
  ...(report.paymasters.length > 0 ? ['', ...incomeLines(report)] : []),
]

const USAGE = `Usage: ferry costs [options]

Shows a running relayer’s messages, payments and spending, by UTC day, route and app. Then it shows
each paymaster’s income and unclaimed balance, and the period’s totals by token.

  --month <month>        A calendar month, as in 2026-01.
  --from <day>           The first day, as in 2026-01-31. Default: 30 days in all.
  --to <day>             The last day. Default: today.
  --csv                  Print CSV, with amounts in whole tokens.
  --table <name>         Which one, with --csv: ${CSV_TABLES.join(', ')}. Default: costs.
${URL_HELP}
  --json                 Print JSON.

${TOKEN_HELP}
Exit codes: 0 done, 1 a problem was found, 2 bad usage, 5 no relayer answers.`

export const main = command(
  { name: 'costs', switches: ['csv'], options: ['url', 'month', 'from', 'to', 'table'] },
  USAGE,
  async (args) => {
    if (args.has('csv') && args.has('json')) throw args.misuse('Give either --csv or --json.')
    const csvTable = args.parsed('table', `one of ${CSV_TABLES.join(', ')}`, (text) =>
      CSV_TABLES.find((name) => name === text),
    )
    if (csvTable && !args.has('csv')) throw args.misuse('--table needs --csv.')
    const period = { month: args.text('month'), from: args.text('from'), to: args.text('to') }
    const costs = await (await clientOf(args)).costs(period)
    // `print` would escape the carriage returns that end CSV lines.
    if (args.has('csv')) process.stdout.write(costsCsv(costs, csvTable))
    else report(args, costs, () => costsLines(costs))
    return Exit.ok
  },
)
