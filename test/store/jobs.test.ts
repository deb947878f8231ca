import { startRedis, waitFor } from '@ferry/devnet'
import { expect, onTestFinished, test } from 'vitest'
import { openStore } from '../support/store.ts'

test('messages that wake together share jobs, by destination, and the most urgent run first', async () => {
  const redis = await startRedis()
  onTestFinished(() => redis.kill())
  const { jobs } = await openStore(redis, 'one')
  const woken = (name, count, urgency, destination) =>
    Array.from({ length: count }, (_, at) => [`${name} ${at}`, 1, urgency, destination])
  await jobs.add([...woken('retry', 40, 2, 7), ...woken('elsewhere', 1, 0, 8), ...woken('history', 3, 1, 7)])
  await jobs.add(woken('new', 1, 0, 7))

  const ran = []
  await jobs.runner(7, async (items) => void ran.push([items[0].id, items.length])).ensureWorker()
  await waitFor('every job', () => ran.length === 4)
  expect(ran).toEqual([
    ['new 0', 1],
    ['history 0', 3],
    ['retry 0', 32],
    ['retry 32', 8],
  ])
})
