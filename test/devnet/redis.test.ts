import { startRedis } from '@ferry/devnet'
import { expect, onTestFinished, test } from 'vitest'

test('Redis comes back on its port, with its data or without', async () => {
  const redis = await startRedis({ args: ['--maxmemory', '5mb'] })
  onTestFinished(() => redis.kill())
  expect(await redis.command('config', 'get', 'maxmemory')).toMatch(String(5 * 2 ** 20))
  await redis.command('set', 'colour', 'blue')
  await redis.kill()
  await redis.start()
  expect(await redis.command('get', 'colour')).toBe('blue')
  await redis.stop()
  await redis.start({ empty: true })
  expect(await redis.command('dbsize')).toBe('0')
})
