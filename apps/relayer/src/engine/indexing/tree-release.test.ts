import { expect, test } from 'vitest'
import { TreeRelease } from './tree-release.ts'

test('with history read, each write that adds nodes wakes, and no other does', () => {
  const release = new TreeRelease()
  expect([true, true, false].map((added) => release.afterWrite(added, false, 0))).toEqual([true, true, false])
})

test('while history is read, nodes wake once in 5 s, and those added meanwhile are not forgotten', () => {
  const release = new TreeRelease()
  expect(release.afterWrite(true, true, 0)).toBe(true)
  expect(release.afterWrite(true, true, 4_999)).toBe(false)
  expect(release.afterWrite(false, true, 5_000)).toBe(true)
})

test('a frontier wakes at once, and the next nodes half a second later', () => {
  const release = new TreeRelease()
  release.afterWrite(true, true, 0)
  release.hasNewFrontier = true
  expect([100, 599, 600].map((now) => release.afterWrite(true, true, now))).toEqual([true, false, true])
})
