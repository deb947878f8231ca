import { startRedis, waitFor } from '@ferry/devnet'
import { Redis } from 'ioredis'
import { afterAll, expect, test } from 'vitest'
import { Database } from '../../apps/relayer/src/store/database.ts'
import { Limiter } from '../../apps/relayer/src/store/replicas/shared-state.ts'

const HOUR_MS = 3_600_000
const server = await startRedis()
const clients = [0, 1].map(() => new Redis(server.url))
const limiters = clients.map((client) => new Limiter(new Database(client, 'ferry')))
afterAll(async () => {
  for (const client of clients) client.disconnect()
  await server.kill()
})

const race = (count, act) => Promise.all(Array.from({ length: count }, (_, n) => act(limiters[n % 2], n)))

test('replicas get turns an interval apart, and one that is too far off is not taken', async () => {
  const waits = await race(6, (limiter) => limiter.turn('api', HOUR_MS, 2.5 * HOUR_MS))
  expect(waits.map((ms) => Math.round(ms / HOUR_MS)).sort()).toEqual([0, 1, 2, 3, 3, 3])
})

test('a pause holds every replica, and a shorter one does not cut it', async () => {
  await limiters[0].pause('paused', HOUR_MS)
  await limiters[0].pause('paused', 1)
  expect(await limiters[1].turn('paused', 1, 0)).toBeGreaterThan(HOUR_MS / 2)
})

test('claims never pass their limit, count once each, and lapse', async () => {
  const claim = (id, more) => ({ id, amount: 4n, limit: 10n, windowMs: HOUR_MS, dryRun: false, ...more })
  expect(await limiters[0].reserve('wei', claim('asked', { amount: 10n, dryRun: true }))).toBe(true)
  const granted = await race(6, (limiter, n) => limiter.reserve('wei', claim(`packet ${n}`)))
  expect(granted.filter(Boolean)).toHaveLength(2)
  expect(await race(6, (limiter, n) => limiter.reserve('wei', claim(`packet ${n}`)))).toEqual(granted)
  await waitFor('them to lapse', () => limiters[0].reserve('wei', claim('later', { windowMs: 20 })))
})

test('among many claims, a new one reads none of the others, and the limit is still exact', async () => {
  const claim = (n) => ({ id: `packet ${n}`, amount: 1n, limit: 300n, windowMs: HOUR_MS, dryRun: false })
  await race(200, (limiter, n) => limiter.reserve('many', claim(n)))
  await server.command('config', 'resetstat')
  const granted = await race(200, (limiter, n) => limiter.reserve('many', claim(200 + n)))
  expect(granted.filter(Boolean)).toHaveLength(100)
  const calls = await server.command('info', 'commandstats')
  expect([calls.includes('cmdstat_zadd:'), calls.includes('cmdstat_zrange:')]).toEqual([true, false])
})
