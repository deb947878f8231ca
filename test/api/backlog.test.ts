import { createHash } from 'node:crypto'
import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { Redis } from 'ioredis'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { holdToOpenApi } from './described.ts'
import { envelope, startSeededBed, word } from './seeded.ts'

const idsOf = (messages) => messages.map(({ id }) => id).sort()
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at))

describe('a large backlog, while the chains are down', () => {
  let bed
  let ferry
  const rare = envelope({ nonce: 0, sender: 0xbeef })
  const sameTransaction = times(7, (at) => envelope({ nonce: 10 + at, transaction: 10 }))
  const homeward = times(5, (at) => envelope({ nonce: 20 + at, origin: 2, destination: 1 }))
  const stray = envelope({ nonce: 30, destination: 99 })
  const bulk = times(2_100, (at) => envelope({ nonce: 100 + at }))
  const all = [rare, ...sameTransaction, ...homeward, stray, ...bulk]

  async function pagesOf(query, betweenPages = async (_page) => {}) {
    const pages = []
    let cursor = ''
    do {
      const { body } = await ferry.get(`/v1/messages?${query}${cursor}`)
      pages.push(body.messages)
      await betweenPages(body.messages)
      cursor = body.next && `&cursor=${body.next}`
    } while (cursor)
    return pages
  }
  const found = async (query) => idsOf((await pagesOf(query)).flat())

  beforeAll(async () => {
    bed = await startSeededBed()
    await bed.seed(all.slice(0, -bulk.length))
    ferry = await bed.serve()
    await bed.seed(bulk)
    await holdToOpenApi(ferry)
  })
  afterAll(() => bed.stop())

  test('pages hold each message once, newest first, though thousands share a time', async () => {
    const pages = await pagesOf('limit=500')
    expect(pages.map((page) => page.length)).toEqual([500, 500, 500, 500, 114])
    expect(idsOf(pages.flat())).toEqual(idsOf(all))
    expect(idsOf(pages.flat().slice(0, bulk.length))).toEqual(idsOf(bulk))
  })

  test('a search that finds nothing within its budget says where to go on', async () => {
    const pages = await pagesOf(`sender=${word(0xbeef).slice(-40)}`)
    expect(pages.map(idsOf)).toEqual([[], [rare.id]])
  })

  test('listings with no index that come at once are all answered, a page of records to a script', async () => {
    const scriptsRun = async () =>
      Number(/cmdstat_evalsha:calls=(\d+)/.exec(await bed.redis.command('info', 'commandstats'))[1])
    const before = await scriptsRun()
    const replies = await Promise.all(times(4, () => ferry.get(`/v1/messages?sender=${word(0xdead)}`)))
    for (const reply of replies) expect(reply).toMatchObject({ status: 200, body: { messages: [] } })
    // Each has read 2,000 records.
    expect((await scriptsRun()) - before).toBeLessThan(4 * 500)
  })

  test.each([
    [`transaction=${word(10)}&limit=3`, sameTransaction],
    [`transaction=${word(10)}&recipient=${word(12)}`, [sameTransaction[2]]],
    ['state=pending&destination=one&limit=2', homeward],
    ['origin=2&protocol=Hyperlane', homeward],
    ['destination=99&state=Skipped,parked', [stray]],
    ['reason=destination-not-relayed', [stray]],
    ['state=final', []],
  ])('filters by %s', async (query, expected) => {
    expect(await found(query)).toEqual(idsOf(expected))
  })

  test('status gives gaps, backfill and counts, and no part of an RPC URL that may be secret', async () => {
    const { body, text } = await ferry.get('/v1/status')
    expect(body.chains[0]).toMatchObject({
      health: 'unreachable',
      cursor: { from: 5, tip: 9 },
      backfill: [{ from: 5, to: 9 }],
      gaps: [{ sequence: 'nonce', from: 3, to: 6 }],
      counts: [{ state: 'pending', count: homeward.length }],
    })
    expect(body.counts).toContainEqual({ state: 'skipped', reason: 'destination-not-relayed', count: 1 })
    expect(text).not.toContain('secret-key')
  })

  test('an explanation says what it could not ask', async () => {
    const { body, text } = await ferry.get(`/v1/messages/${rare.id}`)
    expect(body).toMatchObject({ state: 'pending', incomplete: expect.any(String) })
    expect(text).not.toContain('secret-key')
  })

  test('paging misses nothing while its own messages leave the list', async () => {
    const park = async (page) => {
      const { body } = await ferry.post('/v1/messages/park', { ids: idsOf(page) })
      expect(body.changed).toBe(page.length)
    }
    const pending = all.filter((message) => message !== stray)
    expect(idsOf((await pagesOf('state=pending&limit=500', park)).flat())).toEqual(idsOf(pending))

    const everything = { matchingList: [{}] }
    const retried = (await ferry.post('/v1/messages/retry', everything)).body
    expect([retried.matched, retried.changed, retried.refused.length]).toEqual([pending.length, 0, 1_000])
    expect((await ferry.post('/v1/messages/unpark', everything)).body.changed).toBe(pending.length)
    expect((await ferry.post('/v1/messages/park', { ids: [stray.id] })).body.refused[0].message).toContain(
      'relayChains',
    )
  })

  test('a slow bodyRegex leaves the process answering', async () => {
    // About the longest body that is stored: the chains are down, so no other could be read.
    const noise = createHash('shake256', { outputLength: 16_000 }).digest('hex')
    await bed.seed([envelope({ nonce: 5_000, origin: 2, destination: 1, body: `0x${noise}` })])
    await ferry.post('/v1/messages/park', { matchingList: [{ destinationDomain: 1 }] })
    const matchingList = [{ bodyRegex: '[0-7].{500}[g-h]' }]
    const statuses = []
    // A process that blocks on the pattern never gets to 30. On a busy machine, one that does not block may
    // still see the pattern end first, so the request is repeated.
    await ferry.waitFor('30 answers while one pattern runs', async () => {
      let reply
      const request = ferry.post('/v1/messages/unpark', { matchingList }).then((result) => (reply = result))
      let answers = 0
      for (; !reply && answers < 30; answers++) await ferry.get('/readyz')
      statuses.push((await request).status)
      return answers === 30
    })
    // On a busy machine, the pattern runs into its deadline.
    for (const status of statuses) expect([200, 422]).toContain(status)
  })

  test('replies that spell out bodies are bounded', async () => {
    const body = `0x${'00'.repeat(16_000)}`
    for (let nonce = 6_000; nonce < 6_085; nonce += 5)
      await bed.seed(times(5, (at) => envelope({ nonce: nonce + at, body })))
    expect(await ferry.get('/messages?domain_id=1&nonce_start=6000&nonce_end=6100')).toMatchObject({
      status: 400,
      body: { message: expect.stringContaining('Lower nonce_end') },
    })
    const listed = await fetch(`${ferry.url}/list_operations?destination_domain=2`, { method: 'HEAD' })
    expect(listed.headers.get('x-ferry-truncated')).toBe('true')
  })

  test('a nonce repair is left for the submitter, and a repair from before index.from is skipped', async () => {
    expect((await ferry.post('/evm/overwrite_upper_nonce', { domain_id: 2 })).text).toBe('null')
    expect(await bed.store.lanes(2).takeResyncRequest()).toBe(true)

    const leaves = [4, 5, 6].map((block) => ({
      chain: 1,
      insertion_block_number: block,
      leaf_index: 0,
      message_id: rare.id,
    }))
    const { body } = await ferry.post('/merkle_tree_insertions', { merkle_tree_insertions: leaves })
    expect(body).toEqual({ count: 2, skipped: [leaves[0]] })
    expect(await bed.store.index(1).requestedRescans()).toEqual([{ from: 5, to: 6 }])
  })

  test('while Redis cannot save to its disk, the status and each change say so', async () => {
    const { redis } = bed
    const refuseWrites = (answer) => ['config', 'set', 'stop-writes-on-bgsave-error', answer]
    // Redis takes a full disk as it takes any other save that fails.
    mkdirSync(join(redis.folder, 'dump.rdb'))
    await redis.command(...refuseWrites('no'), 'save', '3600 1')
    await redis.command('bgsave')
    await ferry.waitFor('the save to fail', async () =>
      /rdb_last_bgsave_status:err/.test(await redis.command('info', 'persistence')),
    )
    // A replica that has gone silent can then not be taken off the list.
    const client = new Redis({ host: '127.0.0.1', port: redis.port })
    const silent = ['hset', '{ferry}:replicas', 'silent', '{"id":"silent","seenAt":0}']
    await client.multi([silent, refuseWrites('yes')]).exec()
    client.disconnect()

    const saysSo = expect.stringMatching(/^Redis: it refuses writes.*disk/)
    expect(await ferry.get('/v1/status')).toMatchObject({ status: 200, body: { problem: saysSo } })
    expect(await ferry.post('/v1/chains/one/pause')).toMatchObject({ status: 503, body: { message: saysSo } })
    await redis.command(...refuseWrites('no'))
    expect((await ferry.get('/v1/status')).body.problem).toBeUndefined()
  })

  test('without Redis, admin routes answer 503 and name it', async () => {
    await bed.redis.kill()
    for (const reply of [await ferry.get('/v1/status'), await ferry.post('/v1/chains/one/pause')])
      expect(reply).toMatchObject({ status: 503, body: { message: expect.stringContaining('Redis') } })
    expect((await ferry.get('/')).status).toBe(200)
  })
})
