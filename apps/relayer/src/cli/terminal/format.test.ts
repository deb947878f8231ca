import fc from 'fast-check'
import { expect, test } from 'vitest'
import { amount, duration } from '../../support/format.ts'
import { ProgressBar } from '../commands/scan/command.ts'
import { moment } from './format.ts'
import { safeJson } from './output.ts'

const ETH = { decimals: 18, symbol: 'ETH' }

test('amounts keep their leading digits, however small or large', () => {
  const amounts = [0n, 1n, 1_234_567_891_000_000_000n, 123_456_789n * 10n ** 18n].map((wei) =>
    amount(wei, ETH),
  )
  expect(amounts).toEqual(['0 ETH', '0.000000000000000001 ETH', '1.23456 ETH', '123456789 ETH'])
})

test('times are short, and one that no date has is left out', () => {
  expect([-5, 90_000, 600_000, 3 * 86_400_000].map(duration)).toEqual(['0 s', '90 s', '10 min', '3 d'])
  expect([1_500, 1e20, undefined].map(moment)).toEqual(['1970-01-01T00:00:01Z', '', ''])
})

test('JSON keeps any text, and holds nothing that a terminal acts on', () => {
  const unit = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 1 }),
    fc.constantFrom('\u009b', '\u202e', '\u{e0001}', '\n'),
  )
  const check = (text) => {
    expect(safeJson(text)).not.toMatch(/[\p{Cc}\p{Cf}]/u)
    expect(JSON.parse(safeJson(text))).toBe(text)
  }
  fc.assert(fc.property(fc.string({ unit }), check), { seed: 1 })
})

test.each([
  [true, 1, 101],
  [false, 5, 0],
])('a progress bar redraws on a terminal (%s), and is brief in a log', (isTTY, lines, redraws) => {
  let shown = ''
  const bar = new ProgressBar({ isTTY, write: (text) => (shown += text) })
  for (let percent = 0; percent <= 100; percent++) bar.show(percent / 100, 'blocks')
  expect([shown.split('\n').length - 1, shown.split('\r').length - 1]).toEqual([lines, redraws])
})
