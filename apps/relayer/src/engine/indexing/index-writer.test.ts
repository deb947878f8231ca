import { ZERO_BYTES32 } from '@ferry/codec'
import { expect, onTestFinished, test, vi } from 'vitest'
import { firstCursor } from '../../core/indexing/cursors.ts'
import { Urgency } from '../../core/record.ts'
import { IndexWriter } from './index-writer.ts'

const cursor = firstCursor('scope', 0, 9, { number: 9, hash: '0x09' })

/** A writer whose store holds `records`, and keeps each write. */
function setUp(records = []) {
  const writes = []
  const index = {
    write: async (_, write) => writes.push(write),
    journalFloor: async () => 0,
    tree: { read: async () => [], planInsert: async (nodes) => new Map(nodes.entries()) },
  }
  async function* scan() {
    yield records
  }
  const release = vi.fn()
  const parts = {
    store: { index: () => index, messages: { scan }, signals: { release } },
    network: { domains: [1, 2], find: () => ({}) },
    config: { metricAppContexts: [] },
    events: { emit: () => undefined },
  }
  return {
    writes,
    release,
    writer: new IndexWriter(cursor, { name: 'alpha', config: { domainId: 1 } }, {}, parts),
  }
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
  await writer.record({ events: [sent(1)] }, 0, Urgency.fresh)
  await writer.record({ events: [0, 1, 2].map(sent) }, 0, Urgency.backfill)
  expect(writes.at(-1).messages.map(({ wasRead }) => wasRead)).toEqual([false, true, false])
})

test('a message past retention leaves its places in the sequences, and neither a record nor a fact', async () => {
  const { writes, writer } = setUp()
  const events = ['0x01', '0x02'].flatMap((id, index) => [
    {
      block: 5,
      blockHash: '0x05',
      event: { kind: 'message', message: { id }, position: { sequence: 'messages', index } },
    },
    { block: 5, blockHash: '0x05', event: { kind: 'fact', id, name: 'payment' } },
  ])
  await writer.record({ events, pastRetention: new Set(['0x01']) }, 0, Urgency.backfill)
  expect(writes).toMatchObject([
    {
      cursor: { runs: { messages: [{ start: 0, end: 2 }] } },
      messages: [{ message: { id: '0x02' } }],
      facts: [{ id: '0x02' }],
      pastRetention: ['0x01'],
    },
  ])
  expect(writes[0].journal).toHaveLength(4)
})

test('while history is read, only a frontier wakes the messages that wait for the tree at once', async () => {
  vi.useFakeTimers()
  onTestFinished(() => vi.useRealTimers())
  const { writer, release } = setUp()
  const leaf = (index) => ({
    block: 5,
    event: { kind: 'fact', id: ZERO_BYTES32, name: 'leaf', position: { sequence: 'leaf', index } },
  })
  const wakesAfter = async (ms, write) => {
    vi.advanceTimersByTime(ms)
    await write()
    return release.mock.calls.length
  }
  const grow = (index) => () => writer.record({ events: [leaf(index)] }, 0, Urgency.backfill)
  const frontier = { count: 64, branch: Array(32).fill(ZERO_BYTES32) }
  expect([
    await wakesAfter(0, grow(8)),
    await wakesAfter(500, grow(6)),
    await wakesAfter(0, () => writer.reconcile({ counts: {}, frontier }, 9)),
    await wakesAfter(500, grow(4)),
    await wakesAfter(500, grow(2)),
  ]).toEqual([1, 1, 2, 3, 3])
})
