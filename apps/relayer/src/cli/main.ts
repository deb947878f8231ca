import { StartError } from '../support/start-error.ts'
import { plainText } from '../support/text.ts'

interface Command {
  summary: string
  /** Loaded on use, so that a short command does not pay for the relayer's dependencies. */
  load(): Promise<{ main(argv: string[]): Promise<number> }>
}

const COMMANDS = new Map<string, Command>([
  ['run', { summary: 'Relay messages.', load: () => import('./run.ts') }],
  ['config', { summary: 'Check or show the config.', load: () => import('./config.ts') }],
])

const USAGE = `Usage: ferry <command> [options]

${[...COMMANDS].map(([name, { summary }]) => `  ${name.padEnd(10)}${summary}`).join('\n')}

Each command has --help.`

async function dispatch([name, ...argv]: string[]): Promise<number> {
  const command = COMMANDS.get(name ?? '')
  if (command) return (await command.load()).main(argv)
  if (name === '--help' || name === '-h' || name === 'help') {
    console.log(USAGE)
    return 0
  }
  console.error(name === undefined ? USAGE : `There is no command "${plainText(name, 40)}".\n\n${USAGE}`)
  return 2
}

const flushed = (stream: NodeJS.WriteStream): Promise<unknown> =>
  new Promise((resolve) => stream.write('', resolve))

const code = await dispatch(process.argv.slice(2)).catch((error: unknown) => {
  if (!(error instanceof StartError)) throw error
  for (const problem of error.problems) console.error(`problem: ${problem}`)
  return 1
})
// An open socket to a chain that hangs must not keep the process alive.
await Promise.all([flushed(process.stdout), flushed(process.stderr)])
process.exit(code)
