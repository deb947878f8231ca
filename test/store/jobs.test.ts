import { execFileSync } from 'node:child_process'
import { startRedis, waitFor } from '@ferry/devnet'
import { expect, onTestFinished, test } from 'vitest'
import { openStore } from '../support/store.ts'

test('a worker starts its first job before it has fetched a backlog, and slow jobs take all its slots', async () => {
  const redis = await startRedis()
  onTestFinished(() => redis.kill())
  const { jobs } = await openStore(redis, 'one')
  await jobs.add(Array.from({ length: 300 }, (_, at) => [`0x${at}`, 1, 0, 7]))
  const command = ['-p', `${redis.port}`, 'llen', 'ferry:{ferry-prepare-7}:active']
  const fetched = () => Number(execFileSync('redis-cli', command))

  let started = 0
  let fetchedAtFirst
  const runner = jobs.runner(7, () => {
    // It blocks this process, and so the worker, until Redis has answered.
    if (started++ === 0) fetchedAtFirst = fetched()
    return new Promise(() => undefined)
  })
  await runner.tend()
  await waitFor('every slot to be taken', () => started >= 256)
  expect(fetchedAtFirst).toBeLessThan(64)
  expect(fetched()).toBe(256)
})
