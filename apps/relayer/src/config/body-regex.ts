import { isMainThread } from 'node:worker_threads'
import { LRUCache } from 'lru-cache'
import { RE2JS } from 're2js'
import { Refusal } from './literals.ts'

const MAX_PATTERN_LENGTH = 1024
const MAX_PROGRAM_SIZE = 2000
/** A pattern's size times the hex digits that it may read. The sender chooses the body, and a match cannot be interrupted. */
export const MAX_MATCH_STEPS = 4_000_000

/** Neither a match nor its absence is known. */
export class BodyTooLongError extends Error {}

// Keyed by text, because lists are plain data that comes back from Redis as new objects.
const compiled = new LRUCache<string, RE2JS>({ max: 1024, memoMethod: (pattern) => RE2JS.compile(pattern) })

/** Whether the pattern spells out text that lowercase hex without `0x` never holds. */
function expectsOtherHex(pattern: string): boolean {
  const literals = pattern.replace(/\\[pP]\{[^}]*\}|\\x..|\\.|\[[^\]]*\]|\(\?P?<\w+>/g, '.')
  const ignoresCase = /\(\?[a-zU]*i/.test(pattern)
  return /0x(?![?*])(?!\)[?*])/i.test(literals) || (!ignoresCase && /[A-F]/.test(literals))
}

export function checkBodyRegex(pattern: string): Refusal | undefined {
  if (pattern === '' || pattern.length > MAX_PATTERN_LENGTH)
    return new Refusal(`must be a pattern of 1 to ${MAX_PATTERN_LENGTH} characters.`)
  let size: number
  try {
    size = compiled.memo(pattern).programSize()
  } catch {
    return new Refusal('must be a valid RE2 pattern: no lookaround, backreference or open bracket.')
  }
  if (size > MAX_PROGRAM_SIZE) {
    compiled.delete(pattern)
    return new Refusal(`expands to more than ${MAX_PROGRAM_SIZE} steps. Use smaller repeat counts.`)
  }
  if (expectsOtherHex(pattern))
    return new Refusal('runs on lowercase hex without 0x. Remove the 0x and write a to f in lowercase.')
  return undefined
}

/** Such a pattern reads no more digits than it has steps. */
const readsOnlyStart = (pattern: string): boolean => /^\^(?![?{])/.test(pattern) && !/[*+|]|,\}/.test(pattern)

/** Runs in time linear in the body. On the main thread it throws a `BodyTooLongError` rather than run for long. */
export function bodyMatches(pattern: string, body: string): boolean {
  const regex = compiled.memo(pattern)
  const size = regex.programSize()
  const digits = readsOnlyStart(pattern) ? body.slice(2, 3 + size) : body.slice(2)
  if (isMainThread && !readsOnlyStart(pattern) && size * digits.length > MAX_MATCH_STEPS)
    throw new BodyTooLongError()
  return regex.test(digits)
}
