import { concatHex, keccak256, toHex } from 'viem'
import { expect, test } from 'vitest'
import { type Argument, bytes, felt, list, padded, selector, u256 } from './felts.ts'
import { carriedIds } from './transaction.ts'

const MAILBOX = 77
const PROCESS = selector('process')
const args = [...bytes('0xabcd'), 3, 1, 2, ...u256(2n ** 200n), 4, ...u256(5), ...bytes('0x00ff')]
const id = keccak256(
  concatHex(['0x030000000100000002', padded(2n ** 200n), '0x00000004', padded(5), '0x00ff']),
)
const idsIn = (...calldata: Argument[]) =>
  carriedIds({ calldata: calldata.map((value) => toHex(felt(value))) })

test('deliveries are found in the calldata of both kinds of account', () => {
  const { length } = args
  const table = [MAILBOX, PROCESS, 0, length, MAILBOX, PROCESS, length, length]
  expect(idsIn(2, ...table, ...list([...args, ...args]))).toEqual([id, id])
  expect(idsIn(2, MAILBOX, selector('nonce'), 0, MAILBOX, PROCESS, ...list(args))).toEqual([id])
  expect([idsIn(0), idsIn(1, MAILBOX, selector('nonce'), 0)]).toEqual([[], []])
})
