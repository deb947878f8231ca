import { base58, bech32 } from '@scure/base'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { anyChainIds } from './id-parser.ts'
import { matchesAny, parseMatchingList } from './matching-list.ts'

const ADDRESS = `0x${'ab'.repeat(20)}`
const subject = {
  id: `0x${'01'.repeat(32)}`,
  originDomain: 1,
  destinationDomain: 2,
  sender: `0x${'00'.repeat(12)}${'ab'.repeat(20)}`,
  recipient: `0x${'cd'.repeat(32)}`,
  body: '0x00beef',
}

function parsed(input: unknown) {
  const result = parseMatchingList(input, anyChainIds([]))
  if (!result.ok) throw new Error(result.problems.join('\n'))
  return result.list
}

test.each([
  [[], false],
  [[{}], true],
  [[{ originDomain: '*', bodyRegex: '*' }], true],
  [[{ originDomain: [] }], false],
  [[{ ORIGINDOMAIN: '1', destination_domain: [3, 2] }], true],
  [[{ originDomain: 1, destinationDomain: 1 }], false],
  [[{ originDomain: 2 }, { destinationDomain: 2 }], true],
  [[{ messageid: subject.id }], true],
  [[{ messageId: subject.recipient }], false],
  [[{ senderAddress: ADDRESS.toUpperCase() }], true],
  [[{ recipientAddress: ADDRESS }], false],
  [[{ senderAddress: bech32.encodeFromBytes('neutron', new Uint8Array(20).fill(0xab)) }], true],
  [[{ recipientAddress: base58.encode(new Uint8Array(32).fill(0xcd)) }], true],
  [[{ bodyRegex: 'bee' }], true],
  [[{ bodyRegex: '^00[A-Fa-f]{4}$' }], true],
  [[{ bodyRegex: '(?i)BEEF' }], true],
  [[{ bodyRegex: '^(0x)?00' }], true],
  [[{ bodyRegex: '^beef' }], false],
])('%j matches: %s', (input, expected) => {
  expect(matchesAny(parsed(input), subject)).toBe(expected)
})

test.each([
  [/must be an array/, {}],
  [/rule 0 must be an object/, [[]]],
  [/rule 1 .*unknown field, origin\./, [{}, { origin: 1 }]],
  [/unknown field, __proto__/, JSON.parse('[{"__proto__": 1}]')],
  [/originDomain twice/, [{ originDomain: 1, origindomain: 2 }]],
  [/originDomain must be/, [{ originDomain: null }]],
  [/originDomain must be/, [{ originDomain: '' }]],
  [/originDomain must be/, [{ originDomain: 2 ** 32 }]],
  [/Item 1 is not/, [{ originDomain: [1, 1.5] }]],
  [/senderAddress must be/, [{ senderAddress: ADDRESS.slice(0, -2) }]],
  [/valid RE2/, [{ bodyRegex: '(?=a)' }]],
  [/without 0x/, [{ bodyRegex: '^0x00' }]],
  [/lowercase/, [{ bodyRegex: 'BEEF' }]],
  [/1 to 1024/, [{ bodyRegex: '' }]],
  [/expands/, [{ bodyRegex: 'a{999}b{999}c{999}' }]],
  [/at most 10000 rules/, Array(10_001).fill({})],
  [/at most 10000 values/, [{ originDomain: Array(10_001).fill(1) }]],
  [/at most 128/, Array.from({ length: 129 }, (_, index) => ({ bodyRegex: `${index}` }))],
])('refuses with %s (%#)', (problem, input) => {
  expect(parseMatchingList(input, anyChainIds([]))).toMatchObject({
    ok: false,
    problems: [expect.stringMatching(problem)],
  })
})

test.each([
  ['bodyRegex', 'spam', /can never match/],
  ['messageId', `0x${'ab'.repeat(20)}`, /must be 32 bytes/],
  ['messageId', [`0x${'ab'.repeat(32)}`, `0x${'ab'.repeat(20)}`], /must be 32 bytes/],
  ['originDomain', [], /is empty/],
])('a %s of %j loads, and is refused where a rule must be able to match', (field, value, message) => {
  const rules = [{ [field]: value }]
  expect(parseMatchingList(rules, anyChainIds([])).ok).toBe(true)
  expect(parseMatchingList(rules, anyChainIds([]), { mustMatch: true }).fields).toEqual([
    { field, message: expect.stringMatching(message) },
  ])
})

test('a pattern that would never end under backtracking gives its answer', () => {
  const body = `0x${'a'.repeat(20_001)}b`
  expect(matchesAny(parsed([{ bodyRegex: '^(a+)+$' }]), { ...subject, body })).toBe(false)
})

test('its output survives JSON and a second parse', () => {
  const field = <T>(value: fc.Arbitrary<T>) => fc.oneof(fc.constant('*'), value, fc.array(value))
  const bytes = (length: number) => fc.uint8Array({ minLength: length, maxLength: length })
  const word = fc.oneof(bytes(20), bytes(32)).map((value) => `0x${Buffer.from(value).toString('hex')}`)
  const rule = fc.record(
    {
      MessageId: field(word),
      senderaddress: field(word),
      originDomain: field(fc.nat()),
      bodyRegex: fc.nat().map(String),
    },
    { requiredKeys: [] },
  )
  fc.assert(
    fc.property(fc.array(rule), (input) => {
      expect(parsed(JSON.parse(JSON.stringify(parsed(input))))).toEqual(parsed(input))
    }),
    { seed: 1 },
  )
})
