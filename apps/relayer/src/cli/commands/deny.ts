import { normalise, printable } from '../../config/spelling.ts'
import type { DenyRuleReply } from '../../server/api/v1/types.ts'
import { Exit } from '../../support/exit.ts'
import type { RelayerClient } from '../client/relayer-client.ts'
import { clientOf, MATCHING_LIST_HELP, matchingListOf, TOKEN_HELP, URL_HELP } from '../client/with-relayer.ts'
import { command, report } from '../command.ts'
import type { Arguments } from '../terminal/arguments.ts'
import { labelled, moment } from '../terminal/format.ts'

const USAGE = `Usage: ferry deny add <fields | --matching-list <json>> [--note <text>] [options]
       ferry deny list [options]
       ferry deny remove <rule id> [options]

Has a running relayer skip every message that matches a rule, now or later. Removing the rule releases them.
A message must match each field that is given. All but --body-regex take a comma list.

  --origin <chain>       A name or a domain id.
  --destination <chain>
  --sender <address>     The contracts at a message’s ends. A transfer’s are its routers, not its wallets.
  --recipient <address>
  --message <id>
  --body-regex <pattern> Runs on the body in lowercase hex.
${MATCHING_LIST_HELP}
  --note <text>          Shown with the rule, and in the audit log.
${URL_HELP}
  --json                 Print JSON.

${TOKEN_HELP}
Exit codes: 0 done, 1 a problem was found, 2 bad usage, 3 no such rule, 5 no relayer answers.`

const FIELDS = ['origin', 'destination', 'sender', 'recipient', 'message', 'body-regex']
const RULE_OPTIONS = [...FIELDS, 'matching-list', 'note']

const ruleLines = ({ id, createdAt, note, matchingList }: DenyRuleReply): string[] => [
  ...labelled('Rule', `${id}, added ${moment(createdAt)}`),
  ...labelled('Note', note),
  ...labelled('Matches', ...matchingList.map((rule) => JSON.stringify(rule))),
]

const listOf = (args: Arguments, flag: string): string[] | undefined =>
  args
    .text(flag)
    ?.split(',')
    .map((item) => item.trim())

/** A matching list knows a chain only by its domain id. */
async function domainsOf(
  args: Arguments,
  flag: string,
  client: RelayerClient,
): Promise<number[] | undefined> {
  const names = listOf(args, flag)
  const isDomain = (name: string): boolean => /^\d+$/.test(name)
  if (!names || names.every(isDomain)) return names?.map(Number)
  const { chains } = await client.status()
  return names.map((name) => {
    if (isDomain(name)) return Number(name)
    const chain = chains.find((one) => normalise(one.name) === normalise(name))
    if (chain) return chain.domain
    const known = chains.map((one) => one.name).join(', ')
    throw args.misuse(`--${flag} must be a domain id or one of ${known}, and "${printable(name)}" is not.`)
  })
}

async function add(args: Arguments): Promise<void> {
  const given = matchingListOf(args)
  if (FIELDS.some((flag) => args.has(flag)) === (given !== undefined))
    throw args.misuse('Give either fields, such as --sender, or --matching-list.')
  // An unset shell variable must not make a rule that matches every message.
  const empty = FIELDS.find((flag) => args.text(flag)?.trim() === '')
  if (empty) throw args.misuse(`--${empty} needs a value.`)
  const client = await clientOf(args)
  const matchingList = given ?? [
    {
      originDomain: await domainsOf(args, 'origin', client),
      destinationDomain: await domainsOf(args, 'destination', client),
      senderAddress: listOf(args, 'sender'),
      recipientAddress: listOf(args, 'recipient'),
      messageId: listOf(args, 'message'),
      bodyRegex: args.text('body-regex'),
    },
  ]
  const rule = await client.addDenyRule(matchingList, args.text('note'))
  report(args, rule, () => [...ruleLines(rule), '', `To release them, run ferry deny remove ${rule.id}.`])
}

async function list(args: Arguments): Promise<void> {
  const rules = await (await clientOf(args)).denyRules()
  report(args, { rules }, () =>
    rules.length === 0
      ? ['There is no deny rule.']
      : rules.flatMap((rule) => ['', ...ruleLines(rule)]).slice(1),
  )
}

async function remove(args: Arguments, id: string): Promise<void> {
  const rule = await (await clientOf(args)).removeDenyRule(id)
  report(args, rule, () => [`Removed deny rule ${rule.id}. The messages that it skipped are judged again.`])
}

const syntax = {
  name: 'deny',
  options: ['url', ...RULE_OPTIONS],
  words: { what: 'add, list, or remove with one rule id', min: 0, max: 2 },
}

export const main = command(syntax, USAGE, async (args) => {
  const ruleOption = RULE_OPTIONS.find((name) => args.has(name))
  const [verb = ruleOption ? 'add' : 'list', id] = args.words
  if (!['add', 'list', 'remove'].includes(verb) || (verb === 'remove') !== Boolean(id))
    throw args.misuse(`It needs ${syntax.words.what}.`)
  if (verb !== 'add' && ruleOption) throw args.misuse(`--${ruleOption} is only for ferry deny add.`)
  if (id) await remove(args, id)
  else await (verb === 'add' ? add : list)(args)
  return Exit.ok
})
