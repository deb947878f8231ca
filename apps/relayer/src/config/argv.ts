/** One flag with its value, or one bare word. `at` is its place in the arguments. */
export type Token = { at: number } & (
  | { kind: 'flag'; name: string; value: string | undefined }
  | { kind: 'word'; word: string }
)

/** Reads `--name value` and `--name=value`. A flag among `switches` never takes the next word as its value. */
export function tokenize(argv: readonly string[], switches: readonly string[] = []): Token[] {
  const tokens: Token[] = []
  for (let at = 0; at < argv.length; at++) {
    const word = argv[at] as string
    const [, name, inline] = /^--([^=]*)(?:=(.*))?$/s.exec(word) ?? []
    const next = argv[at + 1]
    if (name === undefined) tokens.push({ at, kind: 'word', word })
    else if (inline !== undefined || switches.includes(name) || next === undefined || next.startsWith('--'))
      tokens.push({ at, kind: 'flag', name, value: inline })
    else tokens.push({ at: at++, kind: 'flag', name, value: next })
  }
  return tokens
}
