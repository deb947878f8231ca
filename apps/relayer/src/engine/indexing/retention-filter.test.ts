import { expect, onTestFinished, test, vi } from 'vitest'
import { RpcError } from '../../core/rpc-error.ts'
import { RetentionFilter } from './retention-filter.ts'

const [FINAL, FIRST_RECENT] = [100, 50]

const sent = (block, fields = {}) => ({
  block,
  event: {
    kind: 'message',
    message: { id: block, block, destinationDomain: 2, ...fields },
    position: { sequence: 'nonce', index: block },
  },
})
const page = (from, to) => Array.from({ length: to - from + 1 }, (_, at) => sent(from + at))
const fails = (kind) => () => Promise.reject(new RpcError(kind, 'no'))
const deliveredIn = (mined) => async (_, block) => block >= mined

/** A message's id is its block. Blocks before `FIRST_RECENT` are older than `retention`. */
function setUp({
  isDone = deliveredIn(10),
  timeOf = async (block) => Date.now() - (block < FIRST_RECENT ? 2e6 : 0),
  finality = async () => ({ height: FINAL }),
  stored = [],
} = {}) {
  const asked = { isDone: vi.fn(isDone), timeOf: vi.fn(timeOf) }
  const filter = new RetentionFilter(
    { history: asked },
    {
      config: { retention: { seconds: 1_000 } },
      network: { find: (domain) => domain === 2, chain: () => ({ finality }) },
      protocols: { of: () => asked },
      store: { messages: { storedAmong: async () => new Set(stored) } },
    },
  )
  return { asked, past: async (events) => [...(await filter.pastRetention(events))] }
}

test.each([
  ['delivered by the final block', { isDone: deliveredIn(FINAL) }],
  ['on a node with no archive', { isDone: async (_, block) => block === FINAL || fails('pruned')() }],
])('an old message needs no record when it is %s', async (_, chains) => {
  expect(await setUp(chains).past([sent(1)])).toEqual([1])
})

test.each([
  ['it is not delivered', { isDone: async () => false }],
  ['its delivery is not final', { isDone: deliveredIn(FINAL + 1) }],
  ['its protocol cannot tell', { isDone: async () => undefined }],
  ['the node answers from its latest state', { isDone: async () => true }],
  ['the node may do so', { isDone: async (_, block) => block === FINAL || fails('timeout')() }],
  ['the final state is pruned', { isDone: fails('pruned') }],
  ['the destination is down', { finality: fails('unavailable') }],
  ['no block is final', { finality: async () => ({ height: -1 }), isDone: async (_, block) => block !== 0 }],
  ['its block is pruned', { timeOf: async () => undefined }],
  ['its block cannot be read', { timeOf: fails('timeout') }],
  ['it has one already', { stored: [1] }],
])('an old message gets a record when %s', async (_, chains) => {
  expect(await setUp(chains).past([sent(1)])).toEqual([])
})

test('only old messages to a chain that is not relayed need no record', async () => {
  const { past, asked } = setUp()
  expect(await past([1, FIRST_RECENT].map((block) => sent(block, { destinationDomain: 404 })))).toEqual([1])
  expect(asked.isDone).not.toHaveBeenCalled()
})

test('a message with no number costs no request', async () => {
  const { past, asked } = setUp()
  expect(await past([{ block: 1, event: { ...sent(1).event, position: undefined } }])).toEqual([])
  expect(asked.timeOf).not.toHaveBeenCalled()
})

test('a recent page costs one block, the page at the limit a few, and older pages none', async () => {
  const { past, asked } = setUp()
  expect(await past(page(80, 99))).toEqual([])
  expect([asked.timeOf.mock.calls.length, asked.isDone.mock.calls.length]).toEqual([1, 0])
  expect(await past(page(47, 79))).toEqual([47, 48, 49])
  expect(asked.timeOf.mock.calls.length).toBeLessThan(9)
  asked.timeOf.mockClear()
  expect(await past(page(1, 46))).toHaveLength(46)
  expect(asked.timeOf).not.toHaveBeenCalled()
})

test('a destination that hangs is asked one read, left alone for a while, and then used again', async () => {
  vi.useFakeTimers()
  onTestFinished(() => vi.useRealTimers())
  const { past, asked } = setUp()
  asked.isDone.mockImplementationOnce(() => {
    vi.advanceTimersByTime(5_000)
    return fails('timeout')()
  })
  expect([await past(page(21, 30)), await past(page(11, 20))]).toEqual([[], []])
  expect(asked.isDone).toHaveBeenCalledOnce()
  vi.advanceTimersByTime(50_000)
  expect(await past(page(1, 10))).toHaveLength(10)
})
