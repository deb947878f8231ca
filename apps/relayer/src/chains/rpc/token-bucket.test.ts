import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { PRIORITIES } from '../../core/request-budget.ts'
import { MAX_QUEUED, MAX_WAIT_MS, Throttle } from './throttle.ts'
import { TokenBucket } from './token-bucket.ts'

const MINUTE = 60_000
const PER_MINUTE = { requests: 100, seconds: 60 }

/** Time is that of the fake timers, which start at 0. */
const clock = { now: () => Date.now(), uptime: () => Date.now() }
beforeEach(() => void vi.useFakeTimers({ now: 0 }))
afterEach(() => void vi.useRealTimers())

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

const open = (total) => new Throttle('host', { total }, undefined, clock)

/** Keeps a request of each of `priorities` waiting, and returns what was sent. A reply takes 1 ms. */
function saturate(throttle, priorities, { to, provider = () => 0, retryAfter = true }) {
  const sent = []
  const ask = (priority) => {
    const send = async () => {
      const at = Date.now()
      const waitMs = provider(at)
      sent.push({ priority, at, refused: waitMs > 0 })
      setTimeout(() => {
        if (waitMs === 0) throttle.accepted(priority, at)
        else throttle.refused(priority, at, retryAfter ? Math.ceil(waitMs / 1_000) * 1_000 : undefined)
      }, 1)
      if (at + 10 < to) setTimeout(ask, 10, priority)
    }
    throttle.run({ method: 'read', params: [], priority }, send).catch(() => undefined)
  }
  priorities.forEach(ask)
  vi.advanceTimersByTime(to)
  throttle.dropQueued('the test has ended')
  return sent
}

/** Queues requests whose names begin with their priority, and returns when each has been sent. */
function queue(throttle, names) {
  const sentAt = {}
  for (const name of names)
    void throttle.run({ method: name, params: [], priority: name.split(' ')[0] }, async () => {
      sentAt[name] = Date.now()
    })
  return sentAt
}

function burstOf(throttle) {
  let taken = 0
  for (; throttle.waitMs('delivery') === 0; taken++) throttle.bucket.take()
  return taken
}

test('with no setting and no refusal, nothing waits', () => {
  const throttle = open(undefined)
  const names = Array.from({ length: 3_000 }, (_, at) => `${PRIORITIES[at % 3]} ${at}`)
  expect(Object.keys(queue(throttle, names))).toEqual(names)
  expect(throttle.status.perSecond).toBe(Number.POSITIVE_INFINITY)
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
    const sent = saturate(open({ requests, seconds }), PRIORITIES, {
      to: seconds * 10_000,
      provider,
    })
    expect(sent.filter(({ refused }) => refused)).toEqual([])
    expect(sent.length).toBeGreaterThanOrEqual(0.75 * 10 * requests)
  })

  test("shrinks to a replica's share", () => {
    const throttle = open(PER_MINUTE)
    throttle.bucket.share = 0.25
    expect(saturate(throttle, ['delivery'], { to: MINUTE + 10 })).toHaveLength(25)
  })

  test('is mostly for deliveries, with every fourth turn for the tip and about every tenth for history', () => {
    const sent = saturate(open(PER_MINUTE), PRIORITIES, { to: 10 * MINUTE })
    const part = (priority) => sent.filter((one) => one.priority === priority).length / sent.length
    expect(part('delivery')).toBeCloseTo(0.65, 1)
    expect(part('tip')).toBeCloseTo(0.25, 1)
    expect(part('history')).toBeCloseTo(0.1, 1)
    const polls = sent.filter(({ priority }) => priority === 'tip').map(({ at }) => at)
    expect(Math.max(...polls.slice(1).map((at, before) => at - polls[before]))).toBeLessThan(4_000)
  })

  test('leaves a delivery its burst, however much history there is to read', () => {
    const throttle = open(PER_MINUTE)
    expect(saturate(throttle, ['history'], { to: MINUTE }).length).toBeGreaterThan(80)
    expect(burstOf(throttle)).toBe(15)
  })

  test('serves by priority and then by age, and says how long a request would wait', () => {
    const throttle = open({ requests: 5, seconds: 1 })
    expect(burstOf(throttle)).toBe(1)
    const sentAt = queue(throttle, ['history', 'tip', 'delivery 1', 'delivery 2'])
    expect([throttle.waitMs('delivery'), throttle.waitMs('history')]).toEqual([750, 1_250])
    vi.advanceTimersByTime(1_000)
    expect(sentAt).toEqual({ 'delivery 1': 250, 'delivery 2': 500, tip: 750, history: 1_000 })
    expect(vi.getTimerCount()).toBe(0)
  })
})

test('a queue is bounded in length and in time, and a full one keeps no other priority out', async () => {
  const throttle = open(undefined)
  throttle.bucket.pause(2 * MAX_WAIT_MS)
  const ask = (item, priority) =>
    throttle
      .run({ method: 'read', params: [item], priority }, async () => 'sent')
      .catch(({ message }) => message)
  const queued = Promise.all(Array.from({ length: MAX_QUEUED }, (_, item) => ask(item, 'history')))
  expect(await ask('more', 'history')).toMatch(/1000 requests already wait/)
  vi.advanceTimersByTime(5_000)
  void ask('later', 'delivery')
  vi.advanceTimersByTime(MAX_WAIT_MS - 5_001)
  expect(throttle.status.queued).toEqual({ delivery: 1, tip: 0, history: MAX_QUEUED })
  vi.advanceTimersByTime(1)
  expect(new Set(await queued)).toEqual(new Set(['read at host: its rate limit left no turn in 75 s']))
  expect(throttle.status.queued).toEqual({ delivery: 1, tip: 0, history: 0 })
})

describe('refusals', () => {
  test('pause for Retry-After, and a delivery is the first to follow', () => {
    const throttle = open(undefined)
    throttle.refused('tip', 0, 20_000)
    const sentAt = queue(throttle, PRIORITIES.toReversed())
    vi.advanceTimersByTime(20_000)
    expect(sentAt).toEqual({ delivery: 20_000 })
  })

  test('of requests that were under way together count once', () => {
    const throttle = open({ requests: 10, seconds: 1 })
    for (let refusal = 0; refusal < 50; refusal++) {
      throttle.refused('delivery', 0)
      vi.advanceTimersByTime(1)
    }
    expect([throttle.status.perSecond, throttle.pausedMs]).toEqual([7, 200])
  })

  test('that have only idle time between them are not taken for a limit by the minute', () => {
    const bucket = new TokenBucket(undefined, clock)
    bucket.refused('delivery', 0)
    vi.advanceTimersByTime(6_000)
    bucket.refused('delivery', 6_000)
    expect(bucket.perSecond).toBe(20)
  })

  test('that come now and then do not bring the rate ever lower', () => {
    const bucket = new TokenBucket(undefined, clock)
    for (let now = 0; now < MINUTE; now += 3_000) {
      vi.setSystemTime(now)
      bucket.refused('delivery', now, 1_000)
      expect(bucket.perSecond).toBeGreaterThanOrEqual(20)
      vi.setSystemTime(now + 1_000)
      bucket.accepted('delivery', now + 1_000)
    }
  })

  test('do not hide the answers that they overtake', () => {
    const bucket = new TokenBucket(undefined, clock)
    bucket.refused('history', 0, MINUTE)
    for (let answer = 0; answer < 100; answer++) bucket.accepted('history', 0)
    expect(bucket.perSecond * 60).toBeCloseTo(90)
  })

  test.each([
    ['no limit', undefined, Number.POSITIVE_INFINITY],
    ['the configured rate', { requests: 50, seconds: 1 }, 50],
  ])('lower the rate, and it returns to %s', (_, limit, whole) => {
    const bucket = new TokenBucket(limit, clock)
    bucket.refused('delivery', 0)
    const rates = [0, 10_250, 20_000].map((ms) => {
      vi.advanceTimersByTime(ms)
      return bucket.perSecond
    })
    expect(rates).toEqual([20, 40, whole])
  })

  test('of everything for ten minutes cost few requests, and are forgotten in three', () => {
    const throttle = open(undefined)
    const sent = saturate(throttle, PRIORITIES, { to: 10 * MINUTE, provider: () => 1, retryAfter: false })
    expect(sent.length).toBeLessThan(130)
    vi.advanceTimersByTime(3 * MINUTE + 5_000)
    expect(throttle.status.perSecond).toBe(Number.POSITIVE_INFINITY)
  })

  test('of history alone become rare, so that they do not keep pausing deliveries', () => {
    const bucket = new TokenBucket(undefined, clock)
    const take = (priority) => {
      const isFree = bucket.waitMs(priority) === 0
      if (isFree) bucket.take()
      return isFree
    }
    let refusals = 0
    for (let now = 0; now < 10 * MINUTE; now += 100) {
      vi.setSystemTime(now)
      if (take('delivery')) bucket.accepted('delivery', now)
      if (!take('history')) continue
      bucket.refused('history', now)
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
      const sent = saturate(open(undefined), PRIORITIES, options).filter(({ at }) => at >= 5 * MINUTE)
      const accepted = sent.filter(({ refused }) => !refused)
      const longestGapMs = Math.max(...accepted.slice(1).map(({ at }, before) => at - accepted[before].at))
      expect(accepted.length / ((10 * MINUTE * calls) / windowMs)).toBeGreaterThan(0.75)
      expect(accepted.length / sent.length).toBeGreaterThan(0.85)
      expect(longestGapMs).toBeLessThan(20_000)
    },
  )
})
