import { expect, test } from 'vitest'
import { AbiReader } from './abi-reader.ts'

const reader = (words) =>
  AbiReader.from('list', `0x${words.map((word) => word.toString(16).padStart(64, '0')).join('')}`)

test('items that share one long value are refused', () => {
  const abi = reader([32, 3, 96, 96, 96, 320, ...Array(10).fill(0)])
  expect(() => abi.array('items', () => abi.bytes('item'))).toThrow(/overlaps/)
})

test('an offset beyond the input is reported where it stands', () => {
  const abi = reader([0, 4_096])
  abi.word('first')
  expect(() => abi.bytes('second')).toThrow('list.second at byte 32: points to byte 4096 of 64')
})
