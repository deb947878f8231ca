// What the commands that talk to the chains share.

import { type LoadResult, loadConfig } from '../../config/load.ts'
import type { Config } from '../../config/types.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import { chainList, findChain } from '../../server/api/fields.ts'
import { Exit, ExitError, StartError } from '../../support/exit.ts'
import { CHAIN_KINDS } from '../chain-kinds.ts'
import type { Arguments } from '../terminal/arguments.ts'
import type { Located } from './locate.ts'
import { Session, type SessionOptions } from './session.ts'

export const SETTINGS_HELP =
  'Settings are those of ferry run: CONFIG_FILES, HYP_* variables and --key value flags.'

/** A key is asked for only on the chain where one is used. */
export const tryConfig = (args: Arguments): Promise<LoadResult> =>
  loadConfig({
    argv: args.settings,
    env: process.env,
    cwd: process.cwd(),
    kinds: CHAIN_KINDS,
    needsSigner: false,
  })

export async function configOf(args: Arguments): Promise<Config> {
  const loaded = await tryConfig(args)
  if (!loaded.ok) throw new StartError(loaded.problems)
  return loaded.config
}

/** `dryRun` promises that nothing is sent, whichever command reads it. */
export function refuseDryRun({ dryRun }: Config): void {
  if (dryRun)
    throw new StartError(['dryRun: it is set, so nothing is sent. Remove it, or use ferry explain.'])
}

export const openSession = (
  config: Config,
  options: Pick<SessionOptions, 'keys' | 'searchMs'>,
): Promise<Session> =>
  // Standby counts from when a relayer found a message deliverable, which a command with no store cannot know.
  Session.open({ ...config, deliveryDelaySeconds: 0 }, { ...options, env: process.env, cwd: process.cwd() })

export const chainOption = (args: Arguments, name: string, { network }: Session): ChainDriver | undefined =>
  args.parsed(name, `a chain of relayChains: ${chainList(network)}`, (text) => findChain(network, text))

/** The chains that `--origin` leaves to be searched. */
export function originsOf(args: Arguments, session: Session): readonly ChainDriver[] {
  const origin = chainOption(args, 'origin', session)
  return origin ? [origin] : session.network.chains
}

/** "Not found" is said only when everything was searched. */
export function mustBeFound(located: Located): Extract<Located, { status: 'found' }> {
  if (located.status === 'found') return located
  throw new ExitError(located.gaps.length > 0 ? Exit.problem : Exit.notFound, located.why, ...located.gaps)
}
