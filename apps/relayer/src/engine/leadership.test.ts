import { sleep } from '@ferry/io/timing'
import { pino } from 'pino'
import { expect, onTestFinished, test, vi } from 'vitest'
import { Events } from '../core/events.ts'
import { Loops } from '../support/loops.ts'
import { lead } from './leadership.ts'

const never = () => new Promise(() => undefined)

/** Leads with one loop, or with `work`, on a fake clock. The lease is assigned here, and is free. */
function leading({ step, work = undefined }) {
  vi.useFakeTimers()
  const stopping = new AbortController()
  onTestFinished(() => {
    stopping.abort()
    vi.useRealTimers()
  })
  const leases = []
  const state = { isMine: true, isFree: true, failedAt: 0 }
  const listeners = {}
  const acquire = async () => {
    if (!state.isFree) return undefined
    const ended = new AbortController()
    leases.push({ signal: ended.signal, release: async () => ended.abort() })
    return leases.at(-1)
  }
  const assigner = {
    offer: (_, listener) => Object.assign(listeners, { assigned: listener }),
    isMine: () => state.isMine,
    setFailedAt: (_, failedAt) => Object.assign(state, { failedAt }),
  }
  const notifications = { onLeaseReleased: (_, listener) => Object.assign(listeners, { released: listener }) }
  const log = pino({ level: 'silent' })
  const loops = new Loops(log)
  const parts = { log, loops, assigner, events: new Events(), store: { leases: { acquire }, notifications } }
  const chain = { name: 'alpha', config: { domainId: 1 } }
  const loop = ({ signal }) => loops.run({ name: 'indexer', signal, step: () => step(leases.length) })
  void lead('indexer', chain, parts, stopping.signal, work ?? loop)
  return {
    state,
    loops,
    released: () => leases.map(({ signal }) => signal.aborted),
    async tell(event, change) {
      Object.assign(state, change)
      listeners[event]()
      await vi.advanceTimersByTimeAsync(0)
    },
  }
}

test('a loop that hangs loses its lease, and starts afresh under a new one', async () => {
  const { loops, released } = leading({ step: (term) => (term === 1 ? never() : Promise.resolve(1_000)) })
  await vi.advanceTimersByTimeAsync(60_000)
  expect(loops.statuses().map(({ stalled }) => stalled)).toEqual([true])
  await vi.advanceTimersByTimeAsync(600_000)
  expect(released()).toEqual([true, false])
  expect(loops.statuses().map(({ stalled }) => stalled)).toEqual([false])
})

test.each([
  ['once its step has finished', () => sleep(800).then(() => 0), 800],
  ['after 3 s if its step hangs', never, 3_000],
])('a lease that is assigned elsewhere is released %s', async (_, step, ms) => {
  const { state, released, tell } = leading({ step })
  await vi.advanceTimersByTimeAsync(0)
  await tell('assigned', { isMine: false })
  await vi.advanceTimersByTimeAsync(ms - 1)
  expect(released()).toEqual([false])
  await vi.advanceTimersByTimeAsync(1)
  expect(released()).toEqual([true])
  await vi.advanceTimersByTimeAsync(600_000)
  expect([released(), state.failedAt]).toEqual([[true], 0])
})

test('the next holder takes a lease as soon as it is told of the release', async () => {
  const { released, tell } = leading({ step: async () => 1_000 })
  await vi.advanceTimersByTimeAsync(0)
  await tell('assigned', { isMine: false })
  await tell('assigned', { isMine: true, isFree: false })
  expect(released()).toEqual([true])
  await tell('released', { isFree: true })
  expect(released()).toEqual([true, false])
})

test('a role that fails for 45 s is reported once, and cleared when it works again', async () => {
  let works = false
  const { state } = leading({
    step: () => (works ? Promise.resolve(1_000) : Promise.reject(new Error('down'))),
  })
  await vi.advanceTimersByTimeAsync(44_000)
  expect(state.failedAt).toBe(0)
  await vi.advanceTimersByTimeAsync(10_000)
  const { failedAt } = state
  expect(failedAt).toBeGreaterThan(0)
  await vi.advanceTimersByTimeAsync(60_000)
  expect(state.failedAt).toBe(failedAt)
  works = true
  await vi.advanceTimersByTimeAsync(10_000)
  expect(state.failedAt).toBe(0)
})

test.each([
  ['is reported at once', 'no such block', true],
  ['is not, when Redis is the cause', 'Connection is closed.', false],
])('work that cannot start %s', async (_, message, isReported) => {
  const { state } = leading({ work: () => Promise.reject(new Error(message)) })
  await vi.advanceTimersByTimeAsync(0)
  expect(state.failedAt > 0).toBe(isReported)
})

test('work that has stalled is offered to another replica, though its loop runs', async () => {
  const { state } = leading({ work: (term) => Object.assign(term, { isStalled: () => true }) && never() })
  await vi.advanceTimersByTimeAsync(19_000)
  expect(state.failedAt).toBe(0)
  await vi.advanceTimersByTimeAsync(2_000)
  expect(state.failedAt).toBeGreaterThan(0)
})
