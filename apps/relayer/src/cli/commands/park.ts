import { STATES } from '../../core/record.ts'
import { LIMITS } from '../../server/api/limits.ts'
import type { ActionResult } from '../../server/api/v1/types.ts'
import { Exit } from '../../support/exit.ts'
import { counted } from '../../support/format.ts'
import type { Selection } from '../client/relayer-client.ts'
import {
  accountHint,
  clientOf,
  FILTERS,
  FILTERS_HELP,
  filtersOf,
  MATCHING_LIST_HELP,
  matchingListOf,
  TOKEN_HELP,
  URL_HELP,
} from '../client/with-relayer.ts'
import { command, type Main, report } from '../command.ts'
import type { Arguments } from '../terminal/arguments.ts'
import { note } from '../terminal/output.ts'

const ACTIONS = {
  park: {
    done: 'Parked',
    purpose: `Has a running relayer hold messages until ferry unpark. --all, the filters and a matching list select
among those that it has indexed and not delivered. To stop later ones too, use ferry deny.`,
    note: 'Shown on each message, and in the audit log.',
  },
  unpark: {
    done: 'Unparked',
    purpose: `Has a running relayer release parked messages, with their retries reset. --all, the filters and a
matching list select among those that are parked.`,
    note: 'Shown in the audit log.',
  },
}

type Name = keyof typeof ACTIONS

function selectionOf(args: Arguments): Selection {
  const isFiltered = ['all', 'state', ...FILTERS].some((name) => args.has(name))
  const matchingList = matchingListOf(args)
  if ([args.hashes.length > 0, isFiltered, matchingList].filter(Boolean).length !== 1)
    throw args.misuse('Give either message ids, or --all or filters, or --matching-list.')
  if (matchingList) return { matchingList }
  if (isFiltered) return { filter: { ...filtersOf(args), state: args.text('state') } }
  return { ids: [...new Set(args.hashes)] }
}

function resultLines(name: Name, { matched, changed, refused }: ActionResult, args: Arguments): string[] {
  if (matched === 0 && refused.length === 0)
    return ['No message matches.', accountHint(filtersOf(args))].filter((line) => line !== undefined)
  const messages = counted(changed, 'message')
  return [
    ...refused.map(({ id, message }) => `${id}  ${message}`),
    args.has('preview') ? `It would ${name} ${messages}.` : `${ACTIONS[name].done} ${messages}.`,
  ]
}

function parkCommand(name: Name): Main {
  const usage = `Usage: ferry ${name} <message id ... | --all | filters | --matching-list <json>> [options]

${ACTIONS[name].purpose}

  --all
  --state <list>         Select among these instead: any of ${STATES.join(',')}.
${FILTERS_HELP}
${MATCHING_LIST_HELP}
  --note <text>          ${ACTIONS[name].note}
  --preview              Only count, and change nothing.
${URL_HELP}
  --json                 Print JSON.

${TOKEN_HELP}
Exit codes: 0 done, 1 one was refused, 2 bad usage, 3 not found, 5 no relayer answers.`

  const syntax = {
    name,
    switches: ['all', 'preview'],
    options: ['url', 'state', 'matching-list', 'note', ...FILTERS],
    hashes: { what: 'a message id', min: 0, max: Number.POSITIVE_INFINITY },
  }
  return command(syntax, usage, async (args) => {
    const selection = selectionOf(args)
    const options = { note: args.text('note'), preview: args.has('preview') || undefined }
    const result = await (await clientOf(args)).act(name, selection, options)
    report(args, result, () => resultLines(name, result, args))
    if (result.matched - result.changed > result.refused.length)
      note(`Only the first ${LIMITS.items} refusals are listed.`)
    if (result.matched < ('ids' in selection ? selection.ids.length : 1)) return Exit.notFound
    // A selected message that was sent before it could be parked is one that the operator meant to stop.
    const mustChangeAll = name === 'park' || 'ids' in selection
    return mustChangeAll && result.refused.length > 0 ? Exit.problem : Exit.ok
  })
}

export const park = parkCommand('park')
export const unpark = parkCommand('unpark')
