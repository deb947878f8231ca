import { serializeTransaction } from 'viem'
import { expect, test } from 'vitest'
import { readReceipt } from '../replies.ts'
import { costOf } from './nonces.ts'

const raw = serializeTransaction({ to: `0x${'11'.repeat(20)}`, chainId: 1, gas: 1_500_000n, gasPrice: 3n })
const transaction = { raw, gas: 1_500_000, fees: { price: '3' }, maxCost: '4500000', newest: '0x1' }
const mined = { transactionHash: '0x1', blockHash: '0x1', blockNumber: '0x1', status: '0x1', logs: [] }
const receiptWith = (fields) =>
  readReceipt({ ...mined, gasUsed: '0xf4240', effectiveGasPrice: '0x2', ...fields })

test.each([
  [{}, 2_000_000n],
  [{ l1Fee: '0x5' }, 2_000_005n],
  [{ operatorFeeScalar: '0x3', operatorFeeConstant: '0x7' }, 2_000_010n],
  [{ operatorFeeScalar: '0x3', operatorFeeConstant: '0x7', daFootprintGasScalar: '0x190' }, 302_000_007n],
])("a receipt's cost counts %j", (fees, cost) => {
  expect(costOf(transaction, receiptWith(fees))).toMatchObject({ cost, proved: true })
})

test.each([
  [{ effectiveGasPrice: null }, 3_000_000n],
  [{ effectiveGasPrice: '0x0' }, 3_000_000n],
  [{ effectiveGasPrice: '0x4' }, 3_000_000n],
  [{ effectiveGasPrice: 2 }, 3_000_000n],
  [{ gasUsed: null }, 4_500_000n],
  [{ gasUsed: '0xffffff' }, 4_500_000n],
  [{ effectiveGasPrice: null, transactionHash: '0x2' }, 4_500_000n],
])('a receipt with %j proves no cost, and the worst is assumed', (fields, cost) => {
  expect(costOf(transaction, receiptWith(fields))).toMatchObject({ cost, proved: false })
})
