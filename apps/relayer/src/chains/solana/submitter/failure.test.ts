import { expect, test } from 'vitest'
import { boundedRevert } from '../../../core/record.ts'
import { toAddress } from '../ids.ts'
import { decodeFailure, describeFailure, encodeFailure, readFailure } from './failure.ts'

const [OUTER, INNER] = ['aa', 'bb'].map((byte) => toAddress(`0x${byte.repeat(32)}`))
const custom = (code) => ({ InstructionError: [2, { Custom: code }] })
const failing = (...lines) => [
  `Program ${OUTER} invoke [1]`,
  'Program log: an earlier line',
  `Program ${INNER} invoke [2]`,
  ...lines,
  `Program ${INNER} consumed 10 of 20 compute units`,
  `Program ${INNER} failed: custom program error: 0x7`,
  `Program ${OUTER} failed: custom program error: 0x7`,
]

test.each([
  ['AccountNotFound', [], 'AccountNotFound'],
  [{ InstructionError: [2, 'InvalidAccountData'] }, [], 'InvalidAccountData'],
  [{ InsufficientFundsForRent: { account_index: 1 } }, [], `InsufficientFundsForRent for account ${INNER}`],
  [custom(7), failing(), `custom error 7 in program ${INNER}`],
  [custom(7), failing('Program log: no \u001b[2Jway'), `custom error 7 in program ${INNER} (no ?[2Jway)`],
  [
    custom(7),
    failing(`Program log: Program ${OUTER} failed`),
    `custom error 7 in program ${INNER} (Program ${OUTER} failed)`,
  ],
])('%j is described', (err, logs, text) => {
  expect(describeFailure(encodeFailure(readFailure(err, logs, [OUTER, INNER])))).toBe(text)
})

test('the longest failure survives being stored', () => {
  const quotes = '"'.repeat(5_000)
  const balances = { rentMinimum: '9'.repeat(20), tokenAccountPayerBalance: '9'.repeat(20) }
  const failure = { ...readFailure({ InstructionError: [0, quotes] }, failing(quotes)), ...balances }
  expect(decodeFailure(boundedRevert(encodeFailure(failure)))).toEqual(failure)
})

test('other bytes are no failure of Solana’s', () =>
  expect(describeFailure('0x08c379a0')).toBe('an unknown error'))
