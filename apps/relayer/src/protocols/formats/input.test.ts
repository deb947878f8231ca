import { Readable } from 'node:stream'
import { expect, test } from 'vitest'
import { MAX_BYTES, parseInput, readText } from './input.ts'

test.each([
  ['0xfbff00fe', 'hex'],
  ['FBFF00FE', 'hex'],
  [' "0XFB ff\r\n00fe"\n', 'hex'],
  ['-_8A_g', 'base64url'],
  ['+/8A/g==', 'base64url'],
])('%j is %s', (text, encoding) => {
  expect(parseInput(text)).toEqual({ bytes: '0xfbff00fe', encoding })
})

test.each([
  [' \n', 'is empty'],
  ['0x00zz', 'not hex at byte 1'],
  ['abc', 'odd number of hex digits'],
  ['AAAA!', 'character 5'],
  ['zzzzz', 'stops inside byte 3'],
])('%j is refused', (text, problem) => {
  expect(() => parseInput(text)).toThrow(problem)
})

test('the size limit is exact', () => {
  expect(parseInput('00'.repeat(MAX_BYTES)).bytes).toHaveLength(2 + MAX_BYTES * 2)
  expect(() => parseInput('00'.repeat(MAX_BYTES + 1))).toThrow(`the limit is ${MAX_BYTES}`)
})

test.each(['utf8', 'utf16le'] as const)('a stream in %s may have a byte order mark', async (encoding) => {
  expect(await readText(Readable.from([Buffer.from('\ufeff{}', encoding)]))).toBe('{}')
})

test('an endless stream is cut off', async () => {
  async function* endless() {
    for (;;) yield Buffer.alloc(1 << 20)
  }
  await expect(readText(endless())).rejects.toThrow('longer than')
})
