import { pino } from 'pino'
import { expect, onTestFinished, test, vi } from 'vitest'
import { Events } from '../core/events.ts'
import { Loops } from '../support/loops.ts'
import { lead } from './leadership.ts'

test('a loop that hangs loses its lease, and starts afresh under a new one', async () => {
  vi.useFakeTimers()
  const stopping = new AbortController()
  onTestFinished(() => {
    stopping.abort()
    vi.useRealTimers()
  })
  const leases = []
  const acquire = async () => {
    const ended = new AbortController()
    leases.push({ signal: ended.signal, release: async () => ended.abort() })
    return leases.at(-1)
  }
  const log = pino({ level: 'silent' })
  const loops = new Loops(log)
  const step = () => (leases.length === 1 ? new Promise(() => undefined) : Promise.resolve(1_000))
  const context = { log, loops, events: new Events(), store: { leases: { acquire } } }
  const chain = { name: 'alpha', config: { domainId: 1 } }
  void lead('indexer', chain, context, stopping.signal, (_, signal) =>
    loops.run({ name: 'indexer', signal, step }),
  )

  await vi.advanceTimersByTimeAsync(60_000)
  expect(loops.statuses().map(({ stalled }) => stalled)).toEqual([true])
  await vi.advanceTimersByTimeAsync(600_000)
  expect(leases.map(({ signal }) => signal.aborted)).toEqual([true, false])
  expect(loops.statuses().map(({ stalled }) => stalled)).toEqual([false])
})
