/** Something that the operator must fix before Ferry can run: one line for each problem. */
export class StartError extends Error {
  override readonly name = 'StartError'
  readonly problems: readonly string[]

  constructor(problems: readonly string[]) {
    super(problems.join(' '))
    this.problems = problems
  }
}

/** The exit codes of every command. */
export const Exit = { ok: 0, problem: 1, usage: 2, notFound: 3, notDelivered: 4, noRelayer: 5 } as const

/** Ends a command with a code of its own, where a plain `StartError` ends it with `Exit.problem`. */
export class ExitError extends StartError {
  readonly code: number

  constructor(code: number, ...problems: string[]) {
    super(problems)
    this.code = code
  }
}
