import { expect, test } from 'vitest'
import { NO_CONTROLS } from './controls.ts'
import { admissionOf, admitsMore } from './policy/admission.ts'
import { exclusionOf } from './policy/filters.ts'
import { envelope, record } from './record.fixture.ts'
import { charged, Transitions } from './transitions.ts'

const DAY = 86_400_000
const obstacle = { reason: 'delivery-reverts', detail: 'It reverts.', remedy: 'Fix it.' }
const NO_FILTERS = { whitelist: [], blacklist: [], addressBlacklist: [], protocols: {} }

/** A message that meets the same wait at every try, on a clock that the test moves. Jitter is at its largest. */
function stuck(wait) {
  const run = { now: 0, record: record(), tries: 0 }
  const transitions = new Transitions(
    66,
    () => run.now,
    () => 1,
  )
  run.wake = (wokenBy) => {
    const { state, reason, progress } = transitions.waiting({ ...run.record, wokenBy }, wait)
    run.record = { ...run.record, state, reason, progress }
    run.tries++
  }
  run.until = (time) => {
    while (run.record.state !== 'parked' && run.now < time) {
      run.wake('timer')
      run.now = run.record.progress.nextAttemptAt ?? run.now
    }
  }
  return run
}

test('a recipient that is down for 14 days is still tried after them, and is parked in the end', () => {
  const run = stuck({ ...obstacle, retry: 'backoff' })
  run.until(14 * DAY)
  expect(run.record.state).toBe('waiting')
  run.until(30 * DAY)
  expect([run.record.state, run.tries]).toEqual(['parked', 67])
})

test('a wait of 7 days uses no retry, and its polls slow to one in 10 minutes', () => {
  const run = stuck({ ...obstacle, retry: 1_000 })
  run.until(7 * DAY)
  expect([run.record.state, run.record.progress.retries]).toEqual(['waiting', 0])
  expect(run.tries).toBeLessThan(1_500)
  run.wake('timer')
  expect(run.record.progress.nextAttemptAt - run.now).toBe(600_000)
})

test('75 payments during a backoff use no retry, and do not put off the next', () => {
  const run = stuck({ ...obstacle, retry: 'backoff' })
  run.wake('indexed')
  const { nextAttemptAt } = run.record.progress
  for (; run.now < 75; run.now++) run.wake('fact')
  expect(run.record.progress).toMatchObject({ retries: 1, nextAttemptAt })
})

test('a signal that fires for nothing uses no retry', () => {
  const run = stuck({ ...obstacle, retry: 'rarely', signals: [{ key: 'k', level: 1 }] })
  for (let wake = 0; wake < 8; wake++) run.wake('signal')
  expect(run.record.progress.retries).toBe(0)
})

test('a call that fails only on chain gets two paid tries in a minute, and joins no batch again', () => {
  const transitions = new Transitions(66, () => 0)
  const after = ({ state, progress }, wokenBy) => record({ state, progress, wokenBy })
  const paid = (current) => charged(current, { gas: 1, wei: '1' })
  const call = { to: '0x01', data: '0x' }
  const inBatch = after(transitions.readyAlone(paid(record())))
  const alone = transitions.waiting(paid(inBatch), {
    ...obstacle,
    reason: 'transaction-failed',
    retry: 'backoff',
  })
  expect(alone.progress.nextAttemptAt).toBe(60_000)
  expect(transitions.ready(after(alone, 'fact'), call).state).toBe('waiting')
  expect(transitions.ready(after(alone, 'timer'), call).progress.alone).toBe(true)
})

const [a, b] = [{ originDomain: [1] }, { originDomain: [2] }]
test.each([
  ['a pause', { whitelist: [a] }, { whitelist: [a], paused: [1] }, false],
  ['a new deny rule', {}, { deny: [{ matchingList: [a] }] }, false],
  ['a first whitelist', {}, { whitelist: [a] }, false],
  ['a shorter whitelist', { whitelist: [a, b] }, { whitelist: [a] }, false],
  ['a longer whitelist', { whitelist: [a] }, { whitelist: [a, b] }, true],
  ['no more whitelist', { whitelist: [a] }, {}, true],
  ['a deleted deny rule', { deny: [{ matchingList: [a] }] }, {}, true],
  ['a shorter blacklist', { blacklist: [a, b] }, { blacklist: [a] }, true],
])('whether %s admits more', (_, before, after, expected) => {
  const of = (rules) => admissionOf({ ...NO_FILTERS, ...rules }, { ...NO_CONTROLS, ...rules })
  expect(admitsMore(of(before), of(after))).toBe(expected)
})

test.each([
  ['[0-7].{500}[g-h]', 'body-too-long'],
  ['^.{500}ab', 'blacklisted'],
  ['ff', undefined],
])('a body of 64 KiB against %s gives %s', (bodyRegex, reason) => {
  const message = envelope({ payload: `0x${'ab'.repeat(65_536)}` })
  expect(exclusionOf(message, { ...NO_FILTERS, blacklist: [{ bodyRegex }] }, NO_CONTROLS)?.reason).toBe(
    reason,
  )
})
