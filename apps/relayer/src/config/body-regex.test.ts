import { expect, test } from 'vitest'
import { bodyMatches, isSlowMatch, rememberMatch } from './body-regex.ts'
import { slowPatterns } from './matching-list.ts'

const PATTERN = '[0-7].{200}ff$'
const bodyOf = (bytes, end = '00') => `0x${'11'.repeat(bytes - 1)}${end}`

test.each([
  ['a short body', PATTERN, 64, false],
  ['a long body', PATTERN, 2_000, true],
  ['a body that is too long to be matched at all', PATTERN, 20_000, false],
  ['a pattern that reads only the start', '^.{200}ff', 2_000, false],
])('whether a match is slow, for %s', (_, pattern, bytes, slow) => {
  expect(isSlowMatch(pattern, bodyOf(bytes))).toBe(slow)
})

test('a slow match runs once, and its verdict is for that pattern and body alone', () => {
  const [body, other] = [bodyOf(2_001, 'ff'), bodyOf(2_001, 'fe')]
  expect(bodyMatches(PATTERN, body)).toBe(true)
  expect(isSlowMatch(PATTERN, body)).toBe(false)
  expect([isSlowMatch(PATTERN, other), isSlowMatch('[0-7].{200}fe$', body)]).toEqual([true, true])
  expect(bodyMatches(PATTERN, other)).toBe(false)
})

test('a verdict from another thread takes the place of the match', () => {
  rememberMatch(PATTERN, bodyOf(2_002), true)
  expect(bodyMatches(PATTERN, bodyOf(2_002))).toBe(true)
})

test('only the rules whose other fields match have slow patterns', () => {
  const rules = [
    { originDomain: [1], bodyRegex: PATTERN },
    { originDomain: [2], bodyRegex: `${PATTERN}|a` },
    {},
  ]
  expect(slowPatterns(rules, { originDomain: 1, body: bodyOf(2_003) })).toEqual([PATTERN])
})
