import { pino } from 'pino'
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import { Loops } from './loops.ts'

const HOUR_MS = 3_600_000

beforeEach(() => vi.useFakeTimers())
afterEach(() => vi.useRealTimers())

function running(step: () => Promise<number>) {
  const stopping = new AbortController()
  onTestFinished(() => stopping.abort())
  const wall = { offsetMs: 0 }
  const clock = { now: () => Date.now() + wall.offsetMs, uptime: () => performance.now() }
  const loops = new Loops(pino({ level: 'silent' }), undefined, clock)
  void loops.run({ name: 'task', signal: stopping.signal, step })
  return { loops, wall, signal: stopping.signal }
}

test('a clock that steps forwards stalls no loop', async () => {
  const { loops, wall } = running(async () => 5_000)
  await vi.advanceTimersByTimeAsync(1_000)
  wall.offsetMs = HOUR_MS
  expect(loops.statuses()).toMatchObject([{ stalled: false }])
})

test('a clock that steps back hides no loop that hangs', async () => {
  const { loops, wall, signal } = running(() => new Promise(() => undefined))
  wall.offsetMs = -HOUR_MS
  await vi.advanceTimersByTimeAsync(31_000)
  expect(loops.statuses()).toMatchObject([{ stalled: true }])
  expect([loops.hanging(signal, 30_000), loops.hanging(signal, 31_000)]).toEqual(['task', undefined])
})

test('a step that fails is tried again after growing pauses, which start afresh once it has worked', async () => {
  const times: number[] = []
  running(async () => {
    if (times.push(performance.now()) !== 7) throw new Error('refused')
    return 750
  })
  await vi.advanceTimersByTimeAsync(8_000)
  const pauses = times.slice(1).map((time, at) => time - times[at])
  expect(pauses).toEqual([200, 400, 800, 1_600, 2_000, 2_000, 750, 200])
})

test('idle loops wake together, and none later than it asked', async () => {
  const times: number[] = []
  const step = async () => {
    times.push(performance.now())
    return 2_000
  }
  for (const gapMs of [100, 150, 100]) {
    await vi.advanceTimersByTimeAsync(gapMs)
    running(step)
  }
  await vi.advanceTimersByTimeAsync(2_000)
  expect(times).toEqual([100, 250, 350, 2_000, 2_000, 2_000])
})
