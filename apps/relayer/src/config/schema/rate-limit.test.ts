import { expect, test } from 'vitest'
import { extra, loaded, problemsOf } from '../load.fixture.ts'

const alpha = (entry: object) => extra({ chains: { alpha: entry } })
const limitsOf = async (setup) =>
  (await loaded(setup)).config.chains[0].rpcUrls.map(({ rateLimit }) => rateLimit)

test.each([
  ['100/min', 100, 60],
  [' 1_200 / Minute', 1_200, 60],
  ['25/s', 25, 1],
  ['25 per second', 25, 1],
])('rpcRateLimit %j also holds for customRpcUrls', async (written, requests, seconds) => {
  const env = {
    HYP_CHAINS_ALPHA_RPCRATELIMIT: written,
    HYP_CHAINS_ALPHA_CUSTOMRPCURLS: 'http://127.0.0.1:1,http://127.0.0.1:2',
  }
  expect(await limitsOf({ env })).toEqual(Array(2).fill({ requests, seconds }))
})

test("an endpoint's own limit wins, and a repeated URL stays one endpoint", async () => {
  const [first, second] = ['http://127.0.0.1:1', 'http://127.0.0.1:2']
  const rpcUrls = [first, second, { http: second, rateLimit: '5/s' }]
  expect(await limitsOf(alpha({ rpcRateLimit: '100/min', rpcUrls }))).toEqual([
    { requests: 100, seconds: 60 },
    { requests: 5, seconds: 1 },
  ])
  expect(await limitsOf({})).toEqual([undefined])
})

test.each([
  [100, 'a number of requests and a period'],
  ['100/', 'a number of requests and a period'],
  ['100000/day', 'by the second or by the minute'],
  ['5/ms', 'by the second or by the minute'],
  ['0/s', 'Remove it for no limit'],
  ['-1/s', 'whole number'],
  ['0.5/s', 'whole number'],
  ['1,000/min', 'plain digits'],
  ['1.000/min', 'plain digits'],
])('rpcRateLimit %j is refused', async (rpcRateLimit, reason) => {
  const [problem, ...others] = await problemsOf(alpha({ rpcRateLimit }))
  expect(others).toEqual([])
  for (const part of ['chains.alpha.rpcRateLimit', reason, '100/min']) expect(problem).toContain(part)
})

test.each([
  [{ rateLimit: '5/s' }, 'chains.alpha.rpcRateLimit'],
  [{ maxRequestsPerSecond: 5 }, 'chains.alpha.rpcRateLimit'],
  [{ rpcUrls: [{ http: 'http://127.0.0.1:1', rps: 5 }] }, 'chains.alpha.rpcUrls[0].rateLimit'],
])('a guessed name, as in %j, gets a notice', async (entry, meant) => {
  expect((await loaded(alpha(entry))).notices).toEqual([expect.stringContaining(`Did you mean ${meant}?`)])
})
