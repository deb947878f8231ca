import type { Report } from '../reading/report.ts'
import { normalise, printable } from '../spelling.ts'
import type { Environment } from '../types.ts'
import { insert, type Setting } from './setting.ts'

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

/** One variable or flag. */
export interface Override {
  path: string[]
  source: string
  value: string | true
}

/** Shells strip quotes, but Docker's env files and argument arrays do not. */
function unquote(text: string): string {
  return /^(["'])(.*)\1$/s.exec(text.trim())?.[2] ?? text
}

/** Every `_` nests, as in the Rust relayer. */
export function environmentOverrides(env: Environment): Override[] {
  return Object.keys(env)
    .sort()
    .flatMap((name) => {
      const value = env[name]
      const path = name.split('_').filter(Boolean).slice(1)
      if (!/^HYP_/i.test(name) || value === undefined || path.length === 0) return []
      return [{ path, source: printable(name), value: unquote(value) }]
    })
}

export function flagOverrides(argv: string[], report: Report): Override[] {
  const overrides: Override[] = []
  for (const token of tokenize(argv)) {
    if (token.kind === 'word' || !/^\w[\w.-]*$/.test(token.name)) {
      const previous = overrides.at(-1)
      report.problems.add(
        `argument ${token.at + 1} (command line${previous ? `, after ${previous.source}` : ''}): is not a flag. Write --key value or --key=value, and quote a value that has spaces.`,
      )
      continue
    }
    const { name, value: text } = token
    const value = text === undefined ? true : unquote(text)
    overrides.push({ path: name.split('.').filter(Boolean), source: `--${printable(name)}`, value })
  }
  return overrides
}

/** In `HYP_CHAINS_MY_CHAIN_MAILBOX`, two segments make the name if a chain is called `my-chain`. */
function joinChainName(path: string[], chainNames: Set<string>): string[] {
  const [first = '', ...rest] = path
  if (normalise(first) !== 'chains') return path
  for (let length = rest.length - 1; length > 1; length--) {
    const name = rest.slice(0, length).join('_')
    if (chainNames.has(normalise(name))) return [first, name, ...rest.slice(length)]
  }
  return path
}

export function overrideLayer(overrides: Override[], chainNames: string[]): Setting {
  const names = new Set(chainNames.map(normalise))
  const value = new Map<string, Setting>()
  for (const { path, ...leaf } of overrides) insert(value, joinChainName(path, names), leaf)
  return { key: '', source: '', value }
}
