import { setImmediate as nextTurn } from 'node:timers/promises'
import { expect, onTestFinished, test, vi } from 'vitest'
import { RecipientQueue } from './recipient-queue.ts'

const DONE = { status: 'done' }

/** Its preparations end only when the test says so. */
function queueUnderTest() {
  vi.useFakeTimers({ toFake: ['Date', 'setTimeout'] })
  onTestFinished(() => vi.useRealTimers())
  const queue = new RecipientQueue()
  const started = []
  const results = []
  const send = (recipient, count) => {
    for (let sent = 0; sent < count; sent++)
      void queue
        .run(recipient, () => new Promise((resolve, reject) => started.push({ recipient, resolve, reject })))
        .catch(() => ({ status: 'failed' }))
        .then((result) => results.push(result))
  }
  const finish = async (count, costly) => {
    for (const { resolve } of started.splice(0, count)) resolve({ preparation: DONE, costly })
    await nextTurn()
  }
  return { send, finish, started, results, running: () => started.map(({ recipient }) => recipient) }
}

test('a recipient starts with 32 at once, in the same tick, and has three times as many after each cheap round', async () => {
  const { send, finish, started, results } = queueUnderTest()
  send('0xa', 416)
  for (const round of [32, 96, 288]) {
    expect(started).toHaveLength(round)
    await finish(round, false)
  }
  expect(results).toEqual(Array(416).fill(DONE))
})

test('a costly recipient has four at a time and 32 queued, and the rest come back one after another', async () => {
  const { send, finish, started, results } = queueUnderTest()
  send('0xa', 67)
  await finish(32, true)
  expect(started).toHaveLength(4)
  expect(results.flatMap(({ wait }) => (wait ? [[wait.reason, wait.retry]] : []))).toEqual([
    ['recipient-busy', 2_000],
    ['recipient-busy', 2_200],
    ['recipient-busy', 2_400],
  ])
  while (started.length > 0) await finish(1, true)
  expect(results).toHaveLength(67)
})

test('costly recipients share eight turns, and hold up no other recipient', async () => {
  const { send, finish, running } = queueUnderTest()
  const costly = ['0xa', '0xb', '0xc']
  for (const recipient of costly) send(recipient, 1)
  await finish(3, true)
  for (const recipient of costly) send(recipient, 5)
  await nextTurn()
  expect(running().join('')).toBe('0xa'.repeat(4) + '0xb'.repeat(4))
  await finish(1, true)
  send('0xd', 2)
  expect(running().slice(7)).toEqual(['0xc', '0xd', '0xd'])
})

test.each([
  ['idle', 0.1, [32, 64, 128, 200]],
  ['busy', 0.9, [32, 32, 32]],
])('the windows of slow preparations over time, in a process that is %s', async (_, utilization, rounds) => {
  const measure = vi.spyOn(performance, 'eventLoopUtilization').mockReturnValue({ utilization })
  onTestFinished(() => measure.mockRestore())
  const { send, finish, running } = queueUnderTest()
  send('0xc', 1)
  await finish(1, true)
  send('0xc', 10)
  send('0xa', 200)
  const count = (recipient) => running().filter((other) => other === recipient).length
  for (const round of rounds) {
    await nextTurn()
    expect([count('0xa'), count('0xc')]).toEqual([round, 4])
    vi.advanceTimersByTime(1_500)
  }
})

test('a preparation that throws gives up its place', async () => {
  const { send, started, results } = queueUnderTest()
  send('0xa', 33)
  for (const { reject } of started.splice(0)) reject(new Error('no answer'))
  await nextTurn()
  expect([results.length, started.length]).toEqual([32, 1])
})
