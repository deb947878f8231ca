import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { UnconfirmedError } from '../../core/rpc-error.ts'
import { EVM_DIALECT } from '../evm/dialect.ts'
import { SOLANA_DIALECT } from '../solana/dialect.ts'
import { EndpointPool } from './endpoint-pool.ts'
import { rateLimitsOf } from './published-limits.ts'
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
    return fault(host, params[0], method) ?? reply({ result: params[0] })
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
  const ask = (name, priority, method = 'read') =>
    rpc.query({ method, params: [name], priority, read: (result) => result ?? undefined })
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

test('a broadcast that meets a rate limit is offered again after the pause', async () => {
  const refusals = [tooMany(1)]
  const { rpc, calls } = await connect({ a: undefined }, { fault: () => refusals.pop() })
  const sending = rpc.broadcast({ method: 'send', params: [1] })
  await vi.advanceTimersByTimeAsync(1_000)
  await sending
  expect(calls).toEqual(['a 1', 'a 1'])
})

const PRUNED = reply({ error: { code: 4444, message: 'pruned history unavailable' } })

test.each([
  ['is throttled', 'fallback', [tooMany(20)], true],
  ['is down', 'fallback', [reply('', 502)], true],
  ['hangs', 'fallback', [{ outcome: 'timeout' }], true],
  ['denies it', 'fallback', [reply('', 403)], false],
  ['says the same', 'fallback', [PRUNED], false],
  ['is throttled, and could make a majority', 'quorum', [undefined, tooMany(20)], true],
  ['is throttled, and could make none', 'quorum', [PRUNED, tooMany(20)], false],
])(
  'is a refusal of history unconfirmed while another endpoint %s?',
  async (_, consensus, others, expected) => {
    const replies = Object.fromEntries([PRUNED, ...others].map((one, at) => ['abc'[at], one]))
    const limits = Object.fromEntries(Object.keys(replies).map((host) => [host, undefined]))
    const { ask } = await connect(limits, { consensus, fault: (host) => replies[host] })
    const error = await ask('old', 'history').catch((thrown) => thrown)
    expect([error.kind, error instanceof UnconfirmedError]).toEqual(['pruned', expected])
  },
)

test('an endpoint that denies only history stays the first for deliveries', async () => {
  const fault = (host, name) => (host === 'a' && name === 'old' ? reply('', 403) : undefined)
  const { ask, calls } = await connect({ a: undefined, b: undefined }, { fault })
  await ask('old', 'history')
  await ask('new')
  expect(calls).toEqual(['a old', 'b old', 'a new'])
})

test('HTTP 413 is about size, whatever its words', async () => {
  const fault = () => reply({ error: { code: -32615, message: 'over the request limit of your plan' } }, 413)
  const { ask } = await connect({ a: undefined }, { fault })
  await expect(ask('large')).rejects.toMatchObject({ kind: 'range' })
})

const JITO = 'https://ny.mainnet.block-engine.jito.wtf/api/v1/transactions'

test.each([
  [{ url: JITO }, { requests: 1, seconds: 1 }],
  [{ url: `${JITO}?uuid=key` }, undefined],
  [{ url: JITO, headers: { 'x-jito-auth': 'key' } }, undefined],
  [{ url: 'https://api.devnet.solana.com' }, { requests: 100, seconds: 10 }],
  [
    { url: 'https://api.devnet.solana.com', rateLimit: { requests: 2, seconds: 1 } },
    { requests: 2, seconds: 1 },
  ],
  [{ url: 'https://api.devnet.solana.com.example' }, undefined],
])('the limit of %j is %j', (endpoint, total) => {
  expect(rateLimitsOf({ headers: {}, ...endpoint }).total).toEqual(total)
})

test("on Solana's public RPC a backfill keeps to both limits, and a new message does not wait for it", async () => {
  const sent = []
  const fault = (_host, _name, method) => void sent.push({ method, at: performance.now() })
  const { ask } = await connect({ 'api.mainnet-beta.solana.com': undefined }, { fault })
  const methods = ['getTransaction', 'getMultipleAccounts', 'getSignaturesForAddress']
  const history = Promise.all(
    methods.flatMap((method) => Array.from({ length: 80 }, (_, at) => ask(at, 'history', method))),
  )
  const waits = []
  for (let message = 0; message < 8; message++) {
    await vi.advanceTimersByTimeAsync(3_000)
    const since = performance.now()
    const steps = async () => {
      for (const priority of ['tip', 'delivery'])
        for (const method of methods) await ask('new', priority, method)
      waits.push(performance.now() - since)
    }
    void steps()
  }
  await vi.advanceTimersByTimeAsync(30_000)
  await history
  const mostIn10s = (calls) =>
    Math.max(
      ...calls.map((first) => calls.filter(({ at }) => at >= first.at && at < first.at + 10_000).length),
    )
  expect(mostIn10s(sent)).toBeLessThanOrEqual(100)
  for (const name of methods)
    expect(mostIn10s(sent.filter(({ method }) => method === name))).toBeLessThanOrEqual(40)
  expect(waits).toHaveLength(8)
  expect(Math.max(...waits)).toBeLessThan(500)
})
