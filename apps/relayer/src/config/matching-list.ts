import type { Hex } from 'viem'
import { bodyMatches, canMatchHex, checkBodyRegex, isSlowMatch } from './body-regex.ts'
import type { IdParser } from './id-parser.ts'
import { BadValue, parseBytes32, parseHexDigits, parseInteger } from './literals.ts'
import { didYouMean, normalise, printableKey } from './spelling.ts'

/** Every field that is present must match. An empty array matches nothing. */
export interface MatchingRule {
  messageId?: Hex[]
  originDomain?: number[]
  destinationDomain?: number[]
  senderAddress?: Hex[]
  recipientAddress?: Hex[]
  bodyRegex?: string
}

/** Plain data: it survives JSON. */
export type MatchingList = MatchingRule[]

/** Hex is lowercase with `0x`, and addresses have 32 bytes. */
export interface MatchSubject {
  id: string
  originDomain: number
  destinationDomain: number
  sender: string
  recipient: string
  body: string
}

/** `message` completes a sentence that starts with the field's name. */
export interface FieldProblem {
  field: string
  message: string
}

/** `fields` repeats those of the problems that are about one field, for a form to show beside it. */
export type MatchingListResult =
  { ok: true; list: MatchingList } | { ok: false; problems: string[]; fields?: FieldProblem[] }

export interface MatchingListOptions {
  /** Refuses a rule that no message can match. Config files that hold such rules have always loaded, and still do. */
  mustMatch?: boolean
}

const MAX_RULES = 10_000
const MAX_VALUES = 10_000
const MAX_PATTERNS = 128
const MAX_PROBLEMS = 20

function parseDomain(value: unknown): number | BadValue {
  const isScalar = typeof value === 'string' || typeof value === 'number'
  const domain = isScalar ? parseInteger(String(value).trim()) : undefined
  if (domain !== undefined && domain >= 0n && domain <= 0xffff_ffffn) return Number(domain)
  return new BadValue('must be "*", a domain id from 0 to 4294967295, or an array of domain ids.')
}

function parseWord(value: unknown, parse: (text: string) => Hex | undefined): Hex | BadValue {
  return (
    (typeof value === 'string' ? parse(value.trim()) : undefined) ??
    new BadValue('must be "*", 20 or 32 bytes in hex, base58 or bech32, or an array of those.')
  )
}

function parsePattern(value: unknown): string | BadValue {
  if (typeof value !== 'string') return new BadValue('must be one pattern, as a string.')
  return checkBodyRegex(value.trim()) ?? value.trim()
}

type Parse<T> = (value: unknown, ids: IdParser) => T | BadValue

function oneOrMany<T>(parse: Parse<T>): Parse<T[]> {
  return (value, ids) => {
    if (Array.isArray(value) && value.length > MAX_VALUES)
      return new BadValue(`may hold at most ${MAX_VALUES} values.`)
    const parsed: T[] = []
    for (const item of Array.isArray(value) ? value : [value]) {
      const result = parse(item, ids)
      if (result instanceof BadValue)
        return Array.isArray(value) ? new BadValue(`${result.reason} Item ${parsed.length} is not.`) : result
      parsed.push(result)
    }
    return parsed
  }
}

const parseAccounts = oneOrMany((value, ids) => parseWord(value, ids.parseAccount))

const FIELDS: { [Name in keyof MatchingRule]-?: Parse<MatchingRule[Name]> } = {
  messageId: oneOrMany((value) => parseWord(value, parseBytes32)),
  originDomain: oneOrMany(parseDomain),
  destinationDomain: oneOrMany(parseDomain),
  senderAddress: parseAccounts,
  recipientAddress: parseAccounts,
  bodyRegex: parsePattern,
}
const FIELD_NAMES = Object.keys(FIELDS) as (keyof MatchingRule)[]

const isWholeId = (value: unknown): boolean => parseHexDigits(`${value}`.trim())?.length === 64

/** Why no message can have what a field asks for. */
function neverMatches(name: keyof MatchingRule, value: unknown): BadValue | undefined {
  if (Array.isArray(value) && value.length === 0)
    return new BadValue('is empty, so it matches nothing. Leave it out to match any.')
  if (name === 'messageId' && ![value].flat().every(isWholeId))
    return new BadValue('must be 32 bytes in hex. An address goes in the sender or the recipient.')
  if (
    name === 'bodyRegex' &&
    typeof value === 'string' &&
    !checkBodyRegex(value.trim()) &&
    !canMatchHex(value.trim())
  )
    return new BadValue('can never match: it runs on the body in lowercase hex, where "spam" is 7370616d.')
  return undefined
}

interface Reading extends MatchingListOptions {
  ids: IdParser
  problems: string[]
  fields: FieldProblem[]
}

function parseRule(
  input: unknown,
  label: string,
  { ids, mustMatch, problems, fields }: Reading,
): MatchingRule {
  const rule: MatchingRule = {}
  if (typeof input !== 'object' || input === null || Array.isArray(input)) {
    problems.push(`${label} must be an object, such as {"originDomain": 1}.`)
    return rule
  }
  const seen = new Set<string>()
  for (const [key, value] of Object.entries(input)) {
    if (problems.length >= MAX_PROBLEMS) break
    const name = FIELD_NAMES.find((field) => normalise(field) === normalise(key))
    if (name === undefined) {
      const fix = didYouMean(key, FIELD_NAMES) || ` The fields are ${FIELD_NAMES.join(', ')}.`
      problems.push(`${label} has an unknown field, ${printableKey(key)}.${fix}`)
      continue
    }
    if (seen.has(name)) problems.push(`${label} has ${name} twice. Put its values in one array.`)
    seen.add(name)
    if (typeof value === 'string' && value.trim() === '*') continue
    const parsed = (mustMatch && neverMatches(name, value)) || FIELDS[name](value, ids)
    if (parsed instanceof BadValue) {
      problems.push(`${label}: ${name} ${parsed.reason}`)
      fields.push({ field: name, message: parsed.reason })
    } else Object.assign(rule, { [name]: parsed })
  }
  return rule
}

/** Anything doubtful is a problem, because a field that is skipped would widen its rule. */
export function parseMatchingList(
  input: unknown,
  ids: IdParser,
  options: MatchingListOptions = {},
): MatchingListResult {
  if (!Array.isArray(input))
    return { ok: false, problems: ['A matching list must be an array, such as [{"originDomain": 1}].'] }
  if (input.length > MAX_RULES)
    return { ok: false, problems: [`A matching list may hold at most ${MAX_RULES} rules.`] }
  const list: MatchingList = []
  const problems: string[] = []
  const fields: FieldProblem[] = []
  const patterns = new Set<string>()
  for (const [index, item] of input.entries()) {
    const rule = parseRule(item, `rule ${index}`, { ...options, ids, problems, fields })
    list.push(rule)
    if (rule.bodyRegex !== undefined) patterns.add(rule.bodyRegex)
    if (patterns.size > MAX_PATTERNS)
      return { ok: false, problems: [`A matching list may hold at most ${MAX_PATTERNS} bodyRegex patterns.`] }
    if (problems.length >= MAX_PROBLEMS) break
  }
  return problems.length > 0 ? { ok: false, problems, fields } : { ok: true, list }
}

function allows<T>(values: readonly T[] | undefined, value: T): boolean {
  return values === undefined || values.includes(value)
}

function fieldsMatch(rule: MatchingRule, subject: MatchSubject): boolean {
  return (
    allows(rule.originDomain, subject.originDomain) &&
    allows(rule.destinationDomain, subject.destinationDomain) &&
    allows(rule.messageId, subject.id) &&
    allows(rule.senderAddress, subject.sender) &&
    allows(rule.recipientAddress, subject.recipient)
  )
}

/** False for an empty list: each caller decides what empty means. */
export function matchesAny(list: MatchingList, subject: MatchSubject): boolean {
  return list.some(
    (rule) =>
      fieldsMatch(rule, subject) &&
      (rule.bodyRegex === undefined || bodyMatches(rule.bodyRegex, subject.body)),
  )
}

/** The patterns that `matchesAny` may be slow to run on this subject. */
export function slowPatterns(list: MatchingList, subject: MatchSubject): string[] {
  return list
    .flatMap((rule) => (fieldsMatch(rule, subject) && rule.bodyRegex) || [])
    .filter((pattern) => isSlowMatch(pattern, subject.body))
}
