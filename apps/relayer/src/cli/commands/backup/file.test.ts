import { hash } from 'node:crypto'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { envelope } from '../../../core/record.fixture.ts'
import { decodeBackup, encodeBackup } from './file.ts'

const SEEDED = { seed: 1, numRuns: 300 }
const share = { writer: 'a', name: 'spent', row: '1|2|app', booked: 10n ** 30n, refunded: 1n }

const backupWith = (note) => ({
  createdAt: 5,
  income: { totals: [], periods: [] },
  chains: [{ domainId: 1, name: 'alpha', chainId: 1, mailbox: '0x01' }],
  controls: {
    version: 3,
    paused: [1],
    deny: [{ id: 'abc', matchingList: [{ originDomain: [1], bodyRegex: '^ff' }], note, createdAt: 4 }],
    gasRules: [{ policy: { type: 'minimum', payment: 0n }, matchingList: [] }],
  },
  parked: [
    {
      message: envelope(),
      app: note,
      seenAt: 1,
      orphaned: false,
      facts: { 'leaf:1': { index: 1, block: 2 } },
      progress: {
        hold: { reason: 'operator', detail: note, remedy: '' },
        retries: 0,
        spent: { gas: 0, wei: '0' },
        timeline: [],
      },
    },
  ],
  audit: [
    { id: '1-0', at: 1, replica: 'r', client: 'c', method: 'POST', path: '/', status: 200, reply: note },
  ],
  costs: [{ day: '2026-01-31', shares: [share] }],
  counts: [{ day: '2026-01-31', destination: 2, shares: [share] }],
  reservations: [{ destination: 2, slot: '0x01:7', maxCost: 9n, messages: [envelope().id] }],
  valueClaims: [{ destination: 2, claim: '0x01:5', at: 3 }],
})
const file = encodeBackup(backupWith('a note'))
const place = fc.nat(file.length - 1)

/** The file with an edit, and the checksum that fits it. */
function edited(from, to) {
  const body = file
    .toString()
    .replace(/\{"sha256".*\n$/, '')
    .replace(from, () => to)
  return Buffer.from(`${body}{"sha256":"${hash('sha256', body, 'hex')}"}\n`)
}

test('a backup comes back as it was, whatever its notes hold', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (note) => {
      const backup = backupWith(`${note}\n`)
      expect(decodeBackup(encodeBackup(backup))).toEqual({ ok: true, backup })
    }),
    SEEDED,
  )
})

test('a file that is cut anywhere is refused', () => {
  for (let length = 0; length < file.length; length++)
    expect(decodeBackup(file.subarray(0, length)).ok).toBe(false)
})

test('a file with any bytes changed, lost or added is refused', () => {
  fc.assert(
    fc.property(place, fc.nat(200), fc.uint8Array({ maxLength: 3 }), (at, lost, added) => {
      const damaged = Buffer.concat([file.subarray(0, at), added, file.subarray(at + lost)])
      expect(decodeBackup(damaged).ok).toBe(damaged.equals(file))
    }),
    SEEDED,
  )
})

test('any other value under a fitting checksum is refused, or can be saved again', () => {
  const fields = file.toString().match(/"\w+":(?:"[^"]*"|\d+|\[\]|false)/g)
  fc.assert(
    fc.property(fc.constantFrom(...fields), fc.json({ maxDepth: 1 }), (field, value) => {
      const decoded = decodeBackup(edited(field, `${field.split(':')[0]}:${value}`))
      if (decoded.ok) expect(decodeBackup(encodeBackup(decoded.backup)).ok).toBe(true)
      else expect(decoded.problem).toMatch(/^(is not valid at line \d|is not a file|is damaged|has version)/)
    }),
    SEEDED,
  )
})

test.each([
  ['"version":1', '"version":2', 'has version 2, and this release reads version 1'],
  ['ferry-backup', 'other', 'is not a file of ferry backup'],
  ['"maxCost":"9"', '"maxCost":"-9"', 'maxCost'],
  ['2026-01-31', '2026-02-31', 'day'],
  ['"writer":"a"', '"writer":"a|b"', 'shares.0.writer'],
  ['"originDomain":[1]', '"origin":[1]', 'unknown field'],
  ['^ff', '(', 'bodyRegex'],
  ['{"audit"', '{"unknown"', 'line 3 (it must have one of'],
])('with %s as %s, the refusal says: %s', (from, to, problem) => {
  expect(decodeBackup(edited(from, to))).toEqual({ ok: false, problem: expect.stringContaining(problem) })
})
