import { chaos } from '@ferry/devnet'
import { expect, test } from 'vitest'

test('a short chaos run breaks no promise', { timeout: 400_000 }, async () => {
  const story = []
  const report = await chaos.runChaos({ seed: 1, ...chaos.SHORT, say: (line) => story.push(line) })
  expect(report.problems, story.join('\n')).toEqual([])
  expect(report.messages).toBe(chaos.SHORT.messages)
})
