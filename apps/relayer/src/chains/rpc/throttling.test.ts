import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { EVM_DIALECT } from '../evm/dialect.ts'
import { SOLANA_DIALECT } from '../solana/dialect.ts'
import { EndpointPool } from './endpoint-pool.ts'
import { Rpc } from './rpc.ts'

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

const reply = (body, status = 200, headers = {}) => ({
  outcome: 'response',
  status,
  headers,
  body: JSON.stringify(body),
})
const tooMany = (seconds, status = 429) => reply('', status, { 'retry-after': `${seconds}` })

/** `limits` has each endpoint's configured limit by its host. `fault` may answer in an endpoint's place. */
async function connect(
  limits,
  { consensus = 'fallback', fault = () => undefined, dialect = EVM_DIALECT } = {},
) {
  const calls = []
  const lines = []
  const transport = async (_agent, { origin, body }) => {
    const { host } = new URL(origin)
    const { method, params } = JSON.parse(body)
    if (method === 'id') return reply({ result: 1 })
    calls.push(`${host} ${params[0]}`)
    return fault(host, params[0]) ?? reply({ result: params[0] })
  }
  const rpcUrls = Object.entries(limits).map(([host, rateLimit]) => ({
    url: `http://${host}`,
    headers: {},
    rateLimit,
  }))
  const log = { warn: (line) => lines.push(line), info: (line) => lines.push(line) }
  const chainId = { method: 'id', params: [], read: Number }
  const pool = new EndpointPool(
    { rpcUrls, rpcConsensusType: consensus },
    { ...dialect, chainId },
    log,
    undefined,
    transport,
  )
  await pool.connect()
  const rpc = new Rpc(pool, consensus)
  const ask = (name, priority) =>
    rpc.query({ method: 'read', params: [name], priority, read: (result) => result ?? undefined })
  return { rpc, pool, ask, calls, lines }
}

test('a lone endpoint is waited for as long as it asks, and the log says so once', async () => {
  const refusals = [tooMany(40)]
  const { pool, ask, calls, lines } = await connect({ a: undefined }, { fault: () => refusals.pop() })
  const asking = pool.ask(pool.members[0], { method: 'read', params: ['first'] })
  await expect(asking).rejects.toMatchObject({ kind: 'rate-limit' })
  const second = ask('second')
  await vi.advanceTimersByTimeAsync(39_900)
  expect(calls).toEqual(['a first'])
  expect(pool.isThrottled()).toBe(true)
  await vi.advanceTimersByTimeAsync(200)
  expect(await second).toBe('second')

  await vi.advanceTimersByTimeAsync(180_000)
  await ask('third')
  expect(pool.isThrottled()).toBe(false)
  expect(lines).toEqual([
    expect.stringMatching(
      /^RPC a: refuses .* pauses for 40 s, then sends at most 40 a minute.* Set rpcRateLimit/,
    ),
    expect.stringContaining('back to full speed'),
  ])
})

test('an endpoint that refuses everything for minutes is down, and not merely throttled', async () => {
  const { pool } = await connect({ a: undefined }, { fault: () => tooMany(60) })
  for (let minute = 0; minute < 3; minute++) {
    void pool.ask(pool.members[0], { method: 'read', params: [] }).catch(() => undefined)
    await vi.advanceTimersByTimeAsync(59_000)
    expect(pool.isThrottled()).toBe(minute < 2)
  }
})

test.each([
  ['HTTP 429', tooMany(30), EVM_DIALECT, true],
  ['an EVM error', reply({ error: { code: -32005, message: 'request rate exceeded' } }), EVM_DIALECT, true],
  ['a Solana error', reply({ error: { code: 429, message: 'Slow down' } }), SOLANA_DIALECT, true],
  ['HTTP 503 with Retry-After', tooMany(30, 503), EVM_DIALECT, false],
])('after %s, requests go to the next endpoint at once', async (_, refusal, dialect, lowers) => {
  const fault = (host) => (host === 'a' ? refusal : undefined)
  const { pool, ask, calls } = await connect({ a: undefined, b: undefined }, { fault, dialect })
  await ask('first')
  await ask('second')
  expect(calls).toEqual(['a first', 'b first', 'b second'])
  expect(pool.budgets().map(({ perSecond }) => Number.isFinite(perSecond))).toEqual([lowers, false])
})

test('the first endpoint is used up to its limit, and again once it has room', async () => {
  const { ask, calls } = await connect({ a: { requests: 10, seconds: 1 }, b: undefined })
  for (const name of [1, 2]) await ask(name)
  await vi.advanceTimersByTimeAsync(1_000)
  await ask(3)
  expect(calls).toEqual(['a 1', 'b 2', 'a 3'])
})

test('"not found" does not wait for the opinion of a paused endpoint', async () => {
  const fault = (host) => (host === 'a' ? tooMany(60) : reply({ result: null }))
  const { ask, calls } = await connect({ a: undefined, b: undefined }, { fault })
  expect([await ask(1), await ask(2)]).toEqual([undefined, undefined])
  expect(calls).toEqual(['a 1', 'b 1', 'b 2'])
})

test('what waits for an endpoint moves to another when that one asks for a pause', async () => {
  const fault = (host) => (host === 'a' ? tooMany(60) : undefined)
  const limit = { requests: 5, seconds: 1 }
  const { ask } = await connect({ a: limit, b: limit }, { fault })
  const answers = Promise.all([1, 2, 3].map((name) => ask(name)))
  await vi.advanceTimersByTimeAsync(2_000)
  expect(await answers).toEqual([1, 2, 3])
})

test("a long wait in the queue is not taken for the endpoint's slowness", async () => {
  const limit = { requests: 3, seconds: 60 }
  const { pool, ask, calls, lines } = await connect({ a: limit, b: limit })
  const answer = ask('late')
  await vi.advanceTimersByTimeAsync(26_000)
  expect(await answer).toBe('late')
  expect(calls).toEqual(['a late'])
  expect(pool.members.map(({ fault }) => fault)).toEqual([undefined, undefined])
  expect(lines).toEqual([expect.stringContaining('waited 25 s for the limit of 3 a minute')])
})

test('polls that wait together are sent once', async () => {
  const { pool, ask, calls } = await connect({ a: { requests: 1, seconds: 1 } })
  const polls = Promise.all(Array.from({ length: 50 }, () => ask('head', 'tip')))
  await vi.advanceTimersByTimeAsync(0)
  expect(pool.budgets()[0].queued).toEqual({ delivery: 0, tip: 1, history: 0 })
  await vi.advanceTimersByTimeAsync(2_000)
  expect(await polls).toEqual(Array(50).fill('head'))
  expect(calls).toEqual(['a head'])
})

test('a quorum and a broadcast queue nothing for a paused endpoint that they can do without', async () => {
  const fault = (host) => (host === 'a' ? tooMany(60) : undefined)
  const limits = { a: undefined, b: undefined, c: undefined }
  const { rpc, pool, ask, calls } = await connect(limits, { fault, consensus: 'quorum' })
  await ask(1)
  await vi.advanceTimersByTimeAsync(0)
  await ask(2)
  await rpc.broadcast({ method: 'send', params: [3] })
  expect(calls.slice(3)).toEqual(['b 2', 'c 2', 'b 3', 'c 3'])
  expect(pool.budgets()[0].queued.delivery).toBe(0)
})

test.each([
  [1, 'fulfilled'],
  [2, 'rejected'],
])('a broadcast that meets %i broken replies is offered twice, and is %s', async (broken, status) => {
  let left = broken
  const fault = () => (left-- > 0 ? reply('Bad Gateway', 502) : undefined)
  const { rpc, calls } = await connect({ a: undefined }, { fault })
  const [outcome] = await Promise.allSettled([rpc.broadcast({ method: 'send', params: [1] })])
  expect([outcome.status, calls]).toEqual([status, ['a 1', 'a 1']])
})
