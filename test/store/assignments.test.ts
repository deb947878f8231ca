import { startRedis, waitFor } from '@ferry/devnet'
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest'
import { Assigner } from '../../apps/relayer/src/engine/assigner.ts'
import { systemClock } from '../../apps/relayer/src/support/clock.ts'
import { ageReplicas } from '../support/deployments.ts'
import { openStore } from '../support/store.ts'

const LEASES = ['indexer:1', 'indexer:2']
let redis

beforeAll(async () => {
  redis = await startRedis()
})
beforeEach(() => redis.command('flushall').then(() => undefined))
afterAll(() => redis.kill())

/** An assigner whose steps the test takes, one at a time. */
async function replica(name) {
  const store = await openStore(redis, name)
  const loop = {}
  const run = ({ step }) => new Promise((end) => Object.assign(loop, { step, end }))
  const assigner = new Assigner({ replica: name, store, loops: { run, clock: systemClock } })
  for (const lease of LEASES) assigner.offer(lease, () => undefined)
  const running = assigner.run(new AbortController().signal)
  return {
    store,
    async step() {
      await loop.step()
      return LEASES.filter((lease) => assigner.isMine(lease))
    },
    stop() {
      loop.end()
      return running
    },
  }
}

async function sharing() {
  const [one, other] = [await replica('one'), await replica('other')]
  expect([await one.step(), await other.step()]).toEqual([LEASES, []])
  await ageReplicas(redis, 2)
  expect([await one.step(), await other.step()]).toEqual([['indexer:2'], ['indexer:1']])
  return [one, other]
}

test("a replica that stops leaves its leases at the other's next step", async () => {
  const [one, other] = await sharing()
  await other.stop()
  expect(await one.step()).toEqual(LEASES)
})

test('a replica that goes silent loses its leases', async () => {
  const [one] = await sharing()
  await waitFor('both leases', async () => (await one.step()).length === 2)
})

test('after a loss of data, each keeps its leases, and the assignment is put back', async () => {
  const [one, other] = await sharing()
  const stored = await redis.command('hget', '{ferry}:assignment', 'owners')
  await redis.command('flushall')
  expect([await one.step(), await other.step()]).toEqual([['indexer:2'], ['indexer:1']])
  expect(await redis.command('hget', '{ferry}:assignment', 'owners')).toBe(stored)
})

test('after a loss of data, a replica that does not come back is not awaited for ever', async () => {
  const [one] = await sharing()
  await redis.command('flushall')
  await waitFor('both leases', async () => (await one.step()).length === 2)
})

test('of two assignments made from the same one, the first is stored', async () => {
  const { assignments } = await openStore(redis, 'one')
  const { stored } = await assignments.offer({})
  const next = (id) => ({ version: 1, owners: { 'indexer:1': id } })
  expect([
    await assignments.replace(stored, next('a')),
    await assignments.replace(stored, next('b')),
  ]).toEqual([true, false])
  expect((await assignments.offer({})).stored).toEqual(next('a'))
})

test('the release of a lease is announced', async () => {
  const [giver, taker] = [await openStore(redis, 'giver'), await openStore(redis, 'taker')]
  const told = new Promise((resolve) => taker.notifications.onLeaseReleased('indexer:1', resolve))
  await waitFor('both to listen', async () =>
    /\b2$/.test(await redis.command('pubsub', 'numsub', '{ferry}:nudges')),
  )
  await (await giver.leases.acquire('indexer', 1)).release()
  await told
  expect(await taker.leases.acquire('indexer', 1)).toBeDefined()
})
