import { afterAll, beforeAll, expect, test } from 'vitest'
import { HOUR_MS, MINUTE_MS, NO_TOTALS } from '../../apps/relayer/src/core/sending/costs.ts'
import { runwaySeconds } from '../../apps/relayer/src/core/sending/runway.ts'
import { startSeededBed } from '../api/seeded.ts'

let bed
beforeAll(async () => {
  bed = await startSeededBed()
})
afterAll(() => bed.stop())

test('a chain’s rate is its own, to the minute, whatever history another has', async () => {
  const { costs } = bed.store
  const now = 1_000 * HOUR_MS + 5 * MINUTE_MS
  const spend = (destination, at) =>
    costs.add({ destination, app: '', totals: { ...NO_TOTALS, spent: 100n } }, at)
  for (let ago = 1; ago < 24; ago++) await spend(1, now - ago * HOUR_MS)
  // These cross the start of an hour.
  for (let ago = 1; ago <= 10; ago++) await spend(2, now - ago * MINUTE_MS)
  const spending = await costs.recentSpend(now)
  expect(spending.get(1)).toHaveLength(23)
  expect(runwaySeconds([{ balance: '24000' }], spending.get(2), now)).toBe(4 * 3_600)
})

test('the delivered total starts from an earlier release’s records, once', async () => {
  const { costs } = bed.store
  await costs.startCountingDeliveries(40)
  await costs.startCountingDeliveries(7)
  expect(await costs.finalDeliveries()).toBe(40)
})
