import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Child, REPOSITORY_ROOT, reservePort, tempFolder } from '@ferry/devnet'

const ENTRY = join(REPOSITORY_ROOT, 'apps/relayer/bin/ferry.js')

/**
 * An operator's shell on a devnet. Its `metricsPort` is one on which nothing listens, and it holds
 * no key unless a command is given `key`. `config` merges into the devnet's agent config.
 */
export async function openTerminal(devnet) {
  const metricsPort = await reservePort()

  function start(args, { config = {}, env = {}, key = undefined } = {}) {
    const cwd = tempFolder('cli')
    const file = join(cwd, 'agent.json')
    writeFileSync(file, JSON.stringify({ metricsPort, ...devnet.agentConfig(config) }))
    const variables = { ...devnet.env(), CONFIG_FILES: file, HYP_DEFAULTSIGNER_KEY: key?.key, ...env }
    return new Child(process.execPath, [ENTRY, ...args.map(String)], { cwd, env: variables })
  }

  const run = (args, options?) => start(args, options).exited

  /** Runs a command with --json, and adds what it printed to its outcome. */
  async function json(args, options?) {
    const outcome = await run([...args, '--json'], options)
    if (outcome.stdout === '') throw new Error(`ferry ${args[0]} printed nothing.\n${outcome.stderr}`)
    return { ...outcome, ...JSON.parse(outcome.stdout) }
  }

  return { start, run, json }
}
