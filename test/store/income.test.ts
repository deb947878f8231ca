import { startRedis } from '@ferry/devnet'
import { afterAll, beforeEach, expect, test } from 'vitest'
import { MAX_RECENT, newLedger, withRead } from '../../apps/relayer/src/core/income/ledger.ts'
import { firstCursor } from '../../apps/relayer/src/core/indexing/cursors.ts'
import { SavedIncome } from '../../apps/relayer/src/store/income.ts'
import { openStore } from '../support/store.ts'

const server = await startRedis({ args: ['--appendonly', 'no'] })
afterAll(() => server.kill())

const [DOMAIN, PAYMASTER, DAY] = [1, '0xaa', '2026-01-31']
const EMPTY = { ...newLedger(firstCursor('scope', 0, 0, { number: 0 })), known: [{ from: 5, to: 9 }] }
const WEI = 10n ** 20n + 1n

let income
beforeEach(async () => {
  await server.command('flushall')
  ;({ income } = await openStore(server, 'replica'))
})

/** One payment in each of these blocks. */
function count(stored, from, to) {
  const blocks = Array.from({ length: to - from + 1 }, (_, at) => from + at)
  const payments = blocks.map((block) => ({ name: `${block}`.padStart(24, '0'), block, amount: `${WEI}` }))
  const days = new Map(blocks.map((block) => [block, DAY]))
  const change = withRead(stored?.ledger ?? EMPTY, { payments, span: { from, to }, places: [] }, days)
  return income.write(DOMAIN, PAYMASTER, stored, change)
}

const expectPayments = async (payments) =>
  expect(await income.ofDay(DAY)).toMatchObject([{ payments, amount: payments * WEI }])

test('of two writers that read the same ledger, only the first counts', async () => {
  const first = await count(undefined, 1, 3)
  expect(await count(undefined, 1, 3)).toBeUndefined()
  const second = await count(first, 4, 4)
  expect(await count(first, 4, 5)).toBeUndefined()
  expect(await income.ledger(DOMAIN, PAYMASTER)).toEqual(second)
  await expectPayments(4n)
})

test('a stranger’s payments take a bounded amount of Redis', async () => {
  let stored
  for (let from = 0; from < 10 * MAX_RECENT; from += 2_500) stored = await count(stored, from, from + 2_499)
  await expectPayments(BigInt(10 * MAX_RECENT))
  const script = `local bytes = 0
    for _, key in ipairs(redis.call('keys', '*')) do bytes = bytes + redis.call('memory', 'usage', key, 'samples', 0) end
    return bytes`
  expect(Number(await server.command('eval', script, '0'))).toBeLessThan(600_000)
})

test('a restore adds nothing to what is counted again, before or after it', async () => {
  await count(undefined, 1, 5)
  const saved = SavedIncome.parse(JSON.parse(JSON.stringify(await income.saved())))
  await server.command('flushall')
  const recounted = await count(undefined, 4, 5)
  for (let times = 0; times < 2; times++) await income.restore(saved)
  await expectPayments(5n)
  await count(recounted, 1, 6)
  await expectPayments(6n)

  await server.command('flushall')
  await income.restore(saved)
  expect(await income.saved()).toEqual(saved)
})
