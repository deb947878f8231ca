import { chaos } from '@ferry/devnet'
import { expect, test } from 'vitest'

test('a short chaos run passes its audit', { timeout: 400_000 }, async () => {
  const events = []
  const report = await chaos.runChaos({ seed: 1, ...chaos.SHORT, log: (line) => events.push(line) })
  expect(report.problems, events.join('\n')).toEqual([])
  expect(report.messages).toBe(chaos.SHORT.messages)
})
