import { expect, test, vi } from 'vitest'
import { NO_CONTROLS } from '../../core/controls.ts'
import { Events } from '../../core/events.ts'
import { newRecord } from '../../core/record.ts'
import { Transitions } from '../../core/transitions.ts'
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

test('a job ends with its slowest message, which holds up no other and is not prepared by a second job', async () => {
  const ids = ['0x01', '0x02']
  const records = ids.map((id) =>
    newRecord({ id, sender: '0xa', recipient: '0xb', payload: '0x', bodyOffset: 0 }, {}, 0),
  )
  const prepared = []
  const written = []
  let run
  const parts = {
    config: {
      chains: [],
      whitelist: [],
      blacklist: [],
      addressBlacklist: [],
      gasPaymentEnforcement: [],
      protocols: {},
    },
    controls: () => NO_CONTROLS,
    events: new Events(),
    network: { find: () => ({}) },
    protocols: { named: () => ({}), of: () => ({ prepare: () => new Promise((end) => prepared.push(end)) }) },
    transitions: new Transitions(1),
    loops: { run: async () => undefined },
    store: {
      jobs: {
        runner(_, handler) {
          run = handler
        },
        charge: () => undefined,
      },
      messages: {
        getMany: async (wanted) => records.filter(({ message }) => wanted.includes(message.id)),
        write: async (changes) => written.push(...changes.map(({ record }) => record.message.id)),
      },
    },
  }
  await runWorker({ name: 'beta', config: { domainId: 2 } }, parts, new AbortController().signal)
  const ended = vi.fn()
  const job = run(ids.map((id) => ({ id, revision: 0 }))).then(ended)
  await vi.waitFor(() => expect(prepared).toHaveLength(2))

  prepared[1]({ status: 'ready', call: {} })
  await vi.waitFor(() => expect(written).toEqual(['0x02']))
  await run([{ id: '0x01', revision: 0 }])
  expect([prepared.length, ended.mock.calls.length]).toEqual([2, 0])
  prepared[0]({ status: 'ready', call: {} })
  await job
  expect(written).toEqual(['0x02', '0x01'])
})
