import { readFileSync } from 'node:fs'
import { parentPort, workerData } from 'node:worker_threads'
import { didYouMean, printable } from '../config/spelling.ts'
import { isRpcError } from '../core/rpc-error.ts'
import { systemClock } from '../support/clock.ts'
import { Exit, ExitError, StartError } from '../support/exit.ts'
import { tuneV8 } from './commands/run/v8.ts'
import { Hangups } from './hangups.ts'
import { note, printJson } from './terminal/output.ts'

interface Command {
  summary: string
  /** Loaded on use, so that a short command does not pay for the relayer's dependencies. */
  load(): Promise<{ main(argv: string[]): Promise<number> }>
}

const COMMANDS = new Map<string, Command>([
  [
    'run',
    {
      summary: 'Relay messages.',
      load: async () => {
        const hangups = new Hangups()
        tuneV8()
        return { main: (await import('./commands/run/command.ts')).runCommand(hangups) }
      },
    },
  ],
  [
    'validator',
    {
      summary: 'Sign one chain’s checkpoints.',
      load: async () => {
        const hangups = new Hangups()
        tuneV8()
        return { main: (await import('./commands/validator.ts')).validatorCommand(hangups) }
      },
    },
  ],
  [
    'init',
    {
      summary: 'Write a config for your chains, and print the commands to run.',
      load: () => import('./commands/init/command.ts'),
    },
  ],
  ['config', { summary: 'Check or show the config.', load: () => import('./commands/config.ts') }],
  [
    'doctor',
    {
      summary: 'Check the chains, keys, validators and Redis, and say what to fix.',
      load: () => import('./commands/doctor/command.ts'),
    },
  ],
  [
    'explain',
    {
      summary: 'Say why a message waits, and what would unblock it.',
      load: () => import('./commands/explain/command.ts'),
    },
  ],
  [
    'status',
    { summary: 'Show how a running relayer is doing.', load: () => import('./commands/status/command.ts') },
  ],
  [
    'costs',
    {
      summary: 'Show a running relayer’s income and spending.',
      load: () => import('./commands/costs.ts'),
    },
  ],
  [
    'routes',
    { summary: 'Show how each leg of the warp routes is doing.', load: () => import('./commands/routes.ts') },
  ],
  [
    'messages',
    { summary: 'List a running relayer’s messages.', load: () => import('./commands/messages.ts') },
  ],
  [
    'retry',
    {
      summary: 'Have a running relayer try messages again.',
      load: () => import('./commands/retry.ts'),
    },
  ],
  [
    'park',
    {
      summary: 'Hold messages until they are unparked.',
      load: async () => ({ main: (await import('./commands/park.ts')).park }),
    },
  ],
  [
    'unpark',
    {
      summary: 'Release parked messages.',
      load: async () => ({ main: (await import('./commands/park.ts')).unpark }),
    },
  ],
  [
    'reload',
    { summary: 'Have a running relayer read its config again.', load: () => import('./commands/reload.ts') },
  ],
  [
    'pause',
    {
      summary: 'Send nothing to or from a chain.',
      load: async () => ({ main: (await import('./commands/pause.ts')).pause }),
    },
  ],
  [
    'resume',
    {
      summary: 'Lift a chain’s pause.',
      load: async () => ({ main: (await import('./commands/pause.ts')).resume }),
    },
  ],
  [
    'deny',
    { summary: 'Add, list or remove rules that skip messages.', load: () => import('./commands/deny.ts') },
  ],
  [
    'backup',
    {
      summary: 'Save what the chains cannot give back.',
      load: async () => ({ main: (await import('./commands/backup/command.ts')).backup }),
    },
  ],
  [
    'restore',
    {
      summary: 'Merge a backup into Redis.',
      load: async () => ({ main: (await import('./commands/backup/command.ts')).restore }),
    },
  ],
  [
    'monitor',
    {
      summary: 'Follow dispatches and deliveries live.',
      load: () => import('./commands/monitor/command.ts'),
    },
  ],
  [
    'scan',
    {
      summary: 'List the dispatches and deliveries in a range of blocks.',
      load: () => import('./commands/scan/command.ts'),
    },
  ],
  ['send', { summary: 'Dispatch a message.', load: () => import('./commands/send/command.ts') }],
  [
    'relay',
    {
      summary: 'Deliver one transaction’s messages, once.',
      load: () => import('./commands/relay/command.ts'),
    },
  ],
  [
    'claim',
    {
      summary: 'Send the paymasters’ balances to their beneficiaries.',
      load: () => import('./commands/claim/command.ts'),
    },
  ],
  ['decode', { summary: 'Decode or encode a message format.', load: () => import('./commands/decode.ts') }],
])

const USAGE = `Usage: ferry <command> [options]

${[...COMMANDS].map(([name, { summary }]) => `  ${name.padEnd(10)}${summary}`).join('\n')}

Each command has --help. ferry --version prints the release.`

/** The bundle is in apps/relayer/dist, in a checkout and in the package alike. */
const version = (): string =>
  JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8')).version

async function dispatch([name, ...argv]: string[]): Promise<number> {
  const command = COMMANDS.get(name ?? '')
  if (command) return (await command.load()).main(argv)
  if (name === '--version' || name === '-v') {
    console.log(version())
    return Exit.ok
  }
  if (name === '--help' || name === '-h' || name === 'help') {
    if (COMMANDS.has(argv[0] ?? '')) return dispatch([argv[0] as string, '--help'])
    console.log(USAGE)
    return Exit.ok
  }
  if (name !== undefined)
    console.error(`There is no command "${printable(name)}".${didYouMean(name, COMMANDS.keys())}\n`)
  console.error(USAGE)
  return Exit.usage
}

/** Anything but an expected failure is a bug, and keeps its stack trace. */
function fail(error: unknown): number {
  // Told by its name, so that `ferry --help` loads no HTTP client.
  if (error instanceof Error && error.name === 'ProxySettingError')
    return fail(new StartError([error.message]))
  const expected = isRpcError(error)
    ? new StartError([`An RPC request failed: ${error.message}. Run ferry doctor.`])
    : error
  if (!(expected instanceof StartError)) throw error
  const { problems } = expected
  if (process.argv.includes('--json')) printJson({ ok: false, problems })
  for (const problem of problems) note(`problem: ${problem}`)
  return expected instanceof ExitError ? expected.code : Exit.problem
}

const flushed = (stream: NodeJS.WriteStream): Promise<unknown> =>
  new Promise((resolve) => stream.write('', resolve))

async function main(): Promise<never> {
  // A command that waits for something that can never come has not succeeded.
  process.exitCode = Exit.problem
  const code = await dispatch(process.argv.slice(2)).catch(fail)
  // An open socket to a chain that hangs must not keep the process alive.
  await Promise.all([flushed(process.stdout), flushed(process.stderr)])
  process.exit(code)
}

systemClock.set(systemClock.now())
// The library runs this same script in a thread.
const port = workerData?.role === 'library' && parentPort
void (port
  ? import('./library/thread.ts').then(({ serveLibrary }) => serveLibrary(port, workerData))
  : main())
