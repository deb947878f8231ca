import { expect, test } from 'vitest'
import { readReceipt } from '../../replies.ts'
import { isDisplaced } from './receipts.ts'

test.each([
  [2, {}, false],
  [3, {}, true],
  [119, { mayHaveDelivered: true }, false],
  [119, { unread: true }, false],
  [120, { unread: true }, true],
])('after %i blocks with no receipt and %j, a transaction is displaced: %s', (blocks, signs, displaced) => {
  const instant = { now: blocks * 1_000, head: { number: blocks }, blockTimeMs: 1_000 }
  expect(isDisplaced({ since: { at: 0, block: 0 }, ...signs }, instant)).toBe(displaced)
})

test.each([
  [{}, 2_000_000n],
  [{ l1Fee: '0x5' }, 2_000_005n],
  [{ operatorFeeScalar: '0x3', operatorFeeConstant: '0x7' }, 2_000_010n],
  [{ operatorFeeScalar: '0x3', operatorFeeConstant: '0x7', daFootprintGasScalar: '0x190' }, 302_000_007n],
])("a receipt's cost counts %j", (fees, cost) => {
  const mined = { transactionHash: '0x1', blockHash: '0x1', blockNumber: '0x1', status: '0x1', logs: [] }
  expect(readReceipt({ ...mined, gasUsed: '0xf4240', effectiveGasPrice: '0x2', ...fees }).cost).toBe(cost)
})
