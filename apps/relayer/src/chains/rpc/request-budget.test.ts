import { describe, expect, test } from 'vitest'
import { PRIORITIES } from '../../core/request-budget.ts'
import { MAX_QUEUED, MAX_WAIT_MS, RequestBudget } from './request-budget.ts'

const MINUTE = 60_000
const PER_MINUTE = { requests: 100, seconds: 60 }
const STEP_MS = 10

/** A provider takes the time of a request, and gives how long until it would accept one: 0 if it does. */
function fixedWindow(calls, windowMs) {
  const counts = new Map()
  return (now) => {
    const window = Math.floor(now / windowMs)
    counts.set(window, (counts.get(window) ?? 0) + 1)
    return counts.get(window) <= calls ? 0 : (window + 1) * windowMs - now
  }
}

function slidingWindow(calls, windowMs) {
  const times = []
  return (now) => {
    const freeAt = times.length < calls ? 0 : times.at(-calls) + windowMs
    if (freeAt <= now) times.push(now)
    return Math.max(0, freeAt - now)
  }
}

function leakyBucket(calls, windowMs) {
  let emptyAt = 0
  return (now) => {
    const next = Math.max(now, emptyAt) + windowMs / calls
    if (next - now > windowMs) return next - now - windowMs
    emptyAt = next
    return 0
  }
}

/** Keeps a request of each of `priorities` waiting, and returns what was sent. */
function saturate(budget, priorities, { to, provider = () => 0, retryAfter = true }) {
  const sent = []
  for (let now = 0; now < to; ) {
    for (const priority of priorities)
      if (budget.queued(priority) === 0) budget.enqueue(priority, priority, now)
    const { due, nextAt } = budget.release(now)
    for (const priority of due) {
      const waitMs = provider(now)
      sent.push({ priority, at: now, refused: waitMs > 0 })
      if (waitMs === 0) budget.accepted(priority, now, now + 1)
      else budget.refused(priority, now, now + 1, retryAfter ? Math.ceil(waitMs / 1_000) * 1_000 : undefined)
    }
    now = Math.max(now + STEP_MS, due.length > 0 ? 0 : Math.ceil(nextAt))
  }
  return sent
}

function burstOf(budget, priority, now) {
  let taken = 0
  while (budget.take(priority, now)) taken++
  return taken
}

test('with no setting and no refusal, nothing waits', () => {
  const budget = new RequestBudget(undefined)
  for (let sent = 0; sent < 3_000; sent++) expect(budget.take(PRIORITIES[sent % 3], 0)).toBe(true)
  expect(budget.perSecond(0)).toBe(Number.POSITIVE_INFINITY)
})

describe('a configured limit', () => {
  test.each([
    [100, 60],
    [7, 60],
    [25, 1],
    [2, 1],
    [1, 1],
  ])('of %i in %i s holds in every such period, and most of it is used', (requests, seconds) => {
    const provider = slidingWindow(requests, seconds * 1_000)
    const sent = saturate(new RequestBudget({ requests, seconds }), PRIORITIES, {
      to: seconds * 10_000,
      provider,
    })
    expect(sent.filter(({ refused }) => refused)).toEqual([])
    expect(sent.length).toBeGreaterThanOrEqual(0.75 * 10 * requests)
  })

  test("shrinks to a replica's share", () => {
    const budget = new RequestBudget(PER_MINUTE)
    budget.share = 0.25
    expect(saturate(budget, ['delivery'], { to: MINUTE + STEP_MS })).toHaveLength(25)
  })

  test('is mostly for deliveries, with every fourth turn for the tip and about every tenth for history', () => {
    const sent = saturate(new RequestBudget(PER_MINUTE), PRIORITIES, { to: 10 * MINUTE })
    const part = (priority) => sent.filter((one) => one.priority === priority).length / sent.length
    expect(part('delivery')).toBeCloseTo(0.65, 1)
    expect(part('tip')).toBeCloseTo(0.25, 1)
    expect(part('history')).toBeCloseTo(0.1, 1)
    const polls = sent.filter(({ priority }) => priority === 'tip').map(({ at }) => at)
    expect(Math.max(...polls.slice(1).map((at, before) => at - polls[before]))).toBeLessThan(4_000)
  })

  test('leaves a delivery its burst, however much history there is to read', () => {
    const budget = new RequestBudget(PER_MINUTE)
    expect(saturate(budget, ['history'], { to: MINUTE }).length).toBeGreaterThan(80)
    expect(burstOf(budget, 'delivery', MINUTE)).toBe(15)
  })

  test('serves by priority and then by age, and says when the next turn is', () => {
    const budget = new RequestBudget({ requests: 5, seconds: 1 })
    expect(burstOf(budget, 'delivery', 0)).toBe(1)
    for (const item of ['history', 'tip', 'delivery 1', 'delivery 2'])
      budget.enqueue(item, item.split(' ')[0], 0)
    expect([budget.waitMs('delivery', 0), budget.waitMs('history', 0)]).toEqual([750, 1_250])
    expect([0, 250, 500, 750, 1_000].map((now) => budget.release(now))).toMatchObject([
      { due: [], nextAt: 250 },
      { due: ['delivery 1'], nextAt: 500 },
      { due: ['delivery 2'], nextAt: 750 },
      { due: ['tip'], nextAt: 1_000 },
      { due: ['history'], nextAt: undefined },
    ])
  })
})

test('a queue is bounded in length and in time, and a full one keeps no other priority out', () => {
  const budget = new RequestBudget(undefined)
  budget.pause(2 * MAX_WAIT_MS, 0)
  for (let item = 0; item < MAX_QUEUED; item++) expect(budget.enqueue(item, 'history', 0)).toBe(true)
  expect(budget.enqueue('more', 'history', 0)).toBe(false)
  expect(budget.enqueue('later', 'delivery', 5)).toBe(true)
  expect(budget.release(10)).toEqual({ due: [], expired: [], nextAt: MAX_WAIT_MS })
  expect(budget.release(MAX_WAIT_MS).expired).toHaveLength(MAX_QUEUED)
  expect(budget.queued('delivery')).toBe(1)
})

describe('refusals', () => {
  test('pause for Retry-After, and a delivery is the first to follow', () => {
    const budget = new RequestBudget(undefined)
    budget.refused('tip', 0, 1, 20_000)
    for (const priority of PRIORITIES.toReversed()) budget.enqueue(priority, priority, 2)
    expect(budget.release(20_000)).toMatchObject({ due: [], nextAt: 20_001 })
    expect(budget.release(20_001).due).toEqual(['delivery'])
  })

  test('of requests that were under way together count once', () => {
    const budget = new RequestBudget({ requests: 10, seconds: 1 })
    for (let now = 1; now <= 50; now++) budget.refused('delivery', 0, now)
    expect([budget.perSecond(51), budget.pausedMs(51)]).toEqual([7, 200])
  })

  test.each([
    ['no limit', undefined, Number.POSITIVE_INFINITY],
    ['the configured rate', { requests: 50, seconds: 1 }, 50],
  ])('lower the rate, and it returns to %s', (_, limit, whole) => {
    const budget = new RequestBudget(limit)
    budget.refused('delivery', 0, 1)
    expect(budget.perSecond(1)).toBe(20)
    expect(budget.perSecond(10_251)).toBe(40)
    expect(budget.perSecond(30_251)).toBe(whole)
  })

  test('of everything for ten minutes cost few requests, and are forgotten in three', () => {
    const budget = new RequestBudget(undefined)
    const sent = saturate(budget, PRIORITIES, { to: 10 * MINUTE, provider: () => 1, retryAfter: false })
    expect(sent.length).toBeLessThan(130)
    expect(budget.perSecond(13 * MINUTE + 5_000)).toBe(Number.POSITIVE_INFINITY)
  })

  test('of history alone become rare, so that they do not keep pausing deliveries', () => {
    const budget = new RequestBudget(undefined)
    let refusals = 0
    for (let now = 0; now < 10 * MINUTE; now += 100) {
      if (budget.take('delivery', now)) budget.accepted('delivery', now, now + 1)
      if (!budget.take('history', now)) continue
      budget.refused('history', now, now + 1)
      refusals++
    }
    expect(refusals).toBeGreaterThan(15)
    expect(refusals).toBeLessThan(30)
  })

  const limits = [fixedWindow, slidingWindow, leakyBucket].flatMap((kind) =>
    [true, false].flatMap((retryAfter) => [
      [kind.name, 100, MINUTE, retryAfter, kind],
      [kind.name, 25, 1_000, retryAfter, kind],
    ]),
  )
  test.each(limits)(
    'teach the rate of a %s of %i in %i ms (Retry-After: %s)',
    (_, calls, windowMs, retryAfter, kind) => {
      const options = { to: 15 * MINUTE, provider: kind(calls, windowMs), retryAfter }
      const sent = saturate(new RequestBudget(undefined), PRIORITIES, options).filter(
        ({ at }) => at >= 5 * MINUTE,
      )
      const accepted = sent.filter(({ refused }) => !refused)
      const longestGapMs = Math.max(...accepted.slice(1).map(({ at }, before) => at - accepted[before].at))
      expect(accepted.length / ((10 * MINUTE * calls) / windowMs)).toBeGreaterThan(0.75)
      expect(accepted.length / sent.length).toBeGreaterThan(0.85)
      expect(longestGapMs).toBeLessThan(20_000)
    },
  )
})
