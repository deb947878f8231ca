import { startRedis, waitFor } from '@ferry/devnet'
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest'
import { chargeEntry } from '../../apps/relayer/src/core/sending/costs.ts'
import { LeaseLostError } from '../../apps/relayer/src/store/leases.ts'
import { openStore } from '../support/store.ts'

let redis

beforeAll(async () => {
  redis = await startRedis()
})
beforeEach(() => redis.command('flushall').then(() => undefined))
afterAll(() => redis.kill())

const open = (replica) => openStore(redis, replica)
const pause = (domain) => (controls) => ({ ...controls, paused: [...controls.paused, domain] })

test("the operator's controls are put back when Redis is emptied or rolled back", async () => {
  const [store, other] = [await open('one'), await open('other')]
  await store.controls.update(pause(1))
  const older = await redis.command('get', '{ferry}:controls')
  await store.controls.update(pause(2))
  for (const loss of [['set', '{ferry}:controls', older], ['flushall']]) {
    await redis.command(...loss)
    expect((await store.controls.refresh()).paused).toEqual([1, 2])
  }
  expect((await other.controls.refresh()).paused).toEqual([1, 2])
})

test('the day’s spending is put back once, by the replica that knew most, and ends at midnight', async () => {
  const [behind, ahead, fresh] = [await open('one'), await open('two'), await open('three')]
  const now = Date.parse('2030-01-01T12:00Z')
  const ETHER = 10n ** 18n
  const spend = (ethers) => fresh.costs.add(chargeEntry(1, undefined, { wei: `${ethers * ETHER}` }), now)
  const follow = async ({ costs }, at = now) => (await costs.followSpend(1, at)) / ETHER
  await spend(9n)
  await follow(behind)
  await spend(11n)
  await follow(ahead)
  await redis.command('flushall')
  await spend(1n)
  expect([await follow(fresh), await follow(behind), await follow(ahead)]).toEqual([1n, 10n, 21n])
  // A reorg lowers the count, which is no loss of data.
  await spend(-1n)
  expect(await follow(ahead)).toBe(20n)
  await redis.command('flushall')
  expect([await follow(ahead), await follow(behind)]).toEqual([20n, 20n])
  expect(await fresh.costs.spentToday(1, now)).toBe(20n * ETHER)
  expect(await follow(ahead, Date.parse('2030-01-02T00:00Z'))).toBe(0n)
})

test('a lease ends when Redis has forgotten one of its writes', async () => {
  const store = await open('one')
  const lease = await store.leases.acquire('submitter', 1)
  const write = () => store.lanes(1).write(lease, {})
  await write()
  await redis.command('hincrby', '{ferry}:fences', 'submitter:1', '-1')
  await expect(write()).rejects.toThrow(LeaseLostError)
  expect(lease.signal.aborted).toBe(true)
})

test("a new lease says whether Redis has lost its replica's earlier writes", async () => {
  const [store, other] = [await open('one'), await open('other')]
  const term = async (holder, writes) => {
    const lease = await holder.leases.acquire('submitter', 1)
    for (let n = 0; n < writes; n++) await holder.lanes(1).write(lease, {})
    await lease.release()
    return lease.lostWrites
  }
  expect([
    await term(store, 2),
    await term(store, 0),
    await term(other, 1),
    await term(store, 1),
  ]).not.toContain(true)
  await redis.command('hincrby', '{ferry}:fences', 'submitter:1', '-1')
  expect(await term(store, 9)).toBe(true)
  expect(await term(store, 0)).toBe(false)
  await redis.command('flushall')
  expect([await term(store, 0), await term(store, 0)]).toEqual([true, true])
})

test('after a loss of data, a standby lets the last holder go first, but not for ever', async () => {
  const [holder, standby] = [await open('holder'), await open('standby')]
  await holder.leases.acquire('submitter', 1)
  expect(await standby.leases.acquire('submitter', 1)).toBeUndefined()
  await redis.command('flushall')
  expect(await standby.leases.acquire('submitter', 1)).toBeUndefined()
  await waitFor('the lease', () => standby.leases.acquire('submitter', 1))
})

test('of two deployments that claim an empty Redis at once, one is let in', async () => {
  const stores = [await open('one'), await open('other')]
  const claims = await Promise.all(
    stores.map((store, at) =>
      store.deployment.claim([{ name: `chain${at}`, domainId: at, chainId: at, mailbox: '0x01' }]),
    ),
  )
  expect(claims.map(({ problems }) => problems.length).toSorted()).toEqual([0, 1])
})
