import { readFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { REPOSITORY_ROOT } from '@ferry/devnet'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startSeededBed, word } from './seeded.ts'

const TOKEN = 'a-token-for-this-test'
const JSON_TYPE = { 'content-type': 'application/json' }
const PUBLIC = ['/metrics', '/healthz', '/readyz']

/** `fetch` would set the Host itself, and mend the path. */
function raw(ferry, method, path, headers = {}, body = undefined) {
  return new Promise((resolve, reject) => {
    const onResponse = async (response) =>
      resolve({ status: response.statusCode, text: Buffer.concat(await response.toArray()).toString() })
    request(ferry.url, { method, path, headers }, onResponse).on('error', reject).end(body)
  })
}

let bed
let open
let locked
let routes
let adminRoutes

beforeAll(async () => {
  bed = await startSeededBed()
  ;[open, locked] = await Promise.all([bed.serve(), bed.serve({ adminToken: TOKEN })])
  const { paths } = (await open.get('/v1/openapi.json')).body
  routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => [method.toUpperCase(), path]),
  )
  adminRoutes = routes
    .filter(([, path]) => !PUBLIC.includes(path))
    .map(([method, path]) => [method, path.replace(/{\w+}/, '1')])
})
afterAll(() => bed.stop())

test('docs/api.md lists the routes of the OpenAPI document', () => {
  const page = readFileSync(join(REPOSITORY_ROOT, 'docs/api.md'), 'utf8')
  const documented = [...page.matchAll(/^\| `(GET|POST|DELETE) (\S+)` \|/gm)].map((match) => match.slice(1))
  expect(documented.sort()).toEqual(routes.toSorted())
})

describe('with adminToken', () => {
  test('every admin route, and every unknown one, needs it', async () => {
    const wrong = [{}, { authorization: `Bearer ${TOKEN}x` }, { authorization: TOKEN }]
    for (const [method, path] of [...adminRoutes, ['GET', '/environment_variable'], ['GET', '/console/x']])
      for (const headers of wrong) {
        const reply = await locked.request(method, path, undefined, headers)
        expect([method, path, reply.status]).toEqual([method, path, 401])
        expect(reply.headers.get('www-authenticate')).toBe('Bearer')
      }
    expect((await open.get('/v1/audit')).body.entries).toEqual([])
  })

  test('it opens them to any Host, and is never logged', async () => {
    const headers = { authorization: `bearer ${TOKEN}`, host: 'ferry.example' }
    expect((await raw(locked, 'POST', '/v1/chains/one/resume', headers)).status).toBe(200)
    expect((await raw(locked, 'GET', '/environment_variable', headers)).status).toBe(404)
    await locked.waitForLog(({ audit }) => audit !== undefined)
    expect(JSON.stringify(locked.logs) + (await open.get('/v1/audit')).text).not.toContain(TOKEN)
  })

  test('metrics, health and the console need none', async () => {
    for (const path of [...PUBLIC, '/', '/console/main.js']) expect((await locked.get(path)).status).toBe(200)
  })
})

describe('without adminToken', () => {
  test.each([
    [{ host: 'ferry.example' }, 'Host'],
    [{ origin: 'https://page.example' }, 'Origin'],
  ])('every admin route refuses %o', async (headers, cause) => {
    for (const [method, path] of adminRoutes)
      expect(await raw(open, method, path, headers)).toEqual({
        status: 403,
        text: expect.stringContaining(cause),
      })
    expect((await raw(open, 'GET', '/metrics', headers)).status).toBe(200)
  })

  test("the console's own origin is served", async () => {
    expect(
      (await raw(open, 'POST', '/v1/chains/one/resume', { origin: open.url, ...JSON_TYPE })).status,
    ).toBe(200)
  })
})

describe('a malformed request names its cause', () => {
  const id = word(1)
  const list = (count, rule) => Array.from({ length: count }, () => rule)

  test.each([
    ['/v1/messages?state=stuck', 400, 'state must be a comma list of pending'],
    ['/v1/messages?status=waiting', 400, 'unknown field, status'],
    ['/v1/messages?state=final&state=parked', 400, 'state must be one value'],
    ['/v1/messages?limit=501', 400, 'limit must be an integer from 1 to 500'],
    ['/v1/messages?cursor=next', 400, 'cursor must be'],
    ['/v1/messages?origin=three', 400, 'one (1), two (2)'],
    ['/v1/messages?protocol=pigeon', 400, 'protocol must be one of hyperlane'],
    ['/v1/messages?sender=0x12', 400, 'sender must be 20 or 32 bytes'],
    [`/v1/messages/${id.repeat(3)}`, 400, 'id must be 32 bytes'],
    [`/v1/messages/${id}?live=no`, 400, 'live must be one of true, false'],
    [`/v1/messages/${id}`, 404, 'No stored message'],
    ['/v1/messages/%zz', 400, 'percent-encoding'],
    ['/v1/audit?cursor=0-0', 400, 'cursor must be'],
    ['/list_operations', 400, 'destination_domain is missing'],
    ['/list_operations?destination_domain=3', 404, 'Chain 3 is not relayed'],
    ['/messages?domain_id=1&nonce_start=5&nonce_end=5', 400, 'nonce_end must be above nonce_start'],
    ['/messages?domain_id=1&nonce_start=0&nonce_end=1000', 400, 'at most 1000'],
    [
      '/merkle_tree_insertions?domain_id=1&leaf_index_start=-1&leaf_index_end=2',
      400,
      'leaf_index_start must be',
    ],
    ['/merkle_proofs?domain_id=1&leaf_index=2&root_index=1', 400, 'leaf_index must not be above'],
    ['/merkle_proofs?domain_id=1&leaf_index=0&root_index=4294967295', 404, 'root_index is past'],
    ['/message_retry', 404, 'no route GET /message_retry'],
  ])('GET %s', async (path, status, cause) => {
    expect(await raw(open, 'GET', path)).toEqual({ status, text: expect.stringContaining(cause) })
  })

  test.each([
    ['/message_retry', 'The body is missing', undefined],
    ['/message_retry', 'The body must be an array', {}],
    ['/message_retry', 'unknown field, messageIds. Did you mean messageId?', [{ messageIds: id }]],
    ['/message_retry', 'valid RE2 pattern', [{ bodyRegex: '(?=a)' }]],
    ['/message_retry', 'at most 16 rules with a bodyRegex', list(17, { bodyRegex: 'a' })],
    ['/message_retry', 'at most 1024 characters', list(2, { body_regex: 'a'.repeat(513) })],
    ['/v1/messages/retry', 'either ids or matchingList', {}],
    ['/v1/messages/retry', 'either ids or matchingList', { ids: [id], matchingList: [{}] }],
    ['/v1/messages/park', 'ids[1] must be 32 bytes', { ids: [id, '0x1'] }],
    ['/v1/messages/park', 'ids must have at most 1000', { ids: list(1_001, id) }],
    ['/v1/messages/unpark', 'matchingList is empty', { matchingList: [] }],
    ['/v1/deny-rules', 'note must have at most 200', { matchingList: [{}], note: 'n'.repeat(201) }],
    ['/v1/chains/one/rescan', 'to must not be below from', { from: 2, to: 1 }],
    ['/igp_rules', 'policy must be "None"', { policy: 'Free', matching_list: [] }],
    ['/igp_rules', 'matching_list is missing', { policy: 'None' }],
    ['/igp_rules', 'payment', { policy: { Minimum: { payment: '-1' } }, matching_list: [] }],
    [
      '/igp_rules',
      'gas_fraction_denominator',
      {
        policy: { OnChainFeeQuoting: { gas_fraction_numerator: 1, gas_fraction_denominator: 0 } },
        matching_list: [],
      },
    ],
    ['/reprocess_message', 'origin_id must be a number', { origin_id: 'one', message_id: id }],
    ['/messages', 'messages[0].message is missing', { messages: [{ dispatched_block_number: 1 }] }],
    ['/evm/overwrite_upper_nonce', 'domain_id must be an integer', { domain_id: 1.5 }],
  ])('POST %s: %s', async (path, cause, body) => {
    const reply = await open.post(path, body)
    expect([reply.status, reply.body.message]).toEqual([400, expect.stringContaining(cause)])
  })

  test('a deny rule that can never match is refused, field by field', async () => {
    const matchingList = [{ body_regex: 'spam', messageId: id.slice(0, 42) }]
    const { status, body } = await open.post('/v1/deny-rules', { matchingList, note: 'n'.repeat(201) })
    expect([status, body.problems]).toEqual([
      400,
      [
        { field: 'bodyRegex', message: expect.stringMatching(/^can never match/) },
        { field: 'messageId', message: expect.stringMatching(/^must be 32 bytes/) },
        { field: 'note', message: 'must have at most 200 characters.' },
      ],
    ])
    expect((await open.get('/v1/deny-rules')).body.rules).toEqual([])
  })

  test.each([
    [400, 'not valid JSON', JSON_TYPE, '[{'],
    [415, 'Content-Type: application/json', { 'content-type': 'text/plain' }, '[]'],
    [415, 'Content-Type: application/json', { 'content-type': 'application/x-www-form-urlencoded' }, '[]'],
    [
      413,
      'at most 1048576 bytes',
      { ...JSON_TYPE, 'content-length': 1_048_577, connection: 'close' },
      undefined,
    ],
  ])('a body that gets %i: %s', async (status, cause, headers, body) => {
    const reply = await raw(open, 'POST', '/message_retry', headers, body)
    expect(reply).toEqual({ status, text: expect.stringContaining(cause) })
  })

  test('run-time rules are bounded, in size and in pattern steps', async () => {
    const add = async (rule) => (await open.post('/v1/deny-rules', { matchingList: [rule] })).body
    const kept = await add({ bodyRegex: 'a.{999}' })
    expect((await add({ bodyRegex: 'b.{999}' })).message).toContain('2000 steps')
    expect((await add({ messageId: list(4_000, id) })).message).toContain('262144 bytes')
    expect((await open.get('/v1/deny-rules')).body.rules).toEqual([kept])
  })
})
