import { AccountRole, getTransactionVersionDecoder } from '@solana/kit'
import { expect, test } from 'vitest'
import { toAddress } from '../ids.ts'
import { accountsOf, compile, entriesToFit, fits, JITO_TIP_ACCOUNT, sizeOf, withTables } from './compile.ts'

const key = (number) => toAddress(`0x${number.toString(16).padStart(64, 'a')}`)
const [PAYER, PROGRAM, TABLE, OTHER] = [key(1_000), key(1_001), key(1_002), key(1_003)]
const keys = (count) => Array.from({ length: count }, (_, at) => key(0x100 + at))

function draft(accounts, bytes, more = {}) {
  const metas = accounts.map((address, at) => ({
    address,
    role: at % 2 ? AccountRole.WRITABLE : AccountRole.READONLY,
  }))
  const instructions = [{ programAddress: PROGRAM, accounts: metas, data: new Uint8Array(bytes) }]
  return { payer: PAYER, instructions, bid: { unitLimit: 1, unitPrice: 1n }, ...more }
}

test('1,232 bytes fit, and one more does not', () => {
  const room = 200 + 1_232 - sizeOf(draft([], 200))
  expect([fits(draft([], room)), fits(draft([], room + 1))]).toEqual([true, false])
})

test.each([
  ['no table', undefined],
  ['a table that has some', { address: TABLE, entries: keys(3) }],
])('with %s, the accounts named are enough, and none is spare', (_, table) => {
  const accounts = keys(20)
  const large = draft(accounts, 700, { tables: table && [table] })
  const added = entriesToFit(large, [accounts[4]])
  const withTable = (entries) => ({
    ...large,
    tables: [{ address: TABLE, entries: [...(table?.entries ?? []), ...entries] }],
  })
  expect(added).not.toContain(accounts[4])
  expect([fits(withTable(added)), fits(withTable(added.slice(1)))]).toEqual([true, false])
})

test.each([
  ['data that is too long by itself', draft(keys(10), 1_100)],
  ['too many accounts', draft(keys(62), 0, { tables: [{ address: TABLE, entries: keys(62) }] })],
])('no table helps %s', (_, large) => {
  expect([fits(large), entriesToFit(large, [])]).toEqual([false, undefined])
})

test('a list that asks to write to the called program still compiles', () => {
  expect(fits(draft([key(0x100), PROGRAM], 0))).toBe(true)
})

test('accounts from a table come last, the writable first, and the tip account is never one', () => {
  const [read, written] = keys(2)
  const table = { address: TABLE, entries: [JITO_TIP_ACCOUNT, read, written] }
  const accounts = accountsOf(
    compile(draft([read, written], 0, { tables: [table], bid: { unitLimit: 1, tip: 1n } })),
    [table],
  )
  expect([...accounts.slice(0, 2), ...accounts.slice(-2)]).toEqual([PAYER, JITO_TIP_ACCOUNT, written, read])
})

const versionOf = (one) => getTransactionVersionDecoder().decode(compile(one).messageBytes)

test.each([
  ['no table', [], 'legacy'],
  ['a table of other accounts, and of those that must be named', [key(1), PAYER, PROGRAM], 'legacy'],
  ['a table that has one of its accounts', keys(1), 0],
])('the version with %s', (_, entries, version) => {
  expect(versionOf(draft(keys(3), 0, { tables: [{ address: TABLE, entries }] }))).toBe(version)
})

test('every table is used, and all their writable accounts come before the others', () => {
  const [a, b, c, d] = keys(4)
  const tables = [
    { address: TABLE, entries: [a, b] },
    { address: OTHER, entries: [d, c] },
  ]
  const accounts = accountsOf(compile(withTables(draft(keys(4), 0), tables)), tables)
  expect([accounts.length, accounts.slice(-4, -2).sort(), accounts.slice(-2).sort()]).toEqual([
    7,
    [b, d].sort(),
    [a, c].sort(),
  ])
})

test('a table never makes a transaction too long', () => {
  const full = draft(keys(4), 200 + 1_232 - sizeOf(draft(keys(4), 200)))
  const costly = { address: TABLE, entries: keys(1) }
  expect([fits({ ...full, tables: [costly] }), versionOf(withTables(full, [costly]))]).toEqual([
    false,
    'legacy',
  ])

  const longer = draft(keys(4), full.instructions[0].data.length + 80)
  const whole = { address: OTHER, entries: keys(4) }
  expect([fits({ ...longer, tables: [costly, whole] }), fits(withTables(longer, [costly, whole]))]).toEqual([
    false,
    true,
  ])
})
