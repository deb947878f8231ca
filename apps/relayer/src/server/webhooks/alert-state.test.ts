import fc from 'fast-check'
import { expect, test } from 'vitest'
import { AlertState, idOf, MAX_QUEUE } from './alert-state.ts'

const MINUTE = 60_000
const HOLDS = { summary: 'It holds.', remedy: 'Fix it.' }
const ENDED = { ended: 'It has ended.' }
const ALL = { id: 'all', events: undefined }

/** Looks every 5 s. The state is stored and loaded at each look, as if a new replica took every one. */
function watcher({ type = 'FerryChainUnreachable', subscribers = [ALL] } = {}) {
  const own = { state: new AlertState(), now: 1_000_000, dropped: 0, subscribers }
  return Object.assign(own, {
    look(verdict, ms = 0, chain = 'alpha') {
      for (const end = own.now + ms; own.now <= end; own.now += 5_000) {
        own.state = new AlertState(JSON.stringify(own.state))
        own.state.observe([{ type, chain, verdict }], own.now, Number.POSITIVE_INFINITY)
        own.dropped += own.state.notify(own.subscribers, own.now)[0] ?? 0
      }
    },
    /** Sends all that is queued. */
    take(id = 'all') {
      const taken = []
      for (let next = own.state.next(id); next.notice; next = own.state.next(id)) {
        taken.push(next.notice)
        own.state.accepted(id, next.notice)
      }
      return taken
    },
    statuses: (id = 'all') => own.take(id).map(({ status }) => status),
  })
}

test('a condition is told once when it has lasted, and once when it has been gone for a minute', () => {
  const { look, take } = watcher()
  look(HOLDS, 5 * MINUTE - 5_000)
  expect(take()).toEqual([])
  look(HOLDS, 60 * MINUTE)
  const [firing, ...repeats] = take()
  expect(firing).toMatchObject({ ...HOLDS, status: 'firing', chain: 'alpha', at: 1_000_000 + 5 * MINUTE })
  expect(repeats).toEqual([])
  look(ENDED, MINUTE - 5_000)
  expect(take()).toEqual([])
  look(ENDED, 60 * MINUTE)
  const resolved = take()
  expect(resolved).toMatchObject([{ incident: firing.incident, status: 'resolved', summary: ENDED.ended }])
  expect(idOf(resolved[0])).not.toBe(idOf(firing))
})

test('one that comes and goes neither starts nor ends', () => {
  const { look, statuses } = watcher()
  const flap = () => {
    for (let round = 0; round < 20; round++) {
      look(ENDED, 30_000)
      look(HOLDS, 4 * MINUTE)
    }
  }
  flap()
  expect(statuses()).toEqual([])
  look(HOLDS, MINUTE)
  flap()
  expect(statuses()).toEqual(['firing'])
})

test("a waiting message's attempts do not start its hold again", () => {
  const { look, statuses } = watcher({ type: 'FerryAppMessagesWaiting' })
  for (let round = 0; round < 4; round++) {
    look(ENDED, 10_000)
    look(HOLDS, 5 * MINUTE)
  }
  expect(statuses()).toEqual(['firing'])
})

test('time in which it cannot be judged ends nothing', () => {
  const { look, statuses } = watcher()
  look(HOLDS, 5 * MINUTE)
  look(ENDED, 50_000)
  look(undefined, 60 * MINUTE)
  look(ENDED, 50_000)
  expect(statuses()).toEqual(['firing'])
})

test('nor does time in which Ferry was stopped count towards a start or an end', () => {
  const own = watcher()
  for (const [verdict, expected] of [
    [HOLDS, 'firing'],
    [ENDED, 'resolved'],
  ]) {
    own.look(verdict)
    own.now += 60 * MINUTE
    own.look(verdict)
    expect(own.statuses()).toEqual([])
    own.look(verdict, 5 * MINUTE)
    expect(own.statuses()).toEqual([expected])
  }
})

test('a receiver that is added hears what is firing, and one hears only its own events', () => {
  const own = watcher()
  own.look(HOLDS, 5 * MINUTE)
  own.subscribers = [
    ALL,
    { id: 'late', events: ['FerryChainUnreachable'] },
    { id: 'other', events: ['FerryChainFrozen'] },
  ]
  own.look(HOLDS)
  own.subscribers.push({ id: 'too late', events: undefined })
  own.look(ENDED, MINUTE)
  expect(own.statuses('late')).toEqual(['firing', 'resolved'])
  expect([own.take('other'), own.take('too late')]).toEqual([[], []])
})

test("a receiver that one replica's config lacks is not told twice, and is forgotten after a day", () => {
  const own = watcher()
  own.look(HOLDS, 5 * MINUTE)
  own.subscribers = []
  own.look(HOLDS, MINUTE)
  own.subscribers = [ALL]
  own.look(HOLDS)
  expect(own.statuses()).toEqual(['firing'])
  own.subscribers = []
  own.now += 25 * 60 * MINUTE
  own.look(HOLDS)
  expect(JSON.stringify(own.state)).not.toContain('"all"')
})

test('a receiver that refuses a firing notice gets no resolved one, queued or not', () => {
  for (const endsFirst of [true, false]) {
    const own = watcher()
    own.look(HOLDS, 5 * MINUTE)
    if (endsFirst) own.look(ENDED, MINUTE)
    expect(own.state.refused('all', own.state.next('all').notice)).toBe(endsFirst ? 2 : 1)
    if (!endsFirst) own.look(HOLDS, MINUTE)
    own.look(ENDED, MINUTE)
    expect(own.take()).toEqual([])
  }
})

test('a full queue loses the oldest incidents that are over, and keeps its head and all that still fires', () => {
  const own = watcher({ type: 'FerryValidatorReorgFlag' })
  own.look(HOLDS, 0, 'head')
  own.look(HOLDS, 0, 'lasting')
  own.look(ENDED, MINUTE, 'head')
  for (let round = 0; round < MAX_QUEUE; round++) {
    own.look(HOLDS, 0, `${round}`)
    own.look(ENDED, MINUTE, `${round}`)
  }
  const kept = own.take().map(({ chain, status }) => `${chain} ${status}`)
  expect(kept.length).toBeLessThanOrEqual(MAX_QUEUE)
  expect(kept.length + own.dropped).toBe(2 * MAX_QUEUE + 3)
  expect(kept.slice(0, 5)).toEqual([
    'head firing',
    'lasting firing',
    'head resolved',
    '52 firing',
    '52 resolved',
  ])
  expect(kept.at(-1)).toBe('99 resolved')
})

test('whatever happens, a receiver hears firing and resolved in turn, each with a new id', () => {
  const step = fc.tuple(fc.constantFrom(HOLDS, ENDED, undefined), fc.constantFrom(0, MINUTE), fc.boolean())
  const check = (steps) => {
    const own = watcher({ type: 'FerryValidatorReorgFlag' })
    const heard = []
    for (const [verdict, ms, isUp] of steps) {
      own.look(verdict, ms)
      if (isUp) heard.push(...own.take())
    }
    own.look(ENDED, MINUTE)
    heard.push(...own.take())
    expect(heard.map(({ status }) => status).join(' ')).toMatch(/^(firing resolved ?)*$/)
    expect(heard.length > 0).toBe(steps.some(([verdict]) => verdict === HOLDS))
    expect(new Set(heard.map(idOf)).size).toBe(heard.length)
  }
  fc.assert(fc.property(fc.array(step, { maxLength: 30 }), check), { seed: 1, numRuns: 100 })
})
