import { expect, test } from 'vitest'
import { Arguments } from './arguments.ts'

const DIGITS = 'ab'.repeat(32)
const HASH = `0x${DIGITS}`
const SYNTAX = {
  name: 'try',
  switches: ['wait'],
  options: ['from', 'timeout'],
  hashes: { what: 'an id', min: 1, max: 1 },
}
const parse = (line) => new Arguments(SYNTAX, line.split(' ').filter(Boolean))

test('tells a command’s flags from settings, in any order', () => {
  const args = parse(
    `--chains.alpha.index.from 7 --wait ${DIGITS.toUpperCase()} --from -5 --timeout=3 --allowPrivateGateways`,
  )
  expect(args.hashes).toEqual([HASH])
  expect(args.settings).toEqual(['--chains.alpha.index.from=7', '--allowPrivateGateways'])
  expect([args.has('wait'), args.has('json'), args.integer('from', -9), args.timeoutMs(1_000)]).toEqual([
    true,
    false,
    -5,
    3_000,
  ])
})

test.each([
  ['', 'It needs an id.'],
  ['0x12', 'An argument is not an id'],
  [`${HASH} ${HASH}`, 'only one argument'],
  [`${HASH} --wiat`, 'There is no flag --wiat. Did you mean --wait?'],
  [`${HASH} --dry-run`, 'There is no flag --dry-run.'],
  [`${HASH} --wait=false`, '--wait takes no value.'],
  [`${HASH} --from --wait`, '--from needs a value.'],
  [`${HASH} --from 1 --from 2`, '--from is given twice.'],
  [`${HASH} --timeout soon`, '--timeout must be a whole number from 1 to 86400.'],
])('refuses bad usage: $1', (line, problem) => {
  expect(() => parse(line).timeoutMs(1_000)).toThrow(
    expect.objectContaining({ code: 2, message: expect.stringContaining(problem) }),
  )
})

test.each([`${HASH}00`, `--key=${HASH}`, `--key${HASH}`])('repeats nothing that may be a key', (word) => {
  expect(() => parse(word)).toThrow(
    expect.objectContaining({ code: 2, message: expect.not.stringContaining(DIGITS) }),
  )
})
