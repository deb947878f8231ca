import type { ActionResult } from '../../server/api/v1/types.ts'
import { Exit } from '../../support/exit.ts'
import { counted } from '../../support/format.ts'
import type { Filters } from '../client/relayer-client.ts'
import {
  accountHint,
  clientOf,
  FILTERS,
  FILTERS_HELP,
  filtersOf,
  TOKEN_HELP,
  URL_HELP,
} from '../client/with-relayer.ts'
import { command, report } from '../command.ts'

function retryLines({ matched, changed, refused }: ActionResult, filters: Filters): string[] {
  if (matched === 0 && refused.length === 0)
    return ['No message matches.', accountHint(filters)].filter((line) => line !== undefined)
  return [
    ...refused.map(({ id, message }) => `${id}  ${message}`),
    `Retrying ${counted(changed, 'message')}.`,
  ]
}

const USAGE = `Usage: ferry retry <message id ... | --all | filters> [options]

Has a running relayer try messages again now. --all and the filters select among those that wait.

  --all
${FILTERS_HELP}
  --unpark               Release parked messages instead, as ferry unpark does.
${URL_HELP}
  --json                 Print JSON.

${TOKEN_HELP}
Exit codes: 0 retried, 1 one was refused, 2 bad usage, 3 not found, 5 no relayer answers.`

const syntax = {
  name: 'retry',
  switches: ['all', 'unpark'],
  options: ['url', ...FILTERS],
  hashes: { what: 'a message id', min: 0, max: Number.POSITIVE_INFINITY },
}

export const main = command(syntax, USAGE, async (args) => {
  const selects = ['all', ...FILTERS].some((name) => args.has(name))
  if (selects === args.hashes.length > 0) throw args.misuse('Give either message ids, or --all or filters.')
  const client = await clientOf(args)
  const unpark = args.has('unpark')
  const filters = { ...filtersOf(args), state: unpark ? 'parked' : 'waiting' }
  const ids = selects
    ? (await client.messages(filters, Number.POSITIVE_INFINITY)).messages.map(({ id }) => id)
    : args.hashes
  const result = await client.act(unpark ? 'unpark' : 'retry', { ids })
  report(args, result, () => retryLines(result, filters))
  if (result.matched < new Set(ids).size || ids.length === 0) return Exit.notFound
  // A selected message may move on by itself meanwhile, which is no failure.
  return result.refused.length > 0 && !selects ? Exit.problem : Exit.ok
})
