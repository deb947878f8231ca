import { expect, test } from 'vitest'
import { bodyMatches, canMatchHex, isSlowMatch, rememberMatch } from './body-regex.ts'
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

test.each([
  ['spam', false],
  ['^hello.*', false],
  ['dead beef', false],
  ['[g-z]+', false],
  ['[A-F]', false],
  ['\\s', false],
  ['aa^bb', false],
  ['aa$bb', false],
  ['(spam|junk)00', false],
  ['7370616d', true],
  ['spam|dead', true],
  ['(spam)?00', true],
  ['(?i)DEAD', true],
  ['^$', true],
  ['^.{64}ff$', true],
  ['\\d+\\w\\b', true],
  ['[^0]', true],
  ['(?s).', true],
])('whether any body can match %s', (pattern, can) => {
  expect(canMatchHex(pattern)).toBe(can)
})

test('it agrees with trying every short body, on seeded patterns', () => {
  const pieces = ['a', '0', 's', '.', '[s-z]', '(a|s)', 's?', 's+', 'a*', '^', '$', '|']
  const bodiesOf = (length) =>
    length === 0 ? [''] : ['', ...bodiesOf(length - 1).flatMap((rest) => [`a${rest}`, `0${rest}`])]
  const bodies = bodiesOf(4)
  let seed = 1
  const pick = () => {
    seed = (seed * 48_271) % 2_147_483_647
    return pieces[seed % pieces.length]
  }
  for (let round = 0; round < 300; round++) {
    const pattern = pick() + pick() + pick() + pick()
    expect(canMatchHex(pattern), pattern).toBe(bodies.some((body) => bodyMatches(pattern, `0x${body}`)))
  }
})
