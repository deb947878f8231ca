import { expect, test } from 'vitest'
import { Finalizer } from './finalizer.ts'

const DELIVERY_BLOCK = 10
const block = (number, fork = 'a') => ({
  number,
  hash: `${fork}${number}`,
  parentHash: `${fork}${number - 1}`,
})

/** Runs a pass for each `[head, answer]` over one delivery by another relayer, and returns its state after each. */
async function statesAfter(passes, finalHeight) {
  let record = {
    message: { id: '0x01', protocol: 'test' },
    state: 'delivered',
    since: 0,
    facts: {},
    progress: { delivery: { block: DELIVERY_BLOCK } },
  }
  let head
  let answer
  let reorgs = 0
  const chain = {
    name: 'beta',
    config: { domainId: 2 },
    pollIntervalMs: 1,
    head: async () => head,
    finality: async () => ({ height: finalHeight }),
  }
  const isDone = async () => (answer === 'error' ? Promise.reject(new Error('no answer')) : answer)
  const write = async (changes) => {
    record = changes.at(-1) ?? record
    return changes
  }
  const finalizer = new Finalizer(chain, {
    events: { emit: () => reorgs++ },
    protocols: { named: () => ({ isDone }) },
    transitions: {
      pending: (old, wokenBy) => ({ ...old, state: 'pending', wokenBy }),
      final: (old) => ({ ...old, state: 'final' }),
    },
    store: {
      signals: {
        isAwaited: async () => record.state === 'delivered',
        awaiting: async (_, height) => (height >= DELIVERY_BLOCK ? [record.message.id] : []),
      },
      messages: { getMany: async (ids) => ids.map(() => record), write },
    },
  })
  const states = []
  for (const pass of passes) {
    ;[head, answer] = pass
    if (answer === 'error') await expect(finalizer.step()).rejects.toThrow('no answer')
    else await finalizer.step()
    states.push(record.state)
  }
  return { states, reorgs }
}

// biome-ignore format: a table
const CASES = [
  ['a head that extends the last raises no doubt', 5, [[block(11), true], [block(12), false], [block(13), false]], 'delivered'],
  ['a new fork that has the delivery is no reorg', 5, [[block(11), true], [block(11, 'b'), true], [block(12, 'b'), true]], 'delivered'],
  ['two passes that miss it on a new fork reopen it', 5, [[block(11), true], [block(11, 'b'), false], [block(12, 'b'), false]], 'pending'],
  ['one miss is taken for a node that lags', 5, [[block(11), true], [block(9), false], [block(12), true]], 'delivered'],
  ['misses with a find between them do not add up', 5, [[block(11), true], [block(9), false], [block(12), true], [block(9), false]], 'delivered'],
  ['a first head below the delivery is doubted, twice', 5, [[block(9), false], [block(9), false]], 'pending'],
  ['so is a higher one, which may already be on a new fork', 5, [[block(11, 'b'), false], [block(11, 'b'), false]], 'pending'],
  ['a read that fails confirms nothing', 5, [[block(9), false], [block(9), 'error']], 'delivered'],
  ['a read that fails does not end the doubt', 5, [[block(9), false], [block(9), 'error'], [block(9), false]], 'pending'],
  ['nor does a protocol that cannot tell', 5, [[block(9), false], [block(9), undefined], [block(9), false]], 'pending'],
  ['a read that fails hides no new fork', 5, [[block(11), true], [block(11, 'b'), 'error'], [block(12, 'b'), false], [block(13, 'b'), false]], 'pending'],
  ['at finality, two misses reopen it', 10, [[block(20), false], [block(21), false]], 'pending'],
  ['at finality, one miss only delays it', 10, [[block(20), false], [block(21), true]], 'final'],
  ['both checks of one pass count as one miss', 10, [[block(9), false]], 'delivered'],
]

test.each(CASES)('%s', async (_, finalHeight, passes, last) => {
  expect(await statesAfter(passes, finalHeight)).toEqual({
    states: [...passes.slice(1).map(() => 'delivered'), last],
    reorgs: last === 'pending' ? 1 : 0,
  })
})

test('of more deliveries than a pass reads, a reorg reopens the newest, and all that it undid', async () => {
  const [count, page, lastKept] = [2_000, 500, 899]
  const records = Array.from({ length: count }, (_, id) => ({ message: { id }, state: 'delivered' }))
  const awaiting = async (_, height, order) => {
    const ids = records.flatMap(({ message, state }) =>
      state === 'delivered' && message.id <= height ? [message.id] : [],
    )
    return order === 'highest' ? ids.slice(-page) : ids.slice(0, page)
  }
  const chain = { config: {}, head: async () => block(count, 'b'), finality: async () => ({ height: -1 }) }
  const finalizer = new Finalizer(chain, {
    events: { emit: () => undefined },
    protocols: { named: () => ({ isDone: async ({ message }) => message.id <= lastKept }) },
    transitions: { pending: (old) => ({ ...old, state: 'pending' }) },
    store: {
      signals: { isAwaited: async () => true, awaiting },
      messages: {
        getMany: async (ids) => ids.map((id) => records[id]),
        write: async (changes) => changes.map((change) => Object.assign(records[change.message.id], change)),
      },
    },
  })
  const reopened = []
  for (let pass = 0; pass < 8; pass++) {
    await finalizer.step()
    reopened.push(records.filter(({ state }) => state === 'pending').length)
  }
  expect(reopened).toEqual([0, 500, 500, 1_000, 1_000, 1_100, 1_100, 1_100])
  expect(records.findLastIndex(({ state }) => state === 'delivered')).toBe(lastKept)
})
