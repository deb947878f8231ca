import type { CostReport, CostRow } from '../../server/api/v1/cost-types.ts'
import { costsCsv } from '../../server/api/v1/costs-csv.ts'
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

const USAGE = `Usage: ferry costs [options]

Shows a running relayer’s messages, payments and spending, by UTC day, route and app.

  --from <day>           The first day, as in 2026-01-31. Default: 30 days in all.
  --to <day>             The last day. Default: today.
  --csv                  Print CSV, with amounts in whole tokens.
${URL_HELP}
  --json                 Print JSON.

${TOKEN_HELP}
Exit codes: 0 done, 1 a problem was found, 2 bad usage, 5 no relayer answers.`

export const main = command(
  { name: 'costs', switches: ['csv'], options: ['url', 'from', 'to'] },
  USAGE,
  async (args) => {
    if (args.has('csv') && args.has('json')) throw args.misuse('Give either --csv or --json.')
    const costs = await (await clientOf(args)).costs({ from: args.text('from'), to: args.text('to') })
    // `print` would escape the carriage returns that end CSV lines.
    if (args.has('csv')) process.stdout.write(costsCsv(costs.rows))
    else report(args, costs, () => costsLines(costs))
    return Exit.ok
  },
)
