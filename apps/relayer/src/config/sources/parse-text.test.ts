import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parseInteger } from '../literals.ts'
import { parseJson } from './parse-text.ts'

test('JSON keeps every key and string, and numbers as their text', () => {
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.stringMatching(/^[\\":\d e-]*$/))
  fc.assert(
    fc.property(text, text, fc.bigInt(), (key, string, number) => {
      const tree = parseJson(`{${JSON.stringify(key)} : [${JSON.stringify(string)},${number},true,null]}`, '')
      const [entry] = tree.values()
      expect(entry.key).toBe(key)
      expect(entry.value.map(({ value }) => value)).toEqual([string, `${number}`, 'true', null])
    }),
    { seed: 1, numRuns: 500 },
  )
})

test.each([
  ['007', 7n],
  ['-5', -5n],
  ['0xFF', 255n],
  ['10.0', 10n],
  ['1_000_000', 1_000_000n],
  ['1.001e+21', 1_001_000_000_000_000_000_000n],
  ['1.5', undefined],
  ['1.000', undefined],
  ['1,000', undefined],
  ['1e-3', undefined],
  ['5 gwei', undefined],
  ['', undefined],
])('the integer %j is %s', (text, expected) => {
  expect(parseInteger(text)).toBe(expected)
})
