import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { REPOSITORY_ROOT } from '@ferry/devnet'
import { REASON_CODES } from '@ferry/ism'
import { expect, test } from 'vitest'
import { STALL_REASONS } from '../../apps/relayer/src/core/stores.ts'
import { KNOWN_REASONS } from '../../apps/relayer/src/server/metrics/rust-queues.ts'
import { spansIn, tableRows } from '../released/docs.ts'
import { read } from './page.ts'

const SOURCE = 'apps/relayer/src'
const PAGE = read('docs/reasons.md')
const ASSIGNED = /(?<=(?:reason: |reason = |skip\(\s*|_HOLD = |UNPROVEN = )')[a-z-]+(?='(?! in ))/g
// A fault of a LayerZero pathway is also the reason of the packets that it holds.
const FAULTS = /(?<=problem\(\s*')[a-z-]+(?=')/g
// A wait whose `retry` is `backoff` counts as a failure. The match stops before the next wait's reason.
const BACKS_OFF = /(?<=reason: ')[a-z-]+(?='(?:(?!reason: ).)*?retry: 'backoff')/gs

const codesIn = (text) => tableRows(text, 'Reason').flatMap(([cell]) => spansIn(cell))

const matchesInSource = (pattern) =>
  readdirSync(join(REPOSITORY_ROOT, SOURCE), { recursive: true })
    .filter((file) => /(?<!\.test|\.fixture)\.ts$/.test(file))
    .flatMap((file) => read(`${SOURCE}/${file}`).match(pattern) ?? [])

function codesInSource() {
  return new Set([
    ...matchesInSource(ASSIGNED),
    ...read(`${SOURCE}/protocols/layerzero/faults.ts`).match(FAULTS),
    ...REASON_CODES,
    ...STALL_REASONS,
    ...KNOWN_REASONS,
  ])
}

test('the page has each reason code of the source once, and no other', () => {
  expect(codesIn(PAGE).sort()).toEqual([...codesInSource()].sort())
})

test('its section on ISMs has exactly the reasons of the ISM library', () => {
  const [section] = PAGE.split('\n## ISMs\n')[1].split('\n## ')
  expect(codesIn(section).sort()).toEqual(REASON_CODES.toSorted())
})

// An ISM's reason is left out, since whether it counts depends on the wakes of the whole tree.
test('outside ISMs, it marks exactly the reasons that use up retries', () => {
  const outsideIsms = (codes) => new Set(codes.filter((code) => !REASON_CODES.includes(code)))
  const marked = tableRows(PAGE, 'Reason').flatMap(([cell]) => (cell.includes('†') ? spansIn(cell) : []))
  expect(outsideIsms(marked)).toEqual(outsideIsms(matchesInSource(BACKS_OFF)))
})
