import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { record } from './record.fixture.ts'
import { Urgency } from './record.ts'
import { charged, retryBackoffMs, Transitions } from './transitions.ts'

const NOW = 1_000
const MINUTE = 60_000
const transitions = new Transitions(
  3,
  () => NOW,
  () => 0,
)
const obstacle = { reason: 'some-reason', detail: 'It is stuck.', remedy: 'Free it.' }
const failure = { ...obstacle, retry: 'backoff' }
const call = { to: '0x01', data: '0x02' }
const slot = { signer: '0x03', nonce: 4 }

/** The record as the store would return it after the change. */
const after = ({ record: before, state, reason, urgency, progress }, wokenBy = 'timer') => ({
  ...before,
  state,
  reason,
  urgency,
  progress,
  wokenBy,
})

test('backoff grows from 2 s to a cap of 15 hours, and jitter takes off up to a fifth', () => {
  expect([0, 1, 66, 10_000].map((retries) => retryBackoffMs(retries, 0))).toEqual([
    2_000,
    2_600,
    900 * MINUTE,
    900 * MINUTE,
  ])
  expect(retryBackoffMs(0, 1)).toBe(1_600)
})

describe('waiting', () => {
  test('after a failure uses a retry, and goes behind everything else', () => {
    expect(transitions.waiting(record(), failure)).toMatchObject({
      state: 'waiting',
      reason: 'some-reason',
      urgency: Urgency.retry,
      progress: { retries: 1, nextAttemptAt: NOW + 2_000, detail: 'It is stuck.' },
    })
  })

  test.each([
    ['never', undefined],
    ['rarely', NOW + 10 * MINUTE],
    [250, NOW + 250],
  ])('with retry %s is no failure', (retry, nextAttemptAt) => {
    const { urgency, progress } = transitions.waiting(record(), { ...obstacle, retry })
    expect([urgency, progress.retries, progress.nextAttemptAt]).toEqual([Urgency.fresh, 0, nextAttemptAt])
  })

  test('rarely means more rarely for an old message, up to 6 hours', () => {
    const waitOf = (ageMs) =>
      transitions.waiting(record({ seenAt: NOW - ageMs }), { ...obstacle, retry: 'rarely' }).progress
        .nextAttemptAt - NOW
    expect([waitOf(60 * MINUTE), waitOf(6_000 * MINUTE)]).toEqual([60 * MINUTE, 360 * MINUTE])
  })

  test('parks a message that is out of retries, and unparking gives them back', () => {
    let current = record()
    const states = []
    for (let attempt = 0; attempt < 4; attempt++) {
      current = after(transitions.waiting(current, failure))
      states.push(current.state)
    }
    expect(states).toEqual(['waiting', 'waiting', 'waiting', 'parked'])
    expect(current.progress.hold.remedy).toMatch(/unpark.*Free it\./)
    expect(current.progress.nextAttemptAt).toBeUndefined()
    expect(transitions.pending(current, 'fact').progress.hold).toEqual(current.progress.hold)
    expect(transitions.unparked(current)).toMatchObject({
      state: 'pending',
      urgency: Urgency.backfill,
      progress: { hold: undefined, retries: 0 },
    })
  })

  test('backs off from a signal that keeps firing for nothing, but not from one that moves on', () => {
    const listensAt = (levels) => {
      let current = record()
      return levels.map((level) => {
        const change = transitions.waiting(current, {
          ...obstacle,
          retry: 'never',
          signals: [{ key: 'k', level }],
        })
        current = after(change, 'signal')
        return change.signals.length === 1
      })
    }
    expect(listensAt([5, 5, 5, 5])).toEqual([true, true, true, false])
    expect(listensAt([5, 6, 7, 8])).toEqual([true, true, true, true])
  })
})

test('a call and its nonce are kept while a reorg could need them, and no longer', () => {
  const submitted = after(transitions.submitted(after(transitions.ready(record(), call)), slot))
  const delivered = after(transitions.deliveredByUs(submitted, { block: 9 }))
  expect(delivered.progress).toMatchObject({ call, slot, delivery: { by: 'ferry', block: 9 } })
  expect(transitions.submitted(delivered, slot).progress.delivery).toBeUndefined()

  const final = after(transitions.final(delivered))
  expect([final.progress.call, final.progress.slot]).toEqual([undefined, undefined])
  expect(transitions.pending(final, 'reorg').progress.counted).toBe(true)
})

test("another relayer's delivery waits for its block to be final", () => {
  expect(transitions.deliveredByOther(record(), { block: 9 }).signals).toEqual([
    { key: 'finality:2', level: 9 },
  ])
})

test('a charge is exact beyond 2^53 wei, and a refund undoes it', () => {
  const wei = 2n ** 70n + 1n
  const paid = charged(charged(record(), { gas: 5, wei: `${wei}` }), { gas: 6, wei: '2' })
  expect(paid.progress.spent).toEqual({ gas: 11, wei: `${wei + 2n}` })
  expect(charged(paid, { gas: -5, wei: `${-wei}` }).progress.spent).toEqual({ gas: 6, wei: '2' })
})

test('any history keeps its cost, its beginning and its end, in a bounded timeline', () => {
  const moves = [
    (current) => transitions.pending(current, 'timer'),
    (current) => transitions.waiting(current, failure),
    (current) => transitions.ready(current, call),
    (current) => transitions.readyAlone(current),
    (current) => transitions.recharged(current) ?? transitions.final(current),
    (current) => transitions.submitted(current, slot),
    (current) => transitions.skipped(current, obstacle),
    (current) => transitions.unparked(current),
    (current) => transitions.final(current),
  ]
  const property = fc.property(
    fc.array(fc.constantFrom(...moves), { maxLength: 80, size: 'max' }),
    (history) => {
      const start = charged(record(), { gas: 1, wei: '2' })
      const { state, progress } = history.reduce((current, move) => after(move(current)), start)
      expect(progress.spent).toEqual({ gas: 1, wei: '2' })
      expect(progress.timeline.length).toBeLessThanOrEqual(24)
      expect(progress.timeline[0]).toEqual({ at: 0, state: 'pending' })
      expect(progress.timeline.at(-1).state).toBe(state)
      expect(progress.nextAttemptAt !== undefined).toBe(state === 'waiting')
    },
  )
  fc.assert(property, { seed: 4, numRuns: 50 })
})

test.each([
  [24, undefined],
  [25, 1],
  [101, 77],
])('a timeline of %i entries says where and how many it dropped', (entries, omitted) => {
  let current = record()
  for (let step = 1; step < entries; step++)
    current = {
      ...current,
      progress: transitions.skipped(current, { ...obstacle, reason: `${step}` }).progress,
    }
  const { timeline } = current.progress
  expect(timeline).toHaveLength(24)
  expect(timeline.filter((entry) => entry.omitted)).toEqual(
    omitted ? [expect.objectContaining({ omitted, reason: `${6 + omitted}` })] : [],
  )
})
