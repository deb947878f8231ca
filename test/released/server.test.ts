import { REPOSITORY_ROOT, reservePort, runFerry, startDevnet } from '@ferry/devnet'
import { beforeAll, describe, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { readDocs, spansIn, tableRows } from './docs.ts'
import { fieldsOf, missing, RELEASES } from './releases.ts'
import { indexedHeads } from './stored-data.ts'

/** The fields of a JSON schema, and the values of its enums. */
function schemaFields(schema, path, document, parents = []) {
  if (typeof schema !== 'object' || parents.includes(schema)) return []
  const inside = (child, at) => schemaFields(child, at, document, [...parents, schema])
  if (schema.$ref) return inside(document.components.schemas[schema.$ref.split('/').at(-1)], path)
  const { properties = {}, anyOf = [], oneOf = [], allOf = [] } = schema
  return [
    ...(schema.enum ?? []).map((value) => `${path} = ${value}`),
    ...Object.entries(properties).flatMap(([key, child]) => [
      `${path}.${key}`,
      ...inside(child, `${path}.${key}`),
    ]),
    ...[...anyOf, ...oneOf, ...allOf].flatMap((child) => inside(child, path)),
    ...inside(schema.items, `${path}[]`),
    ...inside(schema.additionalProperties, `${path}.*`),
  ]
}

/** One line for each route, query parameter, request field and reply field of an OpenAPI document. */
function describedIn(document) {
  const fields = (part, path) => schemaFields(part?.content?.['application/json']?.schema, path, document)
  return Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { parameters = [], requestBody, responses = {} }]) => {
      const route = `${method.toUpperCase()} ${path.replace(/{\w+}/g, '{}')}`
      return [
        route,
        ...parameters.filter((parameter) => parameter.in === 'query').map(({ name }) => `${route} ?${name}`),
        ...fields(requestBody, `${route} request`),
        ...Object.entries(responses).flatMap(([status, reply]) => fields(reply, `${route} ${status}`)),
      ]
    }),
  )
}

async function routeReplies(ferry, { alpha, beta }, { delivered, waiting }) {
  const origin = `domain_id=${alpha.domainId}`
  const paths = {
    health: '/healthz',
    readiness: '/readyz',
    delivered: `/v1/messages/${delivered.id}`,
    waiting: `/v1/messages/${waiting.id}`,
    operations: `/list_operations?destination_domain=${beta.domainId}`,
    messages: `/messages?${origin}&nonce_start=0&nonce_end=1`,
    insertions: `/merkle_tree_insertions?${origin}&leaf_index_start=0&leaf_index_end=1`,
    proof: `/merkle_proofs?${origin}&leaf_index=0&root_index=1`,
    gasRules: '/igp_rules',
  }
  const replies = {}
  for (const [name, path] of Object.entries(paths)) {
    const { status, body, text } = await ferry.get(path)
    expect(status, `GET ${path}: ${text}`).toBe(200)
    replies[name] = body
  }
  expect((await ferry.get('/')).headers.get('content-type')).toContain('text/html')
  return replies
}

async function commandReplies(ferry, devnet, { delivered, waiting }, entry) {
  const url = ['--url', ferry.url]
  const route = ['--origin', 'alpha', '--destination', 'beta', '--recipient', devnet.beta.recipient.address]
  const commands = {
    status: url,
    messages: url,
    explain: [waiting.id, ...url],
    retry: [delivered.id, ...url],
    doctor: [],
    scan: ['--chain', 'alpha', '--from', '0'],
    send: [...route, '--quote'],
    relay: [delivered.transactionHash],
  }
  const env = { ...devnet.env(), CONFIG_FILES: ferry.configFile }
  const replies = {}
  for (const [command, args] of Object.entries(commands)) {
    const { stdout, stderr } = await runFerry([command, ...args, '--json'], env, { entry })
    expect(stderr, command).not.toContain('problem:')
    replies[command] = JSON.parse(stdout)
  }
  return replies
}

/** Has a build deliver one message and hold another, and returns what it then says. */
async function observe(entry = undefined) {
  const devnet = await startDevnet()
  try {
    const { alpha, beta } = devnet
    const gasPaymentEnforcement = [{ type: 'minimum', payment: '1' }]
    const config = { gasPaymentEnforcement, relayApiEnabled: true, relayApiPort: await reservePort() }
    const ferry = await devnet.startFerry({ entry, config })
    for (const validator of devnet.validators) validator.pause()
    const sent = {
      delivered: await alpha.dispatch({ to: beta, gas: 1n }),
      waiting: await alpha.dispatch({ to: beta }),
    }
    // Only a message that has waited has a reason in its timeline, so it waits under every build.
    await reaches(ferry, sent.delivered, 'waiting', 'awaiting-signatures')
    for (const validator of devnet.validators) validator.resume()
    await reaches(ferry, sent.delivered, 'final')
    await reaches(ferry, sent.waiting, 'waiting', 'gas-unpaid')
    await devnet.waitForCheckpoints()
    await indexedHeads(ferry, devnet)
    await ferry.waitFor('each chain to report its key', async () =>
      (await ferry.get('/v1/status')).body.chains.every(({ lanes }) => lanes[0].balance),
    )
    return {
      openApi: (await ferry.get('/v1/openapi.json')).body,
      routes: await routeReplies(ferry, devnet, sent),
      commands: await commandReplies(ferry, devnet, sent, entry),
      metrics: await ferry.metrics(),
    }
  } finally {
    await devnet.stop()
  }
}

const labelsIn = (samples) =>
  samples.flatMap(({ name, labels }) => Object.keys(labels).map((label) => `${name}{${label}}`))

/** A unit test holds these tables to the code, so they also give the labels of metrics with no series yet. */
const documentedLabels = (root) =>
  tableRows(readDocs(root), 'Name', 'Type', 'Labels').flatMap(([name, , labels]) =>
    spansIn(labels).map((label) => `${spansIn(name)[0]}{${label}}`),
  )

describe.each(RELEASES)('a running $name', ({ root, entry }) => {
  let released
  let today
  const gone = (read) => missing(read(released), read(today))

  beforeAll(async () => {
    ;[released, today] = await Promise.all([observe(entry), observe()])
  })

  test('every route, parameter and field is still in the OpenAPI document', () => {
    expect(gone(({ openApi }) => describedIn(openApi))).toEqual([])
  })

  test('routes still reply with every field', () => {
    expect(gone(({ routes }) => fieldsOf(routes))).toEqual([])
  })

  test('commands still print every field with --json', () => {
    expect(gone(({ commands }) => fieldsOf(commands))).toEqual([])
  })

  test('every metric is still served, with its type', () => {
    expect(gone(({ metrics }) => metrics.text.match(/^# TYPE .*/gm))).toEqual([])
  })

  test('every metric still has its labels', () => {
    expect(missing(documentedLabels(root), documentedLabels(REPOSITORY_ROOT))).toEqual([])
    const inBoth = released.metrics.samples.filter(({ name }) => today.metrics.find(name).length > 0)
    expect(missing(labelsIn(inBoth), labelsIn(today.metrics.samples))).toEqual([])
  })
})
