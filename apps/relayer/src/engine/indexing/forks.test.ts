import { expect, test } from 'vitest'
import { ForkWatch, findFork, nextStep } from './forks.ts'

const journal = [30, 20, 10].map((block) => ({ block, blockHash: 'stored' }))
const delivery = [{ ...journal[0], fact: 'completion' }]

/** `headers` and `logs` give the hash that each names a block by, where it is not the stored one. */
async function undoneBy({ head = 40, headers = {}, logs = {}, ...search }) {
  const source = {
    blockHash: async (block) => (block in headers || block > head ? headers[block] : 'stored'),
    read: async ({ from }) => ({ events: [{ blockHash: logs[from] ?? 'stored' }] }),
  }
  const fork = await findFork(source, { head: { number: head }, journal, ...search }).catch(() => 'fails')
  return fork.undone?.map(({ block }) => block) ?? fork
}

test.each([
  ['a replaced block', { headers: { 30: 'new' }, logs: { 30: 'new' } }, [30]],
  ['a header that its logs name otherwise', { headers: { 30: 'new' } }, []],
  ['a head that has fallen behind', { head: 25 }, 'unproven'],
  ['a head that has dropped below a message', { head: 25, headHasDropped: true }, 'unproven'],
  ['a head that has dropped below a delivery', { head: 25, headHasDropped: true, journal: delivery }, [30]],
  [
    'the same, while its block is still given',
    { head: 25, headHasDropped: true, journal: delivery, headers: { 30: 'stored' } },
    'unproven',
  ],
  ['a lower head that is another block', { head: 25, headIsReplaced: true }, [30]],
  ['a lower head over a replaced block', { head: 25, headers: { 20: 'new' }, logs: { 20: 'new' } }, [30, 20]],
  ['a pruned block below a canonical one', { headers: { 20: null } }, []],
  ['a missing newest block', { headers: { 30: null } }, 'fails'],
  ['one that is no longer waited for', { headers: { 30: null }, assumesCanonical: true }, []],
])('what is undone by %s', async (_, chain, undone) => {
  expect(await undoneBy(chain)).toEqual(undone)
})

const head = (number, rest = {}) => ({ number, hash: `0x${number}`, parentHash: `0x${number - 1}`, ...rest })
const anchor = { number: 100, hash: '0x100' }

test.each([
  ['the same head', {}, 'read'],
  ['a parentHash that is not the previous hash', { head: head(101, { parentHash: '0xf' }) }, 'read'],
  ['a head with no hash, over an anchor that an earlier release stored', { head: { number: 100 } }, 'read'],
  ['another block at the same height', { head: head(100, { hash: '0xf' }) }, 'rewind'],
  ['a head that has just dropped', { head: head(90), lowMs: 3_000 }, 'wait'],
  ['a head that stays lower', { head: head(90), lowMs: 3_001 }, 'rewind'],
  ['a suspicion, under a lagging head', { head: head(90), suspectsFork: true }, 'wait'],
  ['a suspicion', { head: head(101), suspectsFork: true, contradictions: 2 }, 'rewind'],
  ['a third contradiction', { suspectsFork: true, contradictions: 3 }, 'reset'],
])('the next step after %s', (_, signs, step) => {
  const resting = { anchor, head: head(100), lowMs: 0, suspectsFork: false, contradictions: 0 }
  expect(nextStep({ ...resting, ...signs })).toBe(step)
})

/** A watch over a node that gives no block by number. */
function watchOver(journal = []) {
  const clock = { ms: 0, uptime: () => clock.ms }
  const rewinds = []
  const index = { cursor: { anchor }, journal: async () => journal, rewind: (fork) => rewinds.push(fork) }
  const [log, events] = [{ warn() {} }, { emit() {} }]
  const source = { blockHash: async () => undefined }
  return { clock, rewinds, watch: new ForkWatch({ chain: {}, source, index, clock, log, events }) }
}

test('the tip waits 10 s for an earlier block, and then no more', async () => {
  const { clock, watch } = watchOver()
  const answers = []
  for (clock.ms of [0, 10_000, 10_001, 10_002])
    answers.push(await watch.anchorHolds(head(110)).catch(() => 'waits'))
  expect(answers).toEqual(['waits', 'waits', true, true])
})

test.each([
  [10_000, false, 0],
  [10_001, false, 1],
  [1_000_000, true, 0],
])(
  'a head that is lower for %i ms, with empty blocks %s, undoes %i deliveries',
  async (ms, makesEmptyBlocks, undone) => {
    const { clock, rewinds, watch } = watchOver([{ block: 95, blockHash: 'stored', fact: 'completion' }])
    for (clock.ms of [0, ms])
      await watch.allowsReading({ head: head(90), makesEmptyBlocks }).catch(() => undefined)
    expect(rewinds).toHaveLength(undone)
  },
)
