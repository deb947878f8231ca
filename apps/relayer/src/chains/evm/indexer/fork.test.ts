import { expect, test } from 'vitest'
import { RpcError } from '../../../core/rpc-error.ts'
import { findFork } from './fork.ts'

const journal = [30, 20, 10].map((block) => ({ block, blockHash: 'stored' }))
const delivery = [{ ...journal[0], fact: 'completion' }]

/** `headers` and `logs` give the hash that each names a block by, where it is not the stored one. */
async function undoneBy({ head = 40, headers = {}, logs = {}, ...search }) {
  const chain = {
    sources: {},
    block: async (number) => headers[number] && { hash: headers[number] },
    finalHeightAt: ({ number }) => number,
    async canonicalHash(block) {
      if (headers[block] === null) throw new RpcError('unknown-block', 'no block')
      return headers[block] ?? 'stored'
    },
    logs: {
      withPriority: () => ({
        page: async (_, { from }) => ({ logs: [{ blockHash: logs[from] ?? 'stored' }] }),
      }),
    },
  }
  const fork = await findFork(chain, { head: { number: head }, journal, ...search }).catch(() => 'fails')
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
