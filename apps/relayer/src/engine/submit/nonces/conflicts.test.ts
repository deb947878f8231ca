import { expect, test } from 'vitest'
import { judgeInOrder } from './conflicts.ts'

/** A call's recipient is the first letter of its id. */
const candidate = (ids, isStale = false) => ({ calls: ids.map((id) => ({ id, recipient: id[0] })), isStale })

test.each([
  ['nothing is ahead', [], [['a1']], { a1: false }, ['send']],
  ['it passes after what is out', ['a'], [['a1']], { a1: true }, ['send']],
  ['it fails after a call to another recipient', ['b'], [['a1']], { a1: false }, [['a1']]],
  [
    'a part fails after an earlier candidate',
    [],
    [['a1'], ['a2', 'a3']],
    { a1: true, a2: true, a3: false },
    ['send', ['a3']],
  ],
  ['there was no simulation', ['a'], [['a1'], ['b1'], ['b2']], {}, [['a1'], 'send', ['b2']]],
])('when %s', (_, busy, groups, passes, expected) => {
  const verdicts = judgeInOrder(
    busy,
    groups.map((ids) => candidate(ids)),
    new Map(Object.entries(passes)),
  )
  expect(verdicts.map(({ send, blocked }) => (send ? 'send' : blocked))).toEqual(expected)
})

test('a plan from before the last mined transaction goes only if it is seen to pass', () => {
  const sends = (passes) => judgeInOrder([], [candidate(['a1'], true)], new Map(passes))[0].send
  expect([sends([]), sends([['a1', false]]), sends([['a1', true]])]).toEqual([false, false, true])
})
