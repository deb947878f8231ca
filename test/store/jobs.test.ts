import { startRedis, waitFor } from '@ferry/devnet'
import { afterAll, beforeEach, expect, test } from 'vitest'
import { Urgency } from '../../apps/relayer/src/core/record.ts'
import { openStore } from '../support/store.ts'

const redis = await startRedis()
afterAll(() => redis.kill())
beforeEach(() => redis.command('flushall'))

const DESTINATION = 7

function pending(
  name,
  count,
  { urgency = Urgency.fresh, to = DESTINATION, partiesAt = () => [name, name] } = {},
) {
  return Array.from({ length: count }, (_, at) => {
    const [sender, recipient] = partiesAt(at)
    const message = { id: `${name} ${at}`, originDomain: 1, destinationDomain: to, sender, recipient }
    return { message, revision: 1, urgency }
  })
}

/** A worker whose jobs end only when the test says so. */
async function startWorker({ jobs }) {
  const taken = []
  const runner = jobs.runner(DESTINATION, (items) => new Promise((end) => taken.push({ items, end })))
  await runner.ensureWorker()
  const takes = (count) => waitFor(`${count} jobs`, () => taken.length >= count)
  return { runner, taken, takes }
}

test('messages that wake together share jobs, by destination, and the most urgent run first', async () => {
  const store = await openStore(redis, 'one')
  await store.jobs.add([
    ...pending('retry', 40, { urgency: Urgency.retry }),
    ...pending('elsewhere', 1, { to: 8 }),
    ...pending('history', 3, { urgency: Urgency.backfill }),
  ])
  await store.jobs.add(pending('new', 1))

  const { taken, takes } = await startWorker(store)
  await takes(4)
  expect(taken.map(({ items }) => [items[0].id, items.length])).toEqual([
    ['new 0', 1],
    ['history 0', 3],
    ['retry 0', 32],
    ['retry 32', 8],
  ])
})

test.each([
  ['one flow', () => ['spam', 'sink']],
  ['one sender over many recipients', (at) => ['spam', `sink ${at}`]],
  ['many senders to one recipient', (at) => [`spam ${at}`, 'sink']],
])("in a flood of %s, another replica's message runs in the next turn", async (_, partiesAt) => {
  const store = await openStore(redis, 'one')
  await store.jobs.add(pending('flood', 3_200, { partiesAt }))
  const { taken, takes } = await startWorker(store)
  await takes(32)
  await (await openStore(redis, 'other')).jobs.add(pending('honest', 1))
  for (const { end } of taken.slice(0, 2)) end()
  await takes(34)
  expect(taken.slice(32).map(({ items }) => items[0].id)).toContain('honest 0')
})

test('a backlog that comes late takes turns with a flood, and does not go before all of it', async () => {
  const store = await openStore(redis, 'one')
  await store.jobs.add(pending('flood', 3_200))
  const { taken, takes } = await startWorker(store)
  await takes(32)
  await store.jobs.add(pending('late', 3_200))
  for (const { end } of taken.slice()) end()
  await takes(64)
  expect(taken.slice(32).filter(({ items }) => items[0].id.startsWith('late'))).toHaveLength(16)
})

test('a job stays in the queue while it runs, and goes to another replica if its own dies', async () => {
  const store = await openStore(redis, 'one')
  await store.jobs.add(pending('lone', 1))
  const first = await startWorker(store)
  await first.takes(1)
  expect(await first.runner.ensureWorker()).toBe(1)
  store.close()

  const second = await startWorker(await openStore(redis, 'other'))
  await second.takes(1)
  expect(second.taken[0].items).toEqual([{ id: 'lone 0', revision: 1 }])
  second.taken[0].end()
  await waitFor('the queue to empty', async () => (await second.runner.ensureWorker()) === 0)
})
