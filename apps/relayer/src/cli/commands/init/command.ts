import { lstat, writeFile } from 'node:fs/promises'
import { WILL_NOT_RUN } from '../../../config/built-in/chains.ts'
import { loadConfig } from '../../../config/load.ts'
import { errorCode, resolvePath } from '../../../config/sources/files.ts'
import { printable } from '../../../config/spelling.ts'
import type { ChainConfig, Config } from '../../../config/types.ts'
import { isLocal } from '../../../engine/indexing/idle-chain.ts'
import { Exit, StartError } from '../../../support/exit.ts'
import { CHAIN_KINDS, kindOf } from '../../chain-kinds.ts'
import { command, report } from '../../command.ts'
import { openSession } from '../../standalone/with-chains.ts'
import type { Arguments } from '../../terminal/arguments.ts'
import { fileText, nextCommands, type Plan, reportLines, validatorsToStart } from './plan.ts'
import {
  answerTo,
  finalityQuestion,
  limitsQuestion,
  type Prompt,
  promptOnTerminal,
  type Question,
  STORAGE_QUESTION,
} from './questions.ts'
import { type Selection, select } from './selection.ts'
import { survey } from './survey.ts'

const USAGE = `Usage: ferry init [options]

Asks the chains what a route needs, writes ferry.yaml, and prints the commands to run next.
It sends nothing, writes no key and overwrites no file. On a terminal it asks what no flag has said.

  --registry <folder>          Where the official CLI wrote your chains. Default: ~/.hyperlane.
  --relay <routes | chains>    Warp routes or chains, yours or built in. Default: the registry’s only route.
  --instant-finality <chains>  Chains that get reorgPeriod 0, or none. Default: yours on this host that mine on demand.
  --checkpoints <place>        Where validators publish: a folder, s3://BUCKET/REGION or gs://BUCKET. Default: validators.
  --daily-limit <limits>       In whole tokens, as in ethereum=0.05,base=0.01. Default: none.
  --output <file>              Default: ferry.yaml.
  --yes                        Ask nothing, and take the defaults.
  --json                       Print JSON, and ask nothing.

Give a private RPC as HYP_CHAINS_<NAME>_CUSTOMRPCURLS. It is used, and not written.
Exit codes: 0 written, 1 the file exists or a chain cannot be used, 2 bad usage.`

const exists = (file: string): StartError =>
  new StartError([`${printable(file)} exists, and is left as it is. Move it, or give --output another name.`])

/** The selection as `ferry run` will read it. The file is to stand alone, so `CONFIG_FILES` is left out. */
async function load(
  selection: Selection,
  limits: Plan['limits'] = new Map(),
): Promise<{ config: Config; needsLimit: boolean }> {
  const loaded = await loadConfig({
    argv: [
      ...Object.entries(selection).map(([key, value]) => `--${key}=${value}`),
      ...[...limits].map(([name, limit]) => `--chains.${name}.spendLimit.perDay=${limit}`),
    ],
    env: { ...process.env, CONFIG_FILES: undefined },
    cwd: process.cwd(),
    kinds: CHAIN_KINDS,
    needsSigner: false,
  })
  if (!loaded.ok) throw new StartError(loaded.problems)
  // The official CLI lists a route's chains in the order in which their deployments ended.
  const chains = loaded.config.chains.toSorted((a, b) => a.name.localeCompare(b.name))
  return {
    config: { ...loaded.config, chains },
    needsLimit: loaded.notices.some((notice) => notice.includes(WILL_NOT_RUN)),
  }
}

async function makePlan(file: string, args: Arguments, prompt: Prompt | undefined): Promise<Plan> {
  const ask = <T>(question: Question<T>, isRelevant: boolean): Promise<T> =>
    answerTo(question, args, isRelevant ? prompt : undefined)
  const { selection, ownChains } = await select(args, prompt)
  const { config } = await load(selection)
  const { chains } = config
  const costly = chains.filter((chain) => !isLocal(chain))
  const limits = await ask(limitsQuestion(chains, costly), costly.length > 0)

  const { directions, idle } = await survey(await openSession(config, { keys: false }))
  const isOwnNode = (chain: ChainConfig): boolean => isLocal(chain) && ownChains.includes(chain.name)
  const withPeriod = chains.filter((chain) => !kindOf(chain).ignoresReorgPeriod)
  return {
    file,
    selection,
    chains,
    directions,
    limits,
    idle: idle.map(({ name }) => name),
    instant: await ask(finalityQuestion(withPeriod, idle, idle.filter(isOwnNode)), idle.length > 0),
    storage: await ask(STORAGE_QUESTION, validatorsToStart(directions).length > 0),
    needsLimit: (await load(selection, limits)).needsLimit,
  }
}

const syntax = {
  name: 'init',
  switches: ['yes'],
  options: ['relay', 'instant-finality', 'checkpoints', 'daily-limit', 'output'],
}

export const main = command(syntax, USAGE, async (args) => {
  // CONFIG_FILES is a comma list, and the loader goes by a file's ending.
  const isName = (text: string): string | undefined => (/^[^,\p{C}]+\.ya?ml$/iu.test(text) ? text : undefined)
  const file = args.parsed('output', 'a path that ends in .yaml, with no comma', isName) ?? 'ferry.yaml'
  const path = resolvePath(process.cwd(), file)
  if (await lstat(path).catch(() => undefined)) throw exists(file)

  const mayAsk = process.stdin.isTTY && process.stderr.isTTY && !args.has('yes') && !args.has('json')
  const plan = await makePlan(file, args, mayAsk ? promptOnTerminal : undefined)
  await writeFile(path, fileText(plan), { flag: 'wx' }).catch((error: unknown) => {
    const code = errorCode(error)
    if (code === 'EEXIST') throw exists(file)
    throw new StartError([`${printable(file)} cannot be written (${code}). Give --output another path.`])
  })
  const { directions, idle } = plan
  report(args, { ok: true, file, directions, idle, commands: nextCommands(plan) }, () => reportLines(plan))
  return Exit.ok
})
