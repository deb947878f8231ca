import { expect, test, vi } from 'vitest'
import { runWorker } from './worker.ts'

test('an error in a job is logged once, fails that job, and does not end the worker', async () => {
  const log = { warn: vi.fn() }
  let run
  const runner = (_, handler) => {
    run = handler
  }
  const store = {
    jobs: { runner },
    messages: { getMany: () => Promise.reject(new Error('a damaged record')) },
  }
  const fail = (id) => expect(run([{ id, revision: 1 }])).rejects.toThrow('a damaged record')
  const loops = { run: () => Promise.all(['0x01', '0x02'].map(fail)) }
  await runWorker(
    { name: 'beta', config: { domainId: 2 } },
    { store, loops, log },
    new AbortController().signal,
  )
  expect(log.warn.mock.calls).toEqual([[expect.stringContaining('a damaged record')]])
})
