import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { accessSync, constants } from 'node:fs'
import { constants as system } from 'node:os'
import { basename, delimiter, join } from 'node:path'
import { ROOT, TOOLS } from './project.js'

const SEARCH_PATH = [join(TOOLS, 'node_modules/.bin'), join(ROOT, 'node_modules/.bin'), process.env.PATH]
const FORWARDED_SIGNALS = ['SIGINT', 'SIGTERM']

const environment = {
  ...process.env,
  PATH: SEARCH_PATH.join(delimiter),
  TURBO_TELEMETRY_DISABLED: '1',
  TURBO_NO_UPDATE_NOTIFIER: '1',
}

/** A failure that its message explains, so it is printed without a stack trace. */
export class StepError extends Error {
  name = 'StepError'

  constructor(message, exitCode = 1) {
    super(message)
    this.exitCode = exitCode
  }
}

export function announce(step) {
  console.error(`\n==> ${step}`)
}

export function isOnPath(command) {
  return environment.PATH.split(delimiter).some((folder) => {
    try {
      accessSync(join(folder, command), constants.X_OK)
      return true
    } catch {
      return false
    }
  })
}

/** Runs a command on this terminal. The command decides what a signal means, and we wait for it. */
export async function run(command, args, { cwd = ROOT, env = {} } = {}) {
  const child = spawn(command, args, { cwd, env: { ...environment, ...env }, stdio: 'inherit' })
  const forward = (signal) => child.kill(signal)
  for (const signal of FORWARDED_SIGNALS) process.on(signal, forward)
  const [code, signal] = await once(child, 'exit').catch((error) => {
    throw new StepError(`Could not start ${command}: ${error.message}`)
  })
  for (const signal of FORWARDED_SIGNALS) process.off(signal, forward)
  if (signal)
    throw new StepError(`${basename(command)} was ended by ${signal}.`, 128 + system.signals[signal])
  if (code !== 0) throw new StepError(`${basename(command)} failed with exit code ${code}.`, code)
}
