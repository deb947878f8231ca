import fc from 'fast-check'
import { expect, test } from 'vitest'
import { SteadyClock } from './clock.ts'

const START = Date.parse('2030-01-01T00:01Z')
const MINUTE_MS = 60_000

function steppable() {
  const host = { wall: START, up: 0 }
  const clock = new SteadyClock({ now: () => host.wall, uptime: () => host.up })
  clock.set(START)
  const pass = (ms) => {
    host.wall += ms
    host.up += ms
    return clock.now()
  }
  return { host, clock, pass }
}

test('whatever steps the wall clock takes, an interval is within a twentieth of its length', () => {
  const moves = fc.array(fc.tuple(fc.integer({ min: -1e10, max: 1e10 }), fc.nat(5_000)))
  const property = fc.property(moves, (steps) => {
    const { host, clock, pass } = steppable()
    for (const [stepMs, passedMs] of steps) {
      const before = clock.now()
      host.wall += stepMs
      expect(Math.abs(pass(passedMs) - before - passedMs)).toBeLessThanOrEqual(passedMs / 20 + 1)
      expect(clock.now()).toBeGreaterThanOrEqual(before)
    }
  })
  fc.assert(property, { seed: 1 })
})

test.each([-10, 10])('a step of %i minutes is made up in 200, and no more than that', (minutes) => {
  const { host, clock, pass } = steppable()
  host.wall += minutes * MINUTE_MS
  pass(100 * MINUTE_MS)
  expect(clock.leadMs).toBe((-minutes / 2) * MINUTE_MS)
  expect(pass(100 * MINUTE_MS)).toBe(host.wall)
  expect(pass(MINUTE_MS)).toBe(host.wall)
})
