import { isMainThread } from 'node:worker_threads'
import { LRUCache } from 'lru-cache'
import { RE2JS } from 're2js'
import { fingerprint } from '../support/json.ts'
import { BadValue } from './literals.ts'

const MAX_PATTERN_LENGTH = 1024
const MAX_PROGRAM_SIZE = 2000
/** A pattern's size times the hex digits that it may read. The sender chooses the body, and a match cannot be interrupted. */
export const MAX_MATCH_STEPS = 4_000_000
/** The worst patterns take about 10 ms for this many. */
const QUICK_MATCH_STEPS = 200_000

/** Neither a match nor its absence is known. */
export class BodyTooLongError extends Error {}

// Keyed by text, because lists are plain data that comes back from Redis as new objects.
const compiled = new LRUCache<string, RE2JS>({ max: 1024, memoMethod: (pattern) => RE2JS.compile(pattern) })

/** Of the matches that are not quick. A message meets the same rules at every step. */
const verdicts = new LRUCache<string, boolean>({ max: 20_000 })

/** Whether the pattern spells out text that lowercase hex without `0x` never holds. */
function expectsOtherHex(pattern: string): boolean {
  const literals = pattern.replace(/\\[pP]\{[^}]*\}|\\x..|\\.|\[[^\]]*\]|\(\?P?<\w+>/g, '.')
  const ignoresCase = /\(\?[a-zU]*i/.test(pattern)
  return /0x(?![?*])(?!\)[?*])/i.test(literals) || (!ignoresCase && /[A-F]/.test(literals))
}

export function checkBodyRegex(pattern: string): BadValue | undefined {
  if (pattern === '' || pattern.length > MAX_PATTERN_LENGTH)
    return new BadValue(`must be a pattern of 1 to ${MAX_PATTERN_LENGTH} characters.`)
  let size: number
  try {
    size = compiled.memo(pattern).programSize()
  } catch {
    return new BadValue('must be a valid RE2 pattern: no lookaround, backreference or open bracket.')
  }
  if (size > MAX_PROGRAM_SIZE) {
    compiled.delete(pattern)
    return new BadValue(`expands to more than ${MAX_PROGRAM_SIZE} steps. Use smaller repeat counts.`)
  }
  if (expectsOtherHex(pattern))
    return new BadValue('runs on lowercase hex without 0x. Remove the 0x and write a to f in lowercase.')
  return undefined
}

/** A step of RE2's compiled program. The library exposes the program, but not its types. */
interface Instruction {
  op: number
  out: number
  arg: number
  matchRune(rune: number): boolean
}
const OP = { alt: 1, altMatch: 2, emptyWidth: 4, fail: 5, match: 6, firstRune: 8, lastRune: 11 }
/** The bits of an empty-width step: the start of a line or of the text, and the end of either. */
const ANCHOR = { start: 0b0101, end: 0b1010 }
const HEX_DIGITS = [...'0123456789abcdef'].map((digit) => digit.charCodeAt(0))

/** Whether any text of hex digits takes a valid pattern to its match. `spam` has no such text. */
export function canMatchHex(pattern: string): boolean {
  const { inst, start } = compiled.memo(pattern).re2().prog as { inst: Instruction[]; start: number }
  const places = [{ at: start, hasRead: false, hasEnded: false }]
  const seen = new Set<string>()
  for (const place of places) {
    const key = Object.values(place).join()
    if (seen.has(key)) continue
    seen.add(key)
    const step = inst[place.at] as Instruction
    const next = { ...place, at: step.out }
    if (step.op === OP.match) return true
    if (step.op === OP.alt || step.op === OP.altMatch) places.push(next, { ...place, at: step.arg })
    else if (step.op >= OP.firstRune && step.op <= OP.lastRune) {
      if (!place.hasEnded && HEX_DIGITS.some((digit) => step.matchRune(digit)))
        places.push({ ...next, hasRead: true })
    } else if (step.op === OP.emptyWidth) {
      if (!(place.hasRead && step.arg & ANCHOR.start))
        places.push({ ...next, hasEnded: place.hasEnded || (step.arg & ANCHOR.end) !== 0 })
    } else if (step.op !== OP.fail) places.push(next)
  }
  return false
}

/** Such a pattern reads no more digits than it has steps. */
const readsOnlyStart = (pattern: string): boolean => /^\^(?![?{])/.test(pattern) && !/[*+|]|,\}/.test(pattern)

/** The most steps that the pattern can take on this body, or 0 if the body's length makes no difference. */
const stepsOf = (pattern: string, body: string): number =>
  readsOnlyStart(pattern) ? 0 : compiled.memo(pattern).programSize() * (body.length - 2)

const keyOf = (pattern: string, body: string): string => `${fingerprint(body)} ${pattern}`

/** Whether `bodyMatches` would run, and might hold the main thread for more than a few milliseconds. */
export function isSlowMatch(pattern: string, body: string): boolean {
  const steps = stepsOf(pattern, body)
  return steps > QUICK_MATCH_STEPS && steps <= MAX_MATCH_STEPS && !verdicts.has(keyOf(pattern, body))
}

export function rememberMatch(pattern: string, body: string, matches: boolean): void {
  verdicts.set(keyOf(pattern, body), matches)
}

/** Runs in time linear in the body. On the main thread it throws a `BodyTooLongError` rather than run for long. */
export function bodyMatches(pattern: string, body: string): boolean {
  const regex = compiled.memo(pattern)
  if (readsOnlyStart(pattern)) return regex.test(body.slice(2, 3 + regex.programSize()))
  const steps = stepsOf(pattern, body)
  if (steps <= QUICK_MATCH_STEPS || !isMainThread) return regex.test(body.slice(2))
  if (steps > MAX_MATCH_STEPS) throw new BodyTooLongError()
  const matches = verdicts.get(keyOf(pattern, body)) ?? regex.test(body.slice(2))
  rememberMatch(pattern, body, matches)
  return matches
}
