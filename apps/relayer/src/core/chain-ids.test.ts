import { expect, test } from 'vitest'
import { type ChainIds, HEX_IDS, showAccountOnAny } from './chain-ids.ts'

const wide = (form: string): ChainIds => ({
  ...HEX_IDS,
  parseAccount: (text) => (text.length === 66 ? text : undefined),
  showAccount: () => form,
})
const OTHER = wide('in its own form')
const WIDE = `0x${'ab'.repeat(32)}` as const
const PADDED = `0x${'00'.repeat(12)}${'ab'.repeat(20)}` as const

test.for([
  [WIDE, [HEX_IDS, OTHER], 'in its own form'],
  [WIDE, [OTHER, OTHER], 'in its own form'],
  [WIDE, [OTHER, wide('in a third form')], WIDE],
  [WIDE, [HEX_IDS], WIDE],
  [WIDE, [], WIDE],
  [PADDED, [HEX_IDS, OTHER], PADDED],
  ['0xabcd', [OTHER], '0xabcd'],
] as const)('an account of no one chain: %s', ([account, candidates, shown]) => {
  expect(showAccountOnAny(account, candidates)).toBe(shown)
})
