import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { bigMax } from '../support/numbers.ts'
import {
  mergeControls,
  mergeParked,
  missingShares,
  savedRecord,
  withoutRestorePause,
  withRestorePause,
} from './backup.ts'
import { decided, decisionKey, NO_CONTROLS } from './controls.ts'
import { record } from './record.fixture.ts'
import { Transitions } from './transitions.ts'

describe('controls', () => {
  const pause = (paused, at) => decided({ ...NO_CONTROLS, paused }, decisionKey.paused(1), at)

  test.each([
    ['a lost pause comes back', NO_CONTROLS, pause([1], 5), [1]],
    ['a later resume stands', pause([], 6), pause([1], 5), []],
    ['a later pause stands', pause([1], 6), pause([], 5), [1]],
    ['a resume in the backup lifts an older pause', pause([1], 4), pause([], 5), []],
    ['a pause of unknown age is never lifted', { ...NO_CONTROLS, paused: [1] }, pause([], 5), [1]],
  ])('%s', (_, stored, saved, paused) => {
    const merged = mergeControls(stored, saved)
    expect(merged.paused).toEqual(paused)
    expect(mergeControls(merged, saved)).toEqual(merged)
  })

  test('a restore lifts its own pauses, and none that an operator set before or meanwhile', () => {
    const restoring = withRestorePause(pause([1], 5), [1, 2, 3, 3], 10)
    expect(restoring.paused).toEqual([1, 2, 3])
    expect(withoutRestorePause(decided(restoring, decisionKey.paused(3), 11)).paused).toEqual([1, 3])
  })

  test('gas rules stay newest first, whichever side is older', () => {
    const withRule = (payment, at) => {
      const rule = { policy: { type: 'minimum', payment }, matchingList: [] }
      return decided({ ...NO_CONTROLS, gasRules: [rule] }, decisionKey.gasRules(rule), at)
    }
    const [older, newer] = [withRule(1n, 1), withRule(2n, 2)]
    for (const { gasRules } of [mergeControls(older, newer), mergeControls(newer, older)])
      expect(gasRules.map(({ policy }) => policy.payment)).toEqual([2n, 1n])
  })
})

test('shares: no write lowers a sum, no booking is left out, and a second restore adds nothing', () => {
  const amount = fc.bigInt(0n, 20n)
  const shares = fc.array(
    fc.record({
      writer: fc.constantFrom('a', 'b', 'c'),
      name: fc.constant('spent'),
      row: fc.constantFrom('x', 'y'),
      booked: amount,
      refunded: amount,
    }),
  )
  const total = (list, side, like) =>
    list
      .filter((share) => Object.entries(like).every(([key, value]) => share[key] === value))
      .reduce((sum, share) => sum + share[side], 0n)
  fc.assert(
    fc.property(shares, shares, (stored, saved) => {
      const missing = missingShares(stored, saved)
      for (const [at, { row }] of missing.entries()) {
        const written = missing.slice(0, at + 1)
        expect(total(written, 'booked', { row })).toBeGreaterThanOrEqual(total(written, 'refunded', { row }))
      }
      for (const { writer, row } of saved) {
        const [ours, theirs, merged] = [stored, saved, [...stored, ...missing]].map((list) =>
          total(list, 'booked', { writer, row }),
        )
        expect(merged).toBe(bigMax(ours, theirs))
      }
      expect(missingShares([...stored, ...missing], saved)).toEqual([])
    }),
    { seed: 1, numRuns: 200 },
  )
})

describe('parked messages', () => {
  const at = (now) => new Transitions(3, () => now)
  const after = ({ record: before, state, reason, progress }) => ({ ...before, state, reason, progress })
  const byOperator = { reason: 'operator', detail: 'under review', remedy: '' }
  const outOfRetries = { reason: 'delivery-reverts', detail: '', remedy: '' }
  const having = (wei, seenAt) =>
    record({ seenAt, progress: { ...record().progress, spent: { gas: 1, wei } } })
  const parked = after(at(10).parked(having('5', 0), byOperator))
  const merge = (stored) => mergeParked(stored, savedRecord(parked), at(30))

  test('a hold is saved in whatever state a rule has put its record', () => {
    expect(savedRecord(after(at(11).skipped(parked, { reason: 'denied' }))).progress.hold).toEqual(byOperator)
    expect(savedRecord(record())).toBeUndefined()
  })

  test.each([
    ['parked', parked],
    ['unparked', after(at(20).unparked(parked))],
    ['sent', record({ state: 'submitted' })],
  ])('a record that is %s is left alone', (because, stored) => {
    expect(merge(stored)).toEqual({ action: 'none', because })
  })

  test('an operator’s hold replaces one for retries, even if that was released', () => {
    const exhausted = after(at(20).parked(record(), outOfRetries))
    for (const stored of [exhausted, after(at(21).unparked(exhausted))])
      expect(merge(stored).change.progress.hold).toEqual(byOperator)
  })

  test('what a message cost before and after a loss adds up, and an older copy of it does not', () => {
    expect(merge(having('2', 20)).change.progress.spent.wei).toBe('7')
    expect(merge(having('2', 0)).change.progress.spent.wei).toBe('5')
  })
})
