// What the clients of the admin API share.

import { loadAdminAccess } from '../../config/load.ts'
import { StartError } from '../../support/exit.ts'
import type { Arguments } from '../terminal/arguments.ts'
import { type Filters, RelayerClient } from './relayer-client.ts'

export const URL_HELP = '  --url <url>            The relayer. Default: http://127.0.0.1:<metricsPort>.'
export const TOKEN_HELP =
  'The token is adminToken: set HYP_ADMINTOKEN, or name the relayer’s config in CONFIG_FILES.'

export const FILTERS = [
  'reason',
  'origin',
  'destination',
  'protocol',
  'account',
  'route',
  'sender',
  'recipient',
  'transaction',
]
export const FILTERS_HELP = `  --reason <code>        Such as gas-unpaid.
  --origin <chain>       A name or a domain id.
  --destination <chain>
  --protocol <name>
  --account <address>    A transfer’s wallet, or a message’s sender or recipient.
  --route <id>           A warp route, such as ETH/viction.
  --sender <address>     The contracts at a message’s ends. A transfer’s are its routers.
  --recipient <address>
  --transaction <hash>   The one on the origin.`

export const filtersOf = (args: Arguments): Filters =>
  Object.fromEntries(FILTERS.map((name) => [name, args.text(name)]))

export const MATCHING_LIST_HELP =
  '  --matching-list <json> Rules as in the config’s blacklist, such as \'[{"originDomain": 1}]\'.'

/** The relayer judges its rules, as it knows the forms of its chains' addresses. */
export const matchingListOf = (args: Arguments): unknown[] | undefined =>
  args.parsed('matching-list', 'a JSON array of rules, such as [{"originDomain": 1}]', (text) => {
    try {
      const list: unknown = JSON.parse(text)
      return Array.isArray(list) ? list : undefined
    } catch {
      return undefined
    }
  })

/** People give a wallet for --sender or --recipient, which match only the routers of its transfers. */
export function accountHint({ sender, recipient, account }: Filters): string | undefined {
  const address = recipient ?? sender
  if (address === undefined || account !== undefined) return undefined
  const flag = recipient === undefined ? '--sender' : '--recipient'
  return `${flag} matches a transfer’s router, not its wallet. For a wallet, give --account ${address}.`
}

function parseUrl(text: string): URL | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined
  return url && /^https?:$/.test(url.protocol) && !url.username && !url.password && !url.search
    ? url
    : undefined
}

function hostOf(listenAddress: string): string {
  if (listenAddress === '0.0.0.0' || listenAddress === '::') return '127.0.0.1'
  return listenAddress.includes(':') ? `[${listenAddress}]` : listenAddress
}

export async function clientOf(args: Arguments): Promise<RelayerClient> {
  const url = args.parsed(
    'url',
    'an http or https URL with no credentials or query, such as http://relayer:9090',
    parseUrl,
  )
  const access = await loadAdminAccess({ argv: args.settings, env: process.env, cwd: process.cwd() })
  if (!access.ok) throw new StartError(access.problems)
  return new RelayerClient(
    url ?? new URL(`http://${hostOf(access.listenAddress)}:${access.metricsPort}`),
    access.adminToken,
  )
}
