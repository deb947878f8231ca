import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { account, compile, REPOSITORY_ROOT, readBody, startServer, tempFolder } from '@ferry/devnet'
import { concatHex, keccak256, recoverMessageAddress, toHex } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { attest, attester, startIsmBed } from '../support/isms.ts'

const ATTESTED = compile('AttestedIsm', 'AttestedIsms')
const ATTESTED_BY_GATEWAY = compile('AttestedGatewayIsm', 'AttestedIsms')
const { devnet, beta, startFerry, send, waiting, delivered, deliver } = await startIsmBed()

/** The first segment of a path chooses the gateway's conduct. */
const GATEWAYS = {
  good: (response, id) => response.end(JSON.stringify({ data: attest(id) })),
  wrong: (response, id) => response.end(JSON.stringify({ data: attest(id, account('impostor')) })),
  broken: (response) => response.writeHead(500).end('<html>'),
  redirect: (response, id) => response.writeHead(302, { location: `/good/${id}` }).end(),
  huge: (response, id) => response.end(JSON.stringify({ data: attest(id), padding: 'x'.repeat(2 ** 20) })),
  silent: () => {},
  pending: (response) => response.end('{"status":"pending"}'),
}
const requests = []
const server = await startServer(async (request, response) => {
  const text = await readBody(request)
  const json = text ? JSON.parse(text) : undefined
  const [, name, ...rest] = request.url.split('/')
  const id = json?.data ?? rest.at(-1)
  requests.push({ name, id, json, method: request.method, url: request.url })
  GATEWAYS[name](response, id)
})
afterAll(() => server.stop())

const requestsFor = (message) => requests.filter(({ id }) => id === message.id)
const getUrl = (name) => `${server.url}/${name}/{sender}/{data}`
const gatewayIsm = (urls) => beta.deploy(ATTESTED_BY_GATEWAY, [urls, attester.address])
const attestedIsm = (moduleType, signer = attester) => beta.deploy(ATTESTED, [moduleType, signer.address])

function writePlugin(source) {
  const path = join(tempFolder('plugin'), 'plugin.mjs')
  writeFileSync(path, source)
  return path
}

const early = {}

describe('with default settings', () => {
  beforeAll(() => startFerry())

  test('a loopback gateway is refused, by address and by name', async () => {
    early.refused = await send(
      await gatewayIsm([getUrl('good'), getUrl('good').replace('127.0.0.1', 'localhost')]),
    )
    expect((await waiting(early.refused, 'gateway-refused')).remedy).toContain('allowPrivateGateways')
    expect(requests).toEqual([])
  })

  test('an unknown module type waits, and is named', async () => {
    early.unknown = await send(await attestedIsm(42, devnet.relayer))
    expect((await waiting(early.unknown, 'unknown-module-type')).detail).toContain('module type 42')
  })
})

test('a module that is no plug-in stops the start, and is named', async () => {
  const ismPlugins = ['export const other = 1', 'export default { moduleType: 42 }'].map(writePlugin)
  const { code, stderr } = await (await devnet.startFerry({ config: { ismPlugins }, ready: false })).exited
  expect(code).not.toBe(0)
  for (const path of ismPlugins) expect(stderr).toContain(`ismPlugins: cannot use ${path}`)
})

describe('with private gateways and plug-ins', () => {
  beforeAll(async () => {
    const [, example] = /```js\n(.*?)```/s.exec(
      readFileSync(join(REPOSITORY_ROOT, 'docs/plugins.md'), 'utf8'),
    )
    early.claimed = await attestedIsm(6)
    const others = `
      async function build(ism, { fetch, messageId }) {
        const { body } = await fetch({ url: '${server.url}/good/' + messageId })
        return { status: 'ready', metadata: JSON.parse(body).data }
      }
      export default [
        { moduleType: 8, build },
        { address: '${early.claimed.address}', build },
        { moduleType: 43, build() { throw new Error('out of order') } },
      ]`
    await startFerry({ allowPrivateGateways: true, ismPlugins: [example, others].map(writePlugin) })
  })

  test('a GET carries the sender and the data', async () => {
    await delivered(early.refused)
    const ism = await gatewayIsm([getUrl('good')])
    const message = await send(ism)
    expect((await delivered(message)).metadata).toBe(attest(message.id))
    expect(requestsFor(message)).toMatchObject([
      { method: 'GET', url: `/good/${ism.address.toLowerCase()}/${message.id}` },
    ])
  })

  test('a POST is signed by the relayer, over the URL’s template', async () => {
    const template = `${server.url}/good/{sender}`
    const ism = await gatewayIsm([template])
    const message = await send(ism)
    await delivered(message)
    const [{ method, json }] = requestsFor(message)
    expect({ method, ...json }).toMatchObject({
      method: 'POST',
      sender: ism.address.toLowerCase(),
      origin_tx_hash: message.transactionHash,
    })
    const raw = keccak256(
      concatHex([toHex('HYPERLANE_OFFCHAINLOOKUP'), ism.address, message.id, toHex(template)]),
    )
    expect(await recoverMessageAddress({ message: { raw }, signature: json.signature })).toBe(
      devnet.relayer.address,
    )
  })

  test('gateways are tried in order, past ones that fail, redirect, flood or hang', async () => {
    const names = ['broken', 'redirect', 'huge', 'silent', 'good']
    const ism = await gatewayIsm([...names, 'wrong'].map(getUrl))
    let asked
    // Ferry rightly asks one more gateway when the machine delays the good one, so that round does not count.
    for (let round = 0; round < 5 && asked?.length !== names.length; round++) {
      const message = await send(ism)
      await delivered(message)
      asked = requestsFor(message).map(({ name }) => name)
      expect(asked.slice(0, names.length)).toEqual(names)
    }
    expect(asked).toEqual(names)
  })

  test('a gateway’s wrong answer does not hide the next one’s', async () => {
    await deliver(await gatewayIsm(['wrong', 'good'].map(getUrl)))
  })

  test('a pending answer is polled', async () => {
    const message = await send(await gatewayIsm([getUrl('pending')]))
    await waiting(message, 'gateway-pending')
    GATEWAYS.pending = GATEWAYS.good
    await delivered(message)
  })

  test('an aggregation is not held up by a silent gateway, nor misled by a wrong one', async () => {
    const [silent, wrong] = [await gatewayIsm([getUrl('silent')]), await gatewayIsm([getUrl('wrong')])]
    const dearest = await devnet.multisigIsm(beta, 'merkleRoot', 5)
    await deliver(await beta.deployAggregationIsm([silent, wrong, dearest], 1))
  })

  test('the documented plug-in adds a module type, alone and as a child', async () => {
    expect((await delivered(early.unknown)).metadata).toBe(attest(early.unknown.id, devnet.relayer))
    await deliver(await beta.deployAggregationIsm([await attestedIsm(42, devnet.relayer)], 1))
    await waiting(await send(await attestedIsm(42)), 'other-attester')
  })

  test('a plug-in replaces a builder by module type, or for one address', async () => {
    await deliver(await attestedIsm(8))
    await deliver(early.claimed)
    await waiting(await send(await attestedIsm(6)), 'ism-rejects')
  })

  test('a plug-in that throws holds only its own messages', async () => {
    expect((await waiting(await send(await attestedIsm(43)), 'plugin-failed')).detail).toContain(
      'out of order',
    )
    await deliver(await beta.deploy('NoopIsm'))
  })
})
