import { STATES } from '../../core/record.ts'
import { transferText } from '../../core/transfer-text.ts'
import type { MessageSummary } from '../../engine/explain/explanation.ts'
import { systemClock } from '../../support/clock.ts'
import { Exit } from '../../support/exit.ts'
import { duration } from '../../support/format.ts'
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
import { route, table } from '../terminal/format.ts'
import { note } from '../terminal/output.ts'

function messagesLines(messages: readonly MessageSummary[], now: number): string[] {
  const rows = messages.map(({ id, origin, destination, seenAt, state, reason = '', transfer }) => [
    id,
    route(origin, destination),
    duration(now - seenAt),
    state,
    reason,
    transfer ? transferText(transfer) : '',
  ])
  const hasTransfers = messages.some(({ transfer }) => transfer)
  return table([['MESSAGE', 'ROUTE', 'AGE', 'STATE', 'REASON', hasTransfers ? 'TRANSFER' : ''], ...rows])
}

const LIMIT = 50

const USAGE = `Usage: ferry messages [options]

Lists a running relayer’s messages, newest first.

  --state <list>         Any of ${STATES.join(',')}.
${FILTERS_HELP}
  --limit <count>        Default: ${LIMIT}.
${URL_HELP}
  --json                 Print JSON.

${TOKEN_HELP}
Exit codes: 0 listed, 1 a problem was found, 2 bad usage, 5 no relayer answers.`

export const main = command(
  { name: 'messages', options: ['url', 'state', 'limit', ...FILTERS] },
  USAGE,
  async (args) => {
    const limit = args.integer('limit', 1) ?? LIMIT
    const filters = filtersOf(args)
    const list = await (await clientOf(args)).messages({ ...filters, state: args.text('state') }, limit)
    report(args, list, () =>
      list.messages.length > 0
        ? messagesLines(list.messages, systemClock.now())
        : ['No message matches.', accountHint(filters), list.horizon?.detail].filter(
            (line) => line !== undefined,
          ),
    )
    if (list.more) note('There may be more: raise --limit, or add a filter.')
    return Exit.ok
  },
)
