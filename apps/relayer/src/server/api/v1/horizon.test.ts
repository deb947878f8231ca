import { expect, test } from 'vitest'
import { horizonOf } from './horizon.ts'

const NOW = Date.parse('2030-01-02T12:00:00Z')
const hoursAgo = (hours: number): number => NOW - hours * 3_600_000
const reach = (chain: string, hours: number) => ({ chain, block: 5, at: hoursAgo(hours) })

test.each([
  ['retention', [reach('one', 90), reach('two', 50)], 24, '2030-01-01T12:00:00Z, 24 h ago'],
  [
    'the chain with the shortest index',
    [reach('one', 90), reach('two', 3)],
    3,
    '2030-01-02T09:00:00Z, 3 h ago',
  ],
])('the records go back as far as %s allows', (_, reaches, hours, words) => {
  const { since, detail } = horizonOf({ reaches, keptSince: hoursAgo(24), isFilling: false }, NOW)
  expect(since).toBe(hoursAgo(hours))
  expect(detail).toContain(`go back to ${words}. For an earlier message`)
})

test('no time is promised while a chain cannot tell, and unfinished work is named', () => {
  const reaches = [{ chain: 'one', block: 700 }, { chain: 'two' }, { chain: 'three', isReading: true }]
  const { since, detail } = horizonOf({ reaches, keptSince: hoursAgo(24), isFilling: true }, NOW)
  expect(since).toBeUndefined()
  expect(detail).toMatch(
    /at most to .* one start at block 700\. two is not indexed yet\. It is still reading the history of three\. .*try again/,
  )
})
