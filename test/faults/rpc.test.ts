import { faults } from '@ferry/devnet'
import { beforeAll, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { GET_LOGS, polls, reorgs, useTrials } from '../support/trials.ts'

const trials = useTrials({ chains: [{}, {}, {}] })
const HISTORY_BLOCKS = 600
let alpha
let beta
let gamma

beforeAll(() => {
  ;[alpha, beta, gamma] = trials.devnet.chains
})

const send = (options = {}) => alpha.dispatch({ to: beta, ...options })
const proxiesOf = (chain, count) => Promise.all(Array.from({ length: count }, () => trials.proxy(chain)))
const recoveries = (ferry, { port }) =>
  ferry.logs.filter(({ msg }) => msg.endsWith(`:${port}: recovered`)).length

test('throttling and broken replies on the only endpoint lose nothing and spend no retries', async () => {
  const [origin, destination] = [await trials.proxy(alpha), await trials.proxy(beta)]
  const ferry = await trials.start({ alpha: { via: [origin] }, beta: { via: [destination] } })
  const throttled = [
    faults.httpError(429, 'Too Many Requests', { 'retry-after': '1' }),
    faults.rpcError('Your app has exceeded its compute units per second capacity', 429),
    faults.rpcError('project ID request rate exceeded', -32005),
  ]
  const broken = [faults.httpError(200, '<html>Please wait</html>'), faults.reset()]
  // Each refusal lowers Ferry's rate, so each method meets only one.
  let refusals = 0
  for (const proxy of [origin, destination]) {
    let calls = 0
    const refused = new Set()
    proxy.add((call, next) => {
      if (refused.has(call.method))
        return ++calls % 3 === 0 ? broken[calls % broken.length](call, next) : next(call)
      refused.add(call.method)
      return throttled[refusals++ % throttled.length](call, next)
    })
  }
  const signed = await alpha.dispatchMany({ to: beta, count: 20, perTransaction: 10 })
  // These need no validator, so only the RPC could cost them a retry.
  const recipient = await beta.deployRecipient(await beta.deploy('NoopIsm'))
  const messages = await alpha.dispatchMany({ to: beta, recipient, count: 20, perTransaction: 10 })
  await beta.waitForDelivery([...signed, ...messages])

  const refusing = destination.add(faults.rpcError('internal error', -32603), { method: 'eth_estimateGas' })
  messages.push(await send({ recipient }))
  await reaches(ferry, messages.at(-1), 'waiting', 'rpc-unavailable')
  refusing.remove()
  await trials.expectDeliveredOnce(beta, [...signed, ...messages])
  for (const message of messages) expect((await reaches(ferry, message, 'final')).retries).toBe(0)
})

test('behind a rate limit that it was not told of, Ferry slows down, and new messages overtake history', async () => {
  const recipient = await beta.deployRecipient(await beta.deploy('NoopIsm'))
  const [origin, destination] = [await trials.proxy(alpha), await trials.proxy(beta)]
  const limit = faults.rateLimit(8, 1_000)
  origin.add(limit)
  destination.add(faults.rateLimit(15, 1_000))
  // The tip alone wants most of the limit, so at two blocks a query this history takes minutes.
  const from = (await alpha.blockNumber()) + 1
  await alpha.rpc('anvil_mine', [HISTORY_BLOCKS])
  const historyEnd = await alpha.blockNumber()
  let oldestAsked = historyEnd
  origin.onCall = ({ method, params }) => {
    // The second read of payments starts at the oldest block, and names no mailbox.
    if (method === GET_LOGS && params[0].address?.includes(alpha.mailbox.address.toLowerCase()))
      oldestAsked = Math.min(oldestAsked, Number(params[0].fromBlock))
  }
  const ferry = await trials.start({
    alpha: { via: [origin], index: { from, chunk: 1 } },
    beta: { via: [destination] },
  })
  await ferry.waitForLog(({ msg }) => msg.includes(`:${origin.port}: refuses requests for their rate`))

  const askedBefore = oldestAsked
  const messages = await alpha.dispatchMany({ to: beta, recipient, count: 5, perTransaction: 5 })
  await trials.expectDeliveredOnce(beta, messages)
  await ferry.waitFor('history to go on', () => oldestAsked < askedBefore)
  expect(oldestAsked).toBeGreaterThan(from)
  expect((await ferry.get('/healthz')).status).toBe(200)
  const refused = limit.refused
  const sum = async (name, labels) => (await ferry.metrics()).sum(name, { chain: 'alpha', ...labels })
  await ferry.waitFor(
    'each refusal to be counted',
    async () => (await sum('ferry_rpc_rate_limited_total')) >= refused,
  )
  expect(await sum('ferry_rpc_rate_limit')).toBeGreaterThan(0)
  expect(await sum('ferry_rpc_waits_total', { priority: 'history' })).toBeGreaterThan(0)
})

test('fallback passes over an endpoint that hangs, fails or is stale, and returns to it', async () => {
  const [origins, destinations] = [await proxiesOf(alpha, 2), await proxiesOf(beta, 2)]
  const ferry = await trials.start({ alpha: { via: origins }, beta: { via: destinations } })
  const firsts = [origins[0], destinations[0]]
  const messages = []
  const failures = [
    async (chain) => faults.staleHead(await chain.blockNumber()),
    () => faults.httpError(503),
    () => faults.hang(),
  ]
  for (const failure of failures) {
    const before = recoveries(ferry, origins[0])
    origins[0].add(await failure(alpha))
    destinations[0].add(await failure(beta))
    messages.push(await send())
    await reaches(ferry, messages.at(-1), 'final')
    if (failure === failures.at(-1)) break
    for (const proxy of firsts) proxy.clear()
    await ferry.waitFor('the first endpoint to come back', () => recoveries(ferry, origins[0]) > before)
    await polls(ferry, origins[0], 2)
  }
  await trials.expectDeliveredOnce(beta, messages)
  expect(await reorgs(ferry, alpha, 'origin')).toBe(0)
  expect(await reorgs(ferry, beta, 'destination')).toBe(0)
})

test('single uses the first endpoint alone, and outlives a call that hangs', async () => {
  const [first, second] = await proxiesOf(alpha, 2)
  await trials.start({ alpha: { via: [first, second], rpcConsensusType: 'single' } })
  const hanging = first.add(faults.hang(), { method: GET_LOGS, times: 1 })
  await trials.expectDeliveredOnce(beta, await send())
  expect(hanging.hits).toBe(1)
  expect(second.count()).toBe(0)
})

test('quorum outvotes an endpoint that forges logs or is stale, and stops without a majority', async () => {
  const [origins, destinations] = [await proxiesOf(alpha, 3), await proxiesOf(beta, 3)]
  const recipient = await beta.deployRecipient(await beta.deploy('NoopIsm'))
  const ferry = await trials.start({
    alpha: { via: origins, rpcConsensusType: 'quorum' },
    beta: { via: destinations, rpcConsensusType: 'quorum' },
  })
  const forge = (logs) => logs.map((log) => ({ ...log, data: log.data.replace('c0ffee', 'badbad') }))
  origins[0].add(faults.rewrite(forge), { method: GET_LOGS })
  destinations[0].add(faults.staleHead(await beta.blockNumber()))
  for (const proxy of [origins[2], destinations[2]]) proxy.latencyMs = 30
  const messages = [await send({ recipient, body: '0xc0ffee' })]
  await reaches(ferry, messages[0], 'final')

  await origins[2].stop()
  messages.push(await send({ recipient, body: '0xc0ffee' }))
  await ferry.waitForLog(({ msg }) => msg.includes('eth_getLogs: fewer than 2 endpoints agree'))
  expect(await beta.delivered(messages[1])).toBe(false)
  await origins[2].start()
  await trials.expectDeliveredOnce(beta, messages)
  expect(await reorgs(ferry, beta, 'destination')).toBe(0)
})

test('a chain that is down at start holds up no other, and joins later', async () => {
  const proxy = await trials.proxy(gamma)
  await proxy.stop()
  await trials.start({ gamma: { via: [proxy] } }, { down: ['gamma'] })
  const [toGamma, fromGamma] = [await send({ to: gamma }), await gamma.dispatch({ to: beta })]
  const other = await send()
  await trials.expectDeliveredOnce(beta, other)
  await proxy.start()
  await trials.expectDeliveredOnce(gamma, toGamma)
  await trials.expectDeliveredOnce(beta, [other, fromGamma])
})

test('custom headers are sent, and no secret of a URL shows in any log or reply', async () => {
  const proxy = await trials.proxy(beta)
  const secrets = ['path-secret-1', 'query-secret-2', 'header-secret-3', 'password-4', 'socket-secret-5']
  const host = `127.0.0.1:${proxy.port}`
  const http = `http://user:${secrets[3]}@${host}/v2/${secrets[0]}?key=${secrets[1]}&custom_rpc_header=X-Key:${secrets[2]}`
  const ferry = await trials.start({ beta: { rpcUrls: [{ http, webSocket: `ws://${host}/${secrets[4]}` }] } })
  await beta.waitForDelivery(await send())
  expect(proxy.lastRequest.url).toBe(`/v2/${secrets[0]}?key=${secrets[1]}`)
  expect(proxy.lastRequest.headers).toMatchObject({
    'x-key': secrets[2],
    authorization: `Basic ${btoa(`user:${secrets[3]}`)}`,
  })

  const message = `bad key: ${secrets.slice(0, 4).join(', ')}`
  proxy.add(faults.httpError(401, JSON.stringify({ error: { code: -32000, message } })))
  const stuck = await send()
  expect((await reaches(ferry, stuck, 'waiting', 'rpc-unavailable')).detail).toContain('bad key: ***')
  await ferry.waitForLog(({ msg }) => msg.includes('bad key'))
  const paths = ['/healthz', '/readyz', '/metrics', '/v1/status', `/v1/messages/${stuck.id}`]
  const replies = await Promise.all(paths.map(async (path) => (await ferry.get(path)).text))
  const shown = [...replies, ...ferry.lines].join('\n')
  expect(secrets.filter((secret) => shown.includes(secret))).toEqual([])
})
