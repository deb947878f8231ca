import { setImmediate as nextTurn } from 'node:timers/promises'
import { expect, onTestFinished, test, vi } from 'vitest'
import { Windows } from './windows.ts'

/** Its preparations end only when the test says so. */
function windowsUnderTest() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] })
  onTestFinished(() => vi.useRealTimers())
  const windows = new Windows()
  const started = []
  const results = []
  const send = async (count, recipientAt, sender = '0x5') => {
    for (let at = 0; at < count; at++) {
      const recipient = recipientAt(at)
      const prepare = (charge) =>
        new Promise((resolve, reject) => started.push({ recipient, charge, resolve, reject }))
      void windows
        .run({ originDomain: 1, sender, recipient }, prepare, (wait) => wait)
        .catch(() => 'failed')
        .then((result) => results.push(result))
    }
    await nextTurn()
  }
  const finish = async (count, costMs) => {
    for (const { charge, resolve } of started.splice(0, count)) {
      charge(costMs)
      resolve('done')
    }
    await nextTurn()
  }
  return { send, finish, started, results }
}

test('a recipient starts with 32 at once, and has 128 once they prove cheap', async () => {
  const { send, finish, started, results } = windowsUnderTest()
  await send(288, () => '0xa')
  for (const round of [32, 128, 128]) {
    expect(started).toHaveLength(round)
    await finish(round, 1)
  }
  expect(results).toEqual(Array(288).fill('done'))
})

test('a costly recipient has a few at a time and 32 waiting, and the rest come back one after another', async () => {
  const { send, finish, started, results } = windowsUnderTest()
  await send(67, () => '0xa')
  await finish(32, 128)
  expect(started).toHaveLength(4)
  expect(results.flatMap(({ reason, retry }) => (reason ? [[reason, retry]] : []))).toEqual([
    ['recipient-busy', 2_400],
    ['recipient-busy', 2_200],
    ['recipient-busy', 2_000],
  ])
  await send(1, () => '0xb')
  expect(started.at(-1).recipient).toBe('0xb')
  while (started.length > 0) await finish(1, 128)
  expect(results).toHaveLength(68)
})

test("a sender's flood over many recipients holds up no other sender", async () => {
  const { send, started } = windowsUnderTest()
  await send(1_000, (at) => `0xa${at}`)
  expect(started).toHaveLength(160)
  await send(1, () => '0xb', '0x6')
  expect(started.at(-1).recipient).toBe('0xb')
})

test('a preparation that throws gives up its place', async () => {
  const { send, started, results } = windowsUnderTest()
  await send(33, () => '0xa')
  for (const { reject } of started.splice(0)) reject(new Error('no answer'))
  await nextTurn()
  expect([results.length, started.length]).toEqual([32, 1])
})

test("a window that is full of hanging preparations lets the recipient's later ones through", async () => {
  const { send, finish, started, results } = windowsUnderTest()
  await send(100, () => '0xa')
  expect(started.splice(0)).toHaveLength(32)
  vi.advanceTimersByTime(1_500)
  await nextTurn()
  expect(started).toHaveLength(1)
  while (started.length > 0) await finish(started.length, 1)
  expect(results).toHaveLength(68)
})
