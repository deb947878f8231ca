import { Arguments, type Syntax } from './terminal/arguments.ts'
import { print, printJson } from './terminal/output.ts'

/** Makes a command's `main`. */
export function command(
  syntax: Syntax,
  usage: string,
  run: (args: Arguments) => Promise<number>,
): (argv: string[]) => Promise<number> {
  return async (argv) => {
    // A reader such as `head` has seen enough.
    process.stdout.on('error', () => process.exit(0))
    if (!argv.includes('--help') && !argv.includes('-h')) return run(new Arguments(syntax, argv))
    print(usage.split('\n'))
    return 0
  }
}

/** Prints a command's result in the form that was asked for. */
export function report(args: Arguments, value: unknown, lines: () => string[]): void {
  if (args.has('json')) printJson(value)
  else print(lines())
}
