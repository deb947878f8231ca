import { createHash } from 'node:crypto'
import { expect, test } from 'vitest'
import { toAddress } from '../../../../chains/solana/ids.ts'
import { answers } from './wire.ts'

const bytes = (...hex) => Buffer.from(hex.join(''), 'hex')

test('a nested spec is read', () => {
  const multisig = `0101000000${'11'.repeat(20)}01`
  const answer = bytes('01', '020204000000', '00', multisig, `03${'22'.repeat(32)}`, '04', '00000000', 'ff')
  expect(answers.metadataSpec(answer)).toEqual({
    accounts: [],
    spec: {
      kind: 'aggregation',
      threshold: 2,
      specs: [
        { kind: 'passes' },
        { kind: 'multisig', validators: [`0x${'11'.repeat(20)}`], threshold: 1 },
        { kind: 'trusted relayer', relayer: toAddress(`0x${'22'.repeat(32)}`) },
        { kind: 'cannot pass' },
      ],
    },
  })
})

test('a list whose last zeros were cut off is whole, and no answer is an empty list', () => {
  const address = toAddress(`0x${'33'.repeat(32)}`)
  expect(answers.accounts(bytes('01000000', '33'.repeat(32)))).toEqual([
    { address, signer: false, writable: false },
  ])
  expect(answers.accounts(undefined)).toEqual([])
})

test.each([
  ['a count far beyond the data', answers.accounts, bytes('ffffffff', '33'.repeat(34))],
  ['an unknown kind of node', answers.metadataSpec, bytes('0109', '00000000ff')],
  ['silence', answers.address, undefined],
])('%s is malformed', (_, read, answer) => expect(read(answer)).toBeUndefined())

test('no bytes make a reader throw', () => {
  for (let seed = 0; seed < 80; seed++) {
    const noise = createHash('shake128', { outputLength: seed }).update('wire').update(`${seed}`).digest()
    const small = Buffer.from(noise.map((byte) => (byte % 3 ? 0 : byte % 5)))
    for (const read of Object.values(answers)) expect(() => [read(noise), read(small)]).not.toThrow()
  }
})
