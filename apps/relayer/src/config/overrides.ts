import { tokenize } from './argv.ts'
import type { Report } from './report.ts'
import { insert, type Setting } from './setting.ts'
import { normalise, printable } from './spelling.ts'

export type Environment = Record<string, string | undefined>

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
