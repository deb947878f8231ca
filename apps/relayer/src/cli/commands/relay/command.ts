import type { Hex } from 'viem'
import type { ChainConfig, Config } from '../../../config/types.ts'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import { transferText } from '../../../core/transfer-text.ts'
import { Exit } from '../../../support/exit.ts'
import { clientOf, URL_HELP } from '../../client/with-relayer.ts'
import { command, report } from '../../command.ts'
import { locateTransaction } from '../../standalone/locate.ts'
import { addTransfers } from '../../standalone/transfers.ts'
import {
  configOf,
  mustBeFound,
  openSession,
  originsOf,
  refuseDryRun,
  SETTINGS_HELP,
} from '../../standalone/with-chains.ts'
import { route } from '../../terminal/format.ts'
import { note } from '../../terminal/output.ts'
import { DailyLimit } from './daily-limit.ts'
import { type RelayResult, relayMessages } from './relay.ts'

function relayLines({
  id,
  origin,
  destination,
  transfer,
  outcome,
  reason,
  detail,
  remedy,
}: RelayResult): string[] {
  const head = `${id}  ${route(origin, destination)}  ${outcome.replace('-', ' ')}`
  const moved = transfer ? [`  ${transferText(transfer)}`] : []
  return reason ? [`${head} (${reason})`, ...moved, `  ${detail}`, `  ${remedy}`] : [head, ...moved]
}

const TIMEOUT_MS = 120_000
const NO_FILTERS: Partial<Config> = {
  warpRoutes: undefined,
  whitelist: [],
  blacklist: [],
  addressBlacklist: [],
}
const NO_GAS_POLICY: Partial<Config> = {
  gasPaymentEnforcement: [{ policy: { type: 'none' }, matchingList: [] }],
}

const withoutLimits = (chain: ChainConfig): ChainConfig => ({
  ...chain,
  spendLimit: { perDay: undefined, perMessage: undefined },
})

const USAGE = `Usage: ferry relay <origin tx hash> [options]

Delivers the messages of one transaction, once, with no Redis. It needs a key on their destination.
Where spendLimit.perDay is set, or with --url, a running relayer checks and counts the cost.

  --origin <chain>       Look for the transaction only on this chain.
  --wait                 Keep trying messages that wait, as for signatures.
  --timeout <seconds>    The limit of --wait, and of the wait for each receipt. Default: ${TIMEOUT_MS / 1_000}.
  --ignore-filters       Deliver what warpRoutes, whitelist, blacklist or addressBlacklist would skip.
  --ignore-gas-policy    Deliver what gasPaymentEnforcement would hold.
  --ignore-spend-limit   Deliver what spendLimit would hold.
${URL_HELP}
  --json                 Print JSON.

${SETTINGS_HELP}
Exit codes: 0 all are delivered, 1 a problem was found, 2 bad usage, 3 not found, 4 one is not delivered.`

const syntax = {
  name: 'relay',
  switches: ['wait', 'ignore-filters', 'ignore-gas-policy', 'ignore-spend-limit'],
  options: ['origin', 'timeout', 'url'],
  hashes: { what: 'an origin transaction’s hash', min: 1, max: 1, transactions: true },
}

export const main = command(syntax, USAGE, async (args) => {
  const timeoutMs = args.timeoutMs(TIMEOUT_MS)
  const enforced = !args.has('ignore-spend-limit')
  const configured = await configOf(args)
  const countsOn = ({ name }: ChainDriver): boolean =>
    args.has('url') ||
    configured.chains.some((chain) => chain.name === name && chain.spendLimit.perDay !== undefined)
  const dailyLimit = new DailyLimit({ relayer: await clientOf(args), countsOn, enforced, note })
  const options = { wait: args.has('wait'), timeoutMs, dailyLimit, note }
  const config = {
    ...configured,
    ...(!enforced && { chains: configured.chains.map(withoutLimits) }),
    ...(args.has('ignore-filters') && NO_FILTERS),
    ...(args.has('ignore-gas-policy') && NO_GAS_POLICY),
  }
  refuseDryRun(config)
  const session = await openSession(config, { keys: true })
  const { records, origin } = mustBeFound(
    await locateTransaction(args.hashes[0] as Hex, originsOf(args, session), session),
  )
  const messages = await relayMessages(records, origin, session, options)
  await addTransfers(messages, records, session)
  report(args, { messages }, () => messages.flatMap(relayLines))
  if (messages.some(({ reason }) => reason === 'not-attempted')) return Exit.problem
  return messages.some(({ outcome }) => outcome === 'not-delivered') ? Exit.notDelivered : Exit.ok
})
