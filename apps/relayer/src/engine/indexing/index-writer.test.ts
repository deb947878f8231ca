import { expect, test } from 'vitest'
import { firstCursor } from '../../core/indexing/cursors.ts'
import { Urgency } from '../../core/record.ts'
import { IndexWriter } from './index-writer.ts'

const cursor = firstCursor('scope', 0, 9, { number: 9, hash: '0x09' })

/** A writer whose store holds `records`, and keeps each write. */
function setUp(records = []) {
  const writes = []
  const index = {
    write: async (_, write) => writes.push(write),
    tree: { read: async () => [], planInsert: async () => new Map() },
  }
  async function* scan() {
    yield records
  }
  const parts = {
    store: { index: () => index, messages: { scan } },
    network: { domains: [1, 2], find: () => ({}) },
    config: { metricAppContexts: [] },
    events: { emit: () => undefined },
  }
  return { writes, writer: new IndexWriter(cursor, { name: 'alpha', config: { domainId: 1 } }, {}, parts) }
}

test('a reset takes back its messages a page at a time', async () => {
  const { writes, writer } = setUp(
    Array.from({ length: 1_200 }, (_, id) => ({ message: { id, originDomain: 1 } })),
  )
  await writer.reset(cursor)
  expect(writes.map(({ undone = [] }) => undone.length)).toEqual([0, 500, 500, 200])
})

test('the store is told which messages the index has read before', async () => {
  const { writes, writer } = setUp()
  const sent = (index) => ({
    block: 5,
    event: { kind: 'message', message: { id: `0x0${index}` }, position: { sequence: 'messages', index } },
  })
  await writer.record([sent(1)], 0, Urgency.fresh)
  await writer.record([0, 1, 2].map(sent), 0, Urgency.backfill)
  expect(writes.at(-1).messages.map(({ wasRead }) => wasRead)).toEqual([false, true, false])
})
