import { costsCsv } from '../../../server/api/v1/costs-csv.ts'
import { Exit } from '../../../support/exit.ts'
import { clientOf, TOKEN_HELP, URL_HELP } from '../../client/with-relayer.ts'
import { command, report } from '../../command.ts'
import { costsLines } from './lines.ts'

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
