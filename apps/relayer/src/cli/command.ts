import { Arguments, type Syntax } from './terminal/arguments.ts'
import { print, printJson } from './terminal/output.ts'

export type Main = (argv: string[]) => Promise<number>

/** Makes the `main` of a command whose arguments are all settings, which the config loader reads. */
export function withHelp(usage: string, run: Main): Main {
  return async (argv) => {
    if (!argv.includes('--help') && !argv.includes('-h')) return run(argv)
    console.log(usage)
    return 0
  }
}

/** Makes the `main` of a command that has flags of its own. */
export function command(syntax: Syntax, usage: string, run: (args: Arguments) => Promise<number>): Main {
  const main = withHelp(usage, (argv) => run(new Arguments(syntax, argv)))
  return (argv) => {
    // A reader such as `head` has seen enough.
    process.stdout.on('error', () => process.exit(0))
    return main(argv)
  }
}

/** Prints a command's result in the form that was asked for. */
export function report(args: Arguments, value: unknown, lines: () => string[]): void {
  if (args.has('json')) printJson(value)
  else print(lines())
}
