import { LRUCache } from 'lru-cache'
import { RE2JS } from 're2js'
import { Refusal } from './literals.ts'

const MAX_PATTERN_LENGTH = 1024
const MAX_PROGRAM_SIZE = 2000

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

/** Runs in time linear in the body, whatever the pattern. */
export function bodyMatches(pattern: string, body: string): boolean {
  return compiled.memo(pattern).test(body.slice(2))
}
