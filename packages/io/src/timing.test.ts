import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { WakeableSleep, withDeadline, within } from './timing.ts'

const NEVER = new Promise(() => {})

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

test('work that ends in time gives its value, and leaves no timer', async () => {
  expect(await within(Promise.resolve(1), 50)).toBe(1)
  expect(await withDeadline(Promise.resolve(undefined), 50, 'late')).toBeUndefined()
  await expect(withDeadline(Promise.reject(new Error('broken')), 50, 'late')).rejects.toThrow('broken')
  expect(vi.getTimerCount()).toBe(0)
})

test('a deadline aborts the signal, and rejects even if the work ignores it', async () => {
  const work = vi.fn(() => NEVER)
  const outcome = withDeadline(work, 50, 'late').catch((error) => error.message)
  const [signal] = work.mock.lastCall
  await vi.advanceTimersByTimeAsync(49)
  expect(signal.aborted).toBe(false)
  await vi.advanceTimersByTimeAsync(1)
  expect([await outcome, signal.aborted]).toEqual(['late', true])
})

test('a wake with no sleeper ends the next sleep, and only that one', async () => {
  const pause = new WakeableSleep()
  pause.wake()
  await pause.sleep(1_000)
  const ended = vi.fn()
  const second = pause.sleep(1_000).then(ended)
  await vi.advanceTimersByTimeAsync(999)
  expect(ended).not.toHaveBeenCalled()
  pause.wake()
  await second
  expect(vi.getTimerCount()).toBe(0)
})

test('an abort ends a sleep', async () => {
  const controller = new AbortController()
  const sleeping = new WakeableSleep().sleep(1_000, controller.signal)
  controller.abort()
  await sleeping
  expect(vi.getTimerCount()).toBe(0)
})
