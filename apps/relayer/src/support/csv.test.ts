import { expect, test } from 'vitest'
import { csvText } from './csv.ts'

test.each([
  ['plain', '"plain"'],
  ['a,"b"', '"a,""b"""'],
  ['a=1', '"a=1"'],
  ...['=1', '+1', '-1', '@A1', '  =1', '\t1', '＝1'].map((text) => [text, `"'${text}"`]),
])('%j is written %s', (text, cell) => {
  expect(csvText(text)).toBe(cell)
})
