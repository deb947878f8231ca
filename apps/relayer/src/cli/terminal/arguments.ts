import type { Hex } from 'viem'
import { anyChainIds } from '../../config/id-parser.ts'
import { parseIntegerBetween } from '../../config/literals.ts'
import { relayerFields } from '../../config/schema/relayer.ts'
import { tokenize } from '../../config/sources/overrides.ts'
import { didYouMean, normalise, printableKey } from '../../config/spelling.ts'
import { HEX_IDS } from '../../core/chain-ids.ts'
import { Exit, ExitError } from '../../support/exit.ts'
import { CHAIN_KINDS } from '../chain-kinds.ts'

/** `--dry-run` is left out: a command that took it as a setting and then acted anyway would mislead. */
const SETTINGS = [...Object.keys(relayerFields).filter((key) => key !== 'dryRun'), 'chains']

/** What a command takes, besides --json, --help and settings. */
export interface Syntax {
  name: string
  switches?: readonly string[]
  options?: readonly string[]
  /** What its bare arguments are, and how many it takes. Each is 32 bytes in hex, or with `transactions` any chain's transaction id. */
  hashes?: { what: string; min: number; max: number; transactions?: boolean }
  /** The same, for bare arguments that may be any text, such as a chain or a file. */
  words?: { what: string; min: number; max: number }
}

/** A command line. A flag that is neither the command's nor a setting is refused, as a typo could send something. */
export class Arguments {
  readonly hashes: Hex[] = []
  readonly words: string[] = []
  /** For the config loader. */
  readonly settings: string[] = []
  readonly #syntax: Syntax
  readonly #given = new Map<string, string>()

  constructor(syntax: Syntax, argv: readonly string[]) {
    this.#syntax = { ...syntax, switches: ['json', ...(syntax.switches ?? [])] }
    for (const token of tokenize(argv, this.#syntax.switches)) {
      if (token.kind === 'flag') this.#takeFlag(token.name, token.value)
      else if (syntax.words) this.words.push(token.word)
      else this.#takeHash(token.word)
    }
    const { hashes, words } = syntax
    if (words && (this.words.length < words.min || this.words.length > words.max || this.words.includes('')))
      throw this.misuse(`It needs ${words.what}.`)
    if (hashes && this.hashes.length < hashes.min) throw this.misuse(`It needs ${hashes.what}.`)
  }

  has(name: string): boolean {
    return this.#given.has(name)
  }

  text(name: string): string | undefined {
    return this.#given.get(name)
  }

  /** `form` completes "must be". */
  parsed<T>(name: string, form: string, parse: (text: string) => T | undefined): T | undefined {
    const text = this.text(name)
    if (text === undefined) return undefined
    const value = parse(text)
    if (value === undefined) throw this.misuse(`--${name} must be ${form}.`)
    return value
  }

  integer(name: string, min: number, max = Number.MAX_SAFE_INTEGER): number | undefined {
    const form = max === Number.MAX_SAFE_INTEGER ? 'a whole number' : `a whole number from ${min} to ${max}`
    const floor = max === Number.MAX_SAFE_INTEGER && min >= 0 ? `, at least ${min}` : ''
    return this.parsed(name, form + floor, (text) => parseIntegerBetween(text, min, max))
  }

  /** `--timeout`, which is in seconds. */
  timeoutMs(fallbackMs: number): number {
    return (this.integer('timeout', 1, 86_400) ?? fallbackMs / 1_000) * 1_000
  }

  missing(name: string): never {
    throw this.misuse(`It needs --${name}.`)
  }

  misuse(problem: string): ExitError {
    return new ExitError(Exit.usage, `${problem} See ferry ${this.#syntax.name} --help.`)
  }

  /** The word is never repeated, as it may be a key. */
  #takeHash(word: string): void {
    const { hashes } = this.#syntax
    if (!hashes) throw this.misuse('It takes only flags, written --name value.')
    // A message's id has the form of a transaction in hex.
    const ids = hashes.transactions ? anyChainIds(CHAIN_KINDS) : HEX_IDS
    const hash = ids.parseTransaction(word)
    if (!hash) throw this.misuse(`An argument is not ${hashes.what}: ${ids.transactionForm}.`)
    if (this.hashes.push(hash) > hashes.max) throw this.misuse(`It takes only one argument, ${hashes.what}.`)
  }

  #takeFlag(name: string, value: string | undefined): void {
    const { switches = [], options = [] } = this.#syntax
    if (this.has(name)) throw this.misuse(`--${name} is given twice.`)
    if (switches.includes(name)) {
      if (value !== undefined) throw this.misuse(`--${name} takes no value.`)
      this.#given.set(name, '')
      return
    }

    if (options.includes(name)) {
      if (value === undefined) throw this.misuse(`--${name} needs a value.`)
      this.#given.set(name, value)
    } else if (SETTINGS.some((key) => normalise(key) === normalise(name.split('.')[0] ?? '')))
      this.settings.push(value === undefined ? `--${name}` : `--${name}=${value}`)
    else {
      const guess = didYouMean(
        name,
        [...switches, ...options, ...SETTINGS].map((known) => `--${known}`),
      )
      throw this.misuse(`There is no flag --${printableKey(name)}.${guess}`)
    }
  }
}
