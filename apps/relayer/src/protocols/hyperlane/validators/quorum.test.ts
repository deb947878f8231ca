import { expect, test } from 'vitest'
import { judgeQuorum } from './quorum.ts'

/** Each member is a state, with `:weight` unless that is 1. */
const membersOf = (text) =>
  text.split(' ').map((member) => {
    const [state, weight = '1'] = member.split(':')
    return { state, weight }
  })

test.each([
  ['current current signing current behind', 3n, 'healthy', '4', 1],
  ['current current current unreachable behind', 3n, 'at-risk', '3', 0],
  ['current', 1n, 'at-risk', '1', 0],
  ['current current bad-signature unannounced behind', 3n, 'failing', '2', 0],
  ['current current current current reorg-flag', 3n, 'failing', '4', 0],
  ['current current not-asked', 2n, 'unknown', '2', 0],
  ['not-asked not-asked not-asked', 2n, 'unknown', '0', 0],
  ['not-asked behind behind', 2n, 'failing', '0', 0],
  ['current current not-asked', 1n, 'healthy', '2', 1],
  ['current:10 current:70 current:20', 60n, 'at-risk', '100', 0],
  ['current:30 current:40 current:30', 30n, 'healthy', '100', 2],
])('%s with a threshold of %s is %s', (members, threshold, state, weight, spare) => {
  expect(judgeQuorum(membersOf(members), threshold)).toEqual({ state, weight, spare })
})
