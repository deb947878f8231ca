import type { Hex } from 'viem'
import type { Explanation } from '../../../engine/explain/explanation.ts'
import { systemClock } from '../../../support/clock.ts'
import { Exit, ExitError } from '../../../support/exit.ts'
import { clientOf, URL_HELP } from '../../client/with-relayer.ts'
import { command, report } from '../../command.ts'
import { locate } from '../../standalone/locate.ts'
import { DEFAULT_SEARCH_MS } from '../../standalone/session.ts'
import {
  mustBeFound,
  openSession,
  originsOf,
  SETTINGS_HELP,
  tryConfig,
} from '../../standalone/with-chains.ts'
import type { Arguments } from '../../terminal/arguments.ts'
import { note } from '../../terminal/output.ts'
import { explainFromChains } from './from-chains.ts'
import { explanationsLines } from './lines.ts'

const USAGE = `Usage: ferry explain <message id | origin tx hash> [options]

Says how a message stands, and what would unblock it. A running relayer is asked first.
Without one the answer comes from the chains alone, with no key and no Redis.

A relayer’s stored state stands. "Right now" shows where the chains are ahead of it, and "Missing" what they did not say.
From the chains alone, payments count from the message’s block on, and who delivered it is not known.
With no key, it cannot tell whether the signer is funded, or trusted by an ISM.
With no config, a running relayer searches the chains with its own settings.
A body’s format is a guess from its shape. A delivered message shows its recipient’s ISM as it is now.
Reverts are decoded as strings, panics, Hyperlane’s errors and common OpenZeppelin token errors.
With --json, each of "messages" has the shape of GET /v1/messages/{id}.

${URL_HELP}
  --no-relayer           Ask only the chains.
  --origin <chain>       Search only this chain.
  --timeout <seconds>    How long each search of a chain’s logs may take. Default: ${DEFAULT_SEARCH_MS / 1_000}.
  --json                 Print JSON.

${SETTINGS_HELP}
Exit codes: 0 explained, 1 an RPC request failed, 2 bad usage, 3 not found, 5 no relayer and no config.`

/** The relayer's answer, or why it gave none. */
async function askRelayer(hash: Hex, args: Arguments): Promise<Explanation[] | ExitError> {
  const client = await clientOf(args)
  try {
    const explanations = await client.explain(hash)
    if (explanations.length > 0) return explanations
    return new ExitError(Exit.notFound, `The relayer at ${client.url} has no such message.`)
  } catch (error) {
    if (error instanceof ExitError) return error
    throw error
  }
}

/** A relayer that was started with flags has a config that this terminal lacks. `undefined` if it is too old to search. */
async function searchThroughRelayer(
  hash: Hex,
  args: Arguments,
  searchMs: number,
): Promise<Explanation[] | undefined> {
  const client = await clientOf(args)
  note(`The relayer at ${client.url} has no record of it, and is searching its chains.`)
  return client.search(hash, args.text('origin'), searchMs)
}

async function askChains(
  hash: Hex,
  args: Arguments,
  searchMs: number,
  refusal: ExitError | undefined,
): Promise<Explanation[]> {
  const loaded = await tryConfig(args)
  if (!loaded.ok) {
    const found = refusal?.code === Exit.notFound && (await searchThroughRelayer(hash, args, searchMs))
    if (found) return found
    const lead = refusal
      ? [refusal.message, 'The chains cannot be asked in its place, as the config is not valid:']
      : []
    throw new ExitError(refusal?.code ?? Exit.problem, ...lead, ...loaded.problems)
  }
  // With no --url, having no relayer is an ordinary way to use this command.
  const isExpected = refusal?.code === Exit.noRelayer && !args.has('url')
  if (refusal)
    note(`${isExpected ? 'No relayer answers on metricsPort.' : refusal.message} Asking the chains.`)
  const session = await openSession(loaded.config, { keys: true, searchMs })
  const { records, origin } = mustBeFound(await locate(hash, originsOf(args, session), session))
  return explainFromChains(records, origin, session)
}

const hashes = { what: 'a message id or an origin transaction’s hash', min: 1, max: 1, transactions: true }
const syntax = { name: 'explain', switches: ['no-relayer'], options: ['url', 'origin', 'timeout'], hashes }

export const main = command(syntax, USAGE, async (args) => {
  const hash = args.hashes[0] as Hex
  const searchMs = args.timeoutMs(DEFAULT_SEARCH_MS)
  const answer = args.has('no-relayer') ? undefined : await askRelayer(hash, args)
  const messages = Array.isArray(answer) ? answer : await askChains(hash, args, searchMs, answer)
  report(args, { messages }, () => explanationsLines(messages, systemClock.now()))
  const isUnknown = messages.some(({ source, reason }) => source === 'chains' && reason === 'rpc-unavailable')
  return isUnknown ? Exit.problem : Exit.ok
})
