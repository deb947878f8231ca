import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { assign, SETTLE_MS } from './assignment.ts'

const SEEDED = { seed: 1_301, numRuns: 300 }
const ROLES = ['indexer', 'submitter']
const upTo = (count) => Array.from({ length: count }, (_, at) => at + 1)

function replica(id, { domains = upTo(4), roles = ROLES, ageMs = SETTLE_MS, failedAt = {} } = {}) {
  const leases = domains.flatMap((domain) => roles.map((role) => [`${role}:${domain}`, 0]))
  return { id, ageMs, offers: { ...Object.fromEntries(leases), ...failedAt } }
}

/** `'aa ab -b'`: each chain's indexer and submitter, from domain 1 on. */
const owners = (text) =>
  Object.fromEntries(
    text
      .split(' ')
      .flatMap((pair, at) => ROLES.map((role, place) => [`${role}:${at + 1}`, pair[place]]))
      .filter(([, id]) => id && id !== '-'),
  )

const moved = (before, after) => Object.keys(after).filter((lease) => before[lease] !== after[lease])
const loadOf = (assigned, id) => Object.values(assigned).filter((owner) => owner === id).length

const [a, b, c] = ['a', 'b', 'c'].map((id) => replica(id))
const young = (id) => replica(id, { ageMs: SETTLE_MS - 1 })
const failed = (id, time) => replica(id, { failedAt: { 'submitter:4': time } })
const only = (id, role) => replica(id, { roles: [role] })

test.each([
  ['a lone replica takes everything at once', '', [young('a')], 'aa aa aa aa'],
  ['replicas that start together share from the start', '', [young('a'), young('b')], 'aa bb aa bb'],
  ['a new replica is given nothing yet', 'aa aa aa aa', [a, young('b')], 'aa aa aa aa'],
  ['once it has settled, it gets half', 'aa aa aa aa', [a, b], 'bb bb aa aa'],
  ['nothing moves while any replica is new', 'aa aa aa aa', [a, b, young('c')], 'aa aa aa aa'],
  ['a third takes one chain', 'bb bb aa aa', [a, b, c], 'cc bb aa aa'],
  ['a new replica takes the place of one that has left', 'bb bb aa aa', [b, young('c')], 'bb bb cc cc'],
  [
    'a chain that only one can serve stays with it',
    'aa aa aa aa',
    [a, replica('b', { domains: [4] })],
    'aa aa aa bb',
  ],
  ['a chain that none can serve has no owner', 'aa aa aa aa', [replica('a', { domains: [1, 2] })], 'aa aa'],
  [
    'split roles are each spread',
    '',
    [only('a', 'indexer'), only('b', 'indexer'), only('c', 'submitter')],
    'ac bc ac bc',
  ],
  ['a role that none has has no owner', '', [only('a', 'indexer')], 'a- a- a- a-'],
  ['an indexer joins its submitter', 'ab ab ba ba', [a, b], 'bb bb aa aa'],
  ['a replica with both roles is preferred', 'a- a- a- a-', [only('a', 'indexer'), b], 'bb bb bb bb'],
  ['a failing chain goes even to a new replica', 'aa aa aa aa', [failed('a', 5), young('b')], 'aa aa aa bb'],
  ['and another comes back in its place', 'bb bb aa aa', [failed('a', 5), b], 'aa bb aa bb'],
  ['with no other replica, it stays', 'aa aa aa aa', [failed('a', 5)], 'aa aa aa aa'],
  [
    'if it fails on all, the earliest failure tries again',
    'aa bb aa bb',
    [failed('a', 5), failed('b', 9)],
    'bb bb aa aa',
  ],
])('%s', (_, previous, candidates, expected) => {
  expect(assign(owners(previous), candidates)).toEqual(owners(expected))
})

describe('replicas of any kind', () => {
  const ids = ['a', 'b', 'c', 'd', 'e']
  const leases = upTo(8).flatMap((domain) => ROLES.map((role) => `${role}:${domain}`))
  const settings = fc.record({
    domains: fc.subarray(upTo(8)),
    roles: fc.subarray(ROLES, { minLength: 1 }),
    ageMs: fc.constantFrom(0, SETTLE_MS, SETTLE_MS, SETTLE_MS),
    failedAt: fc.dictionary(fc.constantFrom(...leases), fc.integer({ min: 1, max: 3 }), { maxKeys: 2 }),
  })
  const replicas = fc
    .array(settings, { maxLength: 4 })
    .map((all) => all.map((one, at) => replica(ids[at], one)))
  const previous = fc.dictionary(fc.constantFrom(...leases), fc.constantFrom(...ids))
  const holds = (check) => fc.assert(fc.property(previous, replicas, check), SEEDED)

  test('each lease that is offered goes to a replica that offers it, and no other lease is given', () =>
    holds((before, live) => {
      const after = assign(before, live)
      expect(new Set(Object.keys(after))).toEqual(new Set(live.flatMap(({ offers }) => Object.keys(offers))))
      for (const [lease, owner] of Object.entries(after))
        expect(live.find(({ id }) => id === owner).offers).toHaveProperty([lease])
    }))

  test("a chain's leases are together if one replica can hold both", () =>
    holds((before, live) => {
      const after = assign(before, live)
      for (const domain of upTo(8))
        if (live.some(({ offers }) => ROLES.every((role) => offers[`${role}:${domain}`] === 0)))
          expect(after[`indexer:${domain}`]).toBe(after[`submitter:${domain}`])
    }))

  test('all agree, in whatever order they list each other, and a second look moves nothing', () =>
    holds((before, live) => {
      const after = assign(before, live)
      expect(assign(before, live.toReversed())).toEqual(after)
      expect(assign(after, live)).toEqual(after)
    }))
})

describe('replicas that are alike', () => {
  const holds = (check) =>
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 70 }), fc.integer({ min: 2, max: 6 }), (chains, count) => {
        const make = (id, ageMs = SETTLE_MS) => replica(id, { domains: upTo(chains), ageMs })
        const live = upTo(count).map((n) => make(`old${n}`))
        check({ chains, make, live, even: assign(assign({}, live.slice(-1)), live) })
      }),
      { ...SEEDED, numRuns: 100 },
    )
  const expectEven = (assigned, live) => {
    const loads = live.map(({ id }) => loadOf(assigned, id))
    expect(Math.max(...loads) - Math.min(...loads)).toBeLessThanOrEqual(ROLES.length)
  }

  test('differ by one chain at most', () => holds(({ even, live }) => expectEven(even, live)))

  test('when one joins, only its share moves', () =>
    holds(({ chains, make, live, even }) => {
      const all = [...live, make('new')]
      const after = assign(even, all)
      expectEven(after, all)
      expect(moved(even, after).filter((lease) => after[lease] !== 'new')).toEqual([])
      expect(loadOf(after, 'new')).toBe(ROLES.length * Math.floor(chains / all.length))
    }))

  test('when one leaves, only its leases move', () =>
    holds(({ live: [gone, ...rest], even }) => {
      const after = assign(even, rest)
      expectEven(after, rest)
      expect(moved(even, after).filter((lease) => even[lease] !== gone.id)).toEqual([])
    }))

  test.each(['starts', 'stops'])(
    'a rolling restart that %s one first moves only the leases of each that stops',
    (first) =>
      holds(({ make, live, even }) => {
        let [assigned, running] = [even, live]
        const become = (next) => {
          const after = assign(assigned, next)
          const staying = next.map(({ id }) => id)
          expect(moved(assigned, after).filter((lease) => staying.includes(assigned[lease]))).toEqual([])
          ;[assigned, running] = [after, next]
        }
        for (const { id } of live) {
          const start = () => become([...running, make(`new-${id}`, 0)])
          const stop = () => become(running.filter((one) => one.id !== id))
          for (const step of first === 'starts' ? [start, stop] : [stop, start]) step()
        }
        const settled = running.map(({ id }) => make(id))
        expectEven(assign(assigned, settled), settled)
      }),
  )
})
