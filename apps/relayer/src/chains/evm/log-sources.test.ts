import { expect, test } from 'vitest'
import { copyNumbers } from './log-sources.ts'

const log = (logIndex, rest = {}) => ({
  blockHash: '0xb',
  transactionHash: '0xa',
  topics: [],
  data: '0x',
  logIndex,
  ...rest,
})

test.each([
  ['equal logs', [log(4), log(9), log(11)], [0, 1, 2]],
  ['another log between them', [log(4), log(5, { data: '0x01' }), log(6)], [0, 0, 1]],
  ['another transaction', [log(4), log(5, { transactionHash: '0xc' })], [0, 0]],
  ['a log that is listed twice', [log(4), log(4)], [0, 0]],
  ['a transaction that is listed on two forks', [log(4), log(7, { blockHash: '0xd' })], [0, 0]],
])('copies: %s', (_, logs, copies) => {
  expect(copyNumbers(logs)).toEqual(copies)
})
