import { reservePort, startDevnet, waitFor } from '@ferry/devnet'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { absentRecipient } from './absent.ts'
import { holdToOpenApi } from './described.ts'

// One replica relays and has no API; the other has nothing else. So every answer and change crosses Redis.
describe('the /v1 routes, on a replica that relays nothing', () => {
  let devnet
  let alpha
  let beta
  let engine
  let api
  let redis
  let config

  const chainReport = async ({ name }) =>
    (await api.get('/v1/status')).body.chains.find((c) => c.name === name)
  const act = async (action, body) => (await api.post(`/v1/messages/${action}`, body)).body
  const send = (options = {}) => alpha.dispatch({ to: beta, ...options })

  /** A change of the controls reaches the other replica through Redis, a moment after the API has answered. */
  const engineSeesPause = ({ name }) =>
    engine.waitFor(
      `the other replica to see ${name} as paused`,
      async () => (await engine.metrics()).sum('ferry_chain_paused', { chain: name }) === 1,
    )

  async function stuck(name, body = undefined) {
    const recipient = absentRecipient(beta, name)
    const message = await send({ recipient, body })
    await reaches(api, message, 'waiting', 'recipient-has-no-code')
    return { message, recipient }
  }

  beforeAll(async () => {
    devnet = await startDevnet()
    ;({ alpha, beta } = devnet)
    redis = await devnet.startRedis()
    config = { redisUrl: redis.url }
    const relayApi = { relayApiEnabled: true, relayApiPort: await reservePort() }
    ;[engine, api] = await Promise.all([
      devnet.startFerry({ config: { ...config, roles: 'indexer,worker,submitter' } }),
      devnet.startFerry({ config: { ...config, ...relayApi, roles: 'api' } }),
    ])
    await holdToOpenApi(api)
  })
  afterAll(() => devnet.stop())

  test('a replica without the api role serves only metrics and health', async () => {
    for (const path of ['/metrics', '/readyz', '/healthz']) expect((await engine.get(path)).status).toBe(200)
    for (const path of ['/', '/v1/status'])
      expect(await engine.get(path)).toMatchObject({ status: 404, text: expect.stringContaining('api role') })
  })

  test("status gives the other replica's cursor, lanes and leases", async () => {
    const [message] = await Promise.all([send(), stuck('counted')])
    await reaches(api, message, 'final')
    const head = await beta.blockNumber()
    const report = await waitFor('the report to catch up', async () => {
      const report = await chainReport(beta)
      return report.head === head && report.cursor.tip === head && report.lanes[0].balance && report
    })
    expect(Number(report.lanes[0].balance) / 1e18).toBeCloseTo(10_000, 1)
    const { replica, replicas } = (await api.get('/v1/status')).body
    const [other] = replicas.filter(({ id }) => id !== replica)
    expect(replicas).toHaveLength(2)
    expect(report).toMatchObject({
      domain: beta.domainId,
      health: expect.stringMatching(/^(live|idle)$/),
      paused: false,
      lag: 0,
      gaps: [],
      lanes: [{ signer: devnet.relayer.address.toLowerCase() }],
      leases: { indexer: other.id, submitter: other.id },
      counts: [
        { state: 'waiting', reason: 'recipient-has-no-code', count: 1 },
        { state: 'final', count: 1 },
      ],
    })
    expect((await chainReport(alpha)).counts).toEqual([])
  })

  test('an explanation asks the chains unless live is false', async () => {
    const recipient = await beta.deploySwitchableRecipient()
    await recipient.write('revertWith', ['closed'])
    const message = await send({ recipient, body: '0x1234' })
    const stored = await reaches(api, message, 'waiting', 'delivery-reverts')
    expect(stored).toMatchObject({ body: '0x1234', origin: 'alpha', destination: 'beta' })
    expect(stored.ism).toBeUndefined()
    const { body } = await api.get(`/v1/messages/${message.id.slice(2).toUpperCase()}`)
    expect(body.ism.validators).toHaveLength(5)
    expect(body.revert.text).toContain('closed')
    await recipient.write('accept')
    await act('retry', { ids: [message.id] })
    await reaches(api, message, 'final')
  })

  test('a retry prepares a message again, and says what it cannot retry', async () => {
    const { message } = await stuck('retried')
    const before = await reaches(api, message, 'waiting')
    const [delivered] = (await api.get('/v1/messages?state=final&limit=1')).body.messages
    const unknown = `0x${'ab'.repeat(32)}`
    expect(await act('retry', { ids: [message.id, message.id, delivered.id, unknown] })).toEqual({
      matched: 2,
      changed: 1,
      refused: [
        { id: delivered.id, state: 'final', message: 'It is already delivered.' },
        { id: unknown, message: 'No stored message has this id.' },
      ],
    })
    expect((await reaches(api, message, 'waiting')).since).toBeGreaterThan(before.since)
  })

  test('a parked message stays behind when its obstacle goes, until it is unparked', async () => {
    const { message, recipient } = await stuck('parked', '0xc0ffee')
    const twin = await send({ recipient, body: '0xdecaf0' })
    await reaches(api, twin, 'waiting')
    const matchingList = [{ BodyRegex: '^c0ffee$', destinationdomain: beta.domainId }]
    expect(await act('park', { matchingList, note: 'under review' })).toMatchObject({
      matched: 1,
      changed: 1,
    })
    expect((await reaches(api, message, 'parked', 'operator')).detail).toContain('under review')
    expect((await act('retry', { matchingList })).refused[0].message).toContain('Unpark')

    await recipient.deploy()
    await reaches(api, twin, 'final')
    expect(await beta.delivered(message)).toBe(false)
    expect(await act('unpark', { ids: [message.id] })).toMatchObject({ changed: 1 })
    await devnet.waitForDelivery(message)
  })

  test('a submitted message cannot be parked', async () => {
    await beta.setMining('manual')
    const message = await send()
    await reaches(api, message, 'submitted')
    const result = await act('park', { ids: [message.id] })
    await beta.setMining('auto')
    await beta.mine()
    expect(result).toMatchObject({
      changed: 0,
      refused: [{ state: 'submitted', message: expect.stringContaining('cannot be parked') }],
    })
    await reaches(api, message, 'final')
  })

  test('a deny rule skips new and waiting messages, until it is deleted', async () => {
    const { message: waiting, recipient } = await stuck('denied')
    const matchingList = [{ recipientAddress: recipient.address }]
    const { body: rule } = await api.post('/v1/deny-rules', { matchingList, note: 'spam' })
    expect((await api.get('/v1/deny-rules')).body).toEqual({ rules: [rule] })
    // The other replica must have the rule before the recipient can take the message.
    const first = await send({ recipient })
    await reaches(api, first, 'skipped', 'denied')
    await recipient.deploy()
    const fresh = await send({ recipient })
    for (const message of [waiting, fresh])
      expect((await reaches(api, message, 'skipped', 'denied')).remedy).toContain(rule.id)

    expect((await api.request('DELETE', `/v1/deny-rules/${rule.id}`)).body).toEqual(rule)
    await devnet.waitForDelivery([waiting, first, fresh])
    expect((await api.request('DELETE', `/v1/deny-rules/${rule.id}`)).status).toBe(404)
  })

  test('a pause holds both directions, outlives its replica, and ends on resume', async () => {
    expect((await api.post('/v1/chains/Beta/pause')).body).toEqual({ chain: 'beta', paused: true })
    await engineSeesPause(beta)
    const messages = [await send(), await beta.dispatch({ to: alpha })]
    for (const message of messages) await reaches(api, message, 'waiting', 'chain-paused')

    await engine.stop()
    expect(await chainReport(beta)).toMatchObject({ paused: true, health: 'unindexed', leases: {} })
    engine = await devnet.startFerry({ config })
    expect((await engine.get('/v1/status')).body.chains.map(({ paused }) => paused)).toEqual([false, true])
    expect(await beta.delivered(messages[0])).toBe(false)

    await engine.post(`/v1/chains/${beta.domainId}/resume`)
    await devnet.waitForDelivery(messages)
  })

  test("the audit log pages through every replica's changes, and holds nothing else", async () => {
    const entries = []
    let cursor = ''
    do {
      const { body } = await api.get(`/v1/audit?limit=3${cursor}`)
      entries.push(...body.entries)
      cursor = body.next && `&cursor=${body.next}`
    } while (cursor)
    const [resumed, paused, deleted, denied] = entries
    expect(entries).toHaveLength(10)
    expect(resumed.replica).not.toBe(paused.replica)
    expect(paused).toMatchObject({ method: 'POST', path: '/v1/chains/Beta/pause', client: '127.0.0.1' })
    expect(deleted).toMatchObject({ method: 'DELETE', status: 200, reply: denied.reply })
    expect(JSON.parse(denied.request).note).toBe('spam')
    expect(api.logs.filter(({ audit }) => audit?.path === paused.path)).toHaveLength(1)
  })

  test('POST /relay asks the indexer for the block of a message that is not stored', async () => {
    await engine.stop()
    const { transactionHash, blockNumber } = await send()
    expect((await api.post('/relay', { origin_chain: 'alpha', tx_hash: transactionHash })).status).toBe(200)
    const requested = await redis.command('SMEMBERS', `{ferry}:rescans:${alpha.domainId}`)
    expect(JSON.parse(requested)).toEqual({ from: blockNumber, to: blockNumber })
  })
})
