import { expect, test } from 'vitest'
import { type ChainIds, HEX_IDS, showAccountAmong } from './chain-ids.ts'

const OTHER: ChainIds = { ...HEX_IDS, showAccount: () => 'in its own form' }
const WIDE = `0x${'ab'.repeat(32)}` as const
const PADDED = `0x${'00'.repeat(12)}${'ab'.repeat(20)}` as const

test.for([
  [WIDE, [HEX_IDS, OTHER], 'in its own form'],
  [WIDE, [HEX_IDS], WIDE],
  [WIDE, [], WIDE],
  [PADDED, [HEX_IDS, OTHER], PADDED],
  ['0xabcd', [OTHER], '0xabcd'],
] as const)('an account of no one chain: %s', ([account, candidates, shown]) => {
  expect(showAccountAmong(account, candidates)).toBe(shown)
})
