import { encodeFunctionData, keccak256, parseAbi } from 'viem'
import { expect, onTestFinished, test, vi } from 'vitest'
import { ReadAhead } from './read-ahead.ts'

const abi = parseAbi(['function route(bytes)', 'function listed(bytes32)', 'function paused()'])
const call = (functionName, ...args) => encodeFunctionData({ abi, functionName, args })
const messageOf = (payload, recipient = '0x01') => ({
  id: keccak256(payload),
  payload,
  originDomain: 1,
  recipient,
})

function setUp() {
  const asked = []
  const chain = { answer: '0x01' }
  const readAhead = new ReadAhead(async (to, data) => {
    asked.push([to, data])
    return { success: true, data: chain.answer }
  })
  /** Returns the reads that left before the walk, and those that it still had to make. */
  const build = async (message, reads) => {
    asked.length = 0
    const read = readAhead.begin(message)
    const ahead = asked.splice(0)
    for (const [to, data] of reads) await read(to, data)
    return { ahead, later: asked.splice(0) }
  }
  return { chain, readAhead, build }
}

const treeOf = ({ id, payload }, leaf = '0xb') => [
  ['0xa', call('route', payload)],
  [leaf, call('listed', id)],
  [leaf, call('paused')],
]
const [first, second] = [messageOf('0x1234'), messageOf(`0x${'56'.repeat(70)}`)]

test('the next message has all its reads made at once, with its own bytes and id', async () => {
  const { build } = setUp()
  expect(await build(first, treeOf(first))).toEqual({ ahead: [], later: treeOf(first) })
  expect(await build(second, treeOf(second))).toEqual({ ahead: treeOf(second), later: [] })
  expect((await build(messageOf('0x78', '0x02'), [])).ahead).toEqual([])
})

test('a changed tree costs only its new reads, and the old ones are soon forgotten', async () => {
  const { build } = setUp()
  await build(first, treeOf(first))
  const changed = treeOf(second, '0xc')
  expect((await build(second, changed)).later).toEqual(changed.slice(1))
  for (let builds = 0; builds < 8; builds++) await build(second, changed)
  expect(await build(second, changed)).toEqual({ ahead: changed, later: [] })
})

test('no answer outlives its build, or a long wait within it', async () => {
  vi.useFakeTimers({ toFake: ['performance'] })
  onTestFinished(() => vi.useRealTimers())
  const { chain, readAhead, build } = setUp()
  await build(first, treeOf(first))
  chain.answer = '0x02'
  const read = readAhead.begin(first)
  chain.answer = '0x03'
  expect((await read('0xb', call('paused'))).data).toBe('0x02')
  vi.advanceTimersByTime(1_000)
  expect((await read('0xb', call('paused'))).data).toBe('0x03')
})

test('a stranger’s large tree or long message is not multiplied', async () => {
  const { build } = setUp()
  await build(
    first,
    Array.from({ length: 200 }, (_, at) => [`0x${at}`, call('route', first.payload)]),
  )
  expect((await build(second, [])).ahead).toHaveLength(32)
  expect((await build(messageOf(`0x${'00'.repeat(5_000)}`), [])).ahead).toEqual([])
})
