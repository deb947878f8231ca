import { startRedis, waitFor } from '@ferry/devnet'
import { keccak256, toHex } from 'viem'
import { expect, onTestFinished, test, vi } from 'vitest'
import { decodeBackup, encodeBackup } from '../../apps/relayer/src/cli/commands/backup/file.ts'
import { restoreBackup } from '../../apps/relayer/src/cli/commands/backup/restore.ts'
import { readBackup } from '../../apps/relayer/src/cli/commands/backup/save.ts'
import { envelope, record } from '../../apps/relayer/src/core/record.fixture.ts'
import { DAY_MS, dayOf, NO_TOTALS } from '../../apps/relayer/src/core/sending/costs.ts'
import { Transitions } from '../../apps/relayer/src/core/transitions.ts'
import { Database } from '../../apps/relayer/src/store/database.ts'
import { openStore } from '../support/store.ts'

const CHAINS = [1, 2].map((domainId) => ({ name: `chain${domainId}`, domainId, mailbox: '0x01' }))
/** Past both a 64-bit integer and a digit of a stored sum. */
const UNIT = 10n ** 20n + 999_999_999_999n
const transitions = new Transitions(3)
const now = Date.now()
const today = dayOf(now)

async function deployment() {
  const redis = await startRedis({ args: ['--appendfsync', 'always'] })
  onTestFinished(() => redis.stop())
  const store = await openStore(redis, 'one')
  return {
    redis,
    store,
    spend: (units) =>
      store.costs.add(
        { origin: 1, destination: 2, app: 'a|b', totals: { ...NO_TOTALS, spent: units * UNIT } },
        now,
      ),
    async save() {
      await store.deployment.claim(CHAINS)
      return decodeBackup(encodeBackup(await readBackup(store, now))).backup
    },
    restore: (backup) => restoreBackup(store, backup, { now, transitions, begin: async () => undefined }),
    async expectSpent(units) {
      const [{ totals }] = await store.costs.ofDay(today)
      expect([totals.spent, await store.costs.spentToday(2, now)]).toEqual([units * UNIT, units * UNIT])
    },
  }
}

test('spending before and after each loss counts once, from any backups in any order', async () => {
  const { redis, spend, save, restore, expectSpent } = await deployment()
  await spend(1n)
  const first = await save()
  await spend(2n)
  await restore(first)
  await expectSpent(3n)
  const second = await save()

  await redis.command('flushall')
  await spend(4n)
  await Promise.all([restore(first), restore(first)])
  await expectSpent(5n)
  const third = await save()

  await redis.command('flushall')
  await spend(8n)
  for (const backup of [third, second, first, third]) await restore(backup)
  await expectSpent(15n)
})

test('a Redis that has come back older gets exactly what it lacks', async () => {
  const { redis, store, spend, save, restore, expectSpent } = await deployment()
  await spend(1n)
  const older = redis.backUp()
  await spend(2n)
  const backup = await save()
  await redis.kill()
  await redis.start({ backup: older })
  await waitFor('Redis', async () => !(await store.problem()))
  await spend(4n)
  await restore(backup)
  await expectSpent(7n)
})

test('amounts that name no writer add up across a loss, and not across a copy', async () => {
  const { redis, store, save, restore } = await deployment()
  const lastWeek = dayOf(now - 7 * DAY_MS)
  const book = (day, wei) => redis.command('hincrby', `{ferry}:costs:${day}`, 'spent|0|1|2|app', `${wei}`)
  const spent = () =>
    Promise.all([lastWeek, today].map(async (day) => (await store.costs.ofDay(day))[0].totals.spent))
  await book(lastWeek, 10)
  await book(today, 1)
  const backup = await save()
  await book(today, 2)
  await restore(backup)
  expect(await spent()).toEqual([10n, 3n])

  await redis.command('flushall')
  await book(lastWeek, 10)
  await book(today, 4)
  store.backup.lineage = undefined
  for (const _ of [1, 2]) await restore(backup)
  expect(await spent()).toEqual([10n, 5n])
})

test('a transaction that was out counts at its most, unless Redis still follows it', async () => {
  const { redis, store, save, restore } = await deployment()
  const transaction = { signer: '0x01', nonce: 7, maxCost: '90', cargo: [{ id: envelope().id }] }
  await redis.command('hset', '{ferry}:transactions:2', '0x01:7', JSON.stringify(transaction))
  const backup = await save()
  await restore(backup)
  expect(await store.costs.spentToday(2, now)).toBe(0n)
  await redis.command('flushall')
  for (const _ of [1, 2]) await restore(backup)
  expect(await store.costs.spentToday(2, now)).toBe(90n)
})

test('a restore that fails at any script is finished by the next', async () => {
  const { redis, store, spend, save, restore, expectSpent } = await deployment()
  const claim = (id, amount) =>
    store.limiter.reserve('layerzero-value:2', { id, amount, limit: 10n, windowMs: DAY_MS })
  const hold = { reason: 'operator', detail: 'under review', remedy: '' }
  const records = Array.from({ length: 600 }, (_, nonce) => {
    const change = transitions.parked(
      record({ message: envelope({ id: keccak256(toHex(nonce)), nonce }), seenAt: now }),
      hold,
    )
    return { ...change.record, reason: change.reason, progress: change.progress }
  })
  await store.backup.addParked(records)
  const entry = { at: now, replica: 'one', client: '', method: 'POST', path: '/', status: 200 }
  await Promise.all(records.map((_, at) => store.audit.add({ ...entry, reply: `${at}` })))
  await store.controls.update((controls) => ({ ...controls, paused: [1] }))
  await spend(1n)
  await claim('packet', 7n)
  const income = { domain: 1, paymaster: '0x01', day: today, currency: 'native', amount: '5', payments: '1' }
  await store.income.restore({ totals: [income], periods: [] })
  const backup = await save()
  expect([backup.parked.length, backup.audit.length]).toEqual([600, 600])
  await redis.command('flushall')

  // Each attempt ends just after the first script that no earlier one had run.
  const { run } = Database.prototype
  const seen = new Set()
  const pausedMidway = []
  const spy = vi.spyOn(Database.prototype, 'run').mockImplementation(async function (script, input) {
    const reply = await run.call(this, script, input)
    if (seen.size < seen.add(script.digest).size) throw new Error('killed')
    return reply
  })
  onTestFinished(() => spy.mockRestore())
  for (let outcome = 'killed'; outcome !== 'done'; ) {
    expect(outcome).toBe('killed')
    const parked = await store.messages.size([2], 'parked')
    if (parked > 0 && parked < 600) pausedMidway.push((await store.controls.refresh()).paused)
    outcome = await restore(backup).then(
      () => 'done',
      ({ message }) => message,
    )
  }
  spy.mockRestore()

  expect(seen.size).toBeGreaterThan(5)
  expect(pausedMidway).toEqual([[1, 2]])
  expect((await store.controls.refresh()).paused).toEqual([1])
  await expectSpent(1n)
  expect(await store.messages.counts()).toMatchObject([{ state: 'parked', reason: 'operator', count: 600 }])
  expect((await store.income.saved()).totals).toEqual([income])
  expect(await store.audit.all()).toEqual(backup.audit)
  expect([await claim('another', 4n), await claim('another', 3n)]).toEqual([false, true])
})
