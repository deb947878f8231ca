import { startServer } from '@ferry/devnet'
import { createGuardedFetch } from '@ferry/ism'
import { keccak256 } from 'viem'
import { privateKeyToAccount } from 'viem/accounts'
import { afterAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import { createSigner } from '../../apps/relayer/src/chains/evm/signers/create-signer.ts'
import { startKmsStandIn } from '../support/kms-stand-in.ts'
import { startForwardProxy } from './servers.ts'

// Every name is on loopback. For one of them the guard's verdict is a pass, so that no real address is needed.
vi.mock('node:dns', async (original) => ({
  ...(await original()),
  lookup: (_name, _options, callback) => callback(null, [{ address: '127.0.0.1', family: 4 }]),
}))
vi.mock('../../packages/io/src/public-address.ts', async (original) => {
  const guard = await original()
  const resolvePublic = async (name) => (name === 'gateway.test' ? '127.0.0.1' : guard.resolvePublic(name))
  return { ...guard, resolvePublic }
})

const proxy = await startForwardProxy()
const site = await startServer((request, response) => response.end(request.headers.host))
afterAll(() => Promise.all([proxy.stop(), site.stop()]))
beforeEach(() => {
  proxy.asked.length = 0
  vi.stubEnv('HTTP_PROXY', proxy.url)
})

async function get(host, allowPrivate) {
  const fetch = createGuardedFetch({ allowPrivate })
  return fetch({ url: `http://${host}:${site.port}/` }).finally(fetch.close)
}

test("a host of the operator's choice is given to the proxy by name, and loopback is not", async () => {
  expect(await get('circle.test', true)).toMatchObject({ status: 200, body: `circle.test:${site.port}` })
  expect(await get('127.0.0.1', true)).toMatchObject({ status: 200 })
  expect(proxy.asked).toEqual([`GET circle.test:${site.port}`])
})

test("a stranger's host is given to the proxy as the address that was checked", async () => {
  expect(await get('gateway.test', false)).toMatchObject({ status: 200, body: `gateway.test:${site.port}` })
  expect(proxy.asked).toEqual([`CONNECT 127.0.0.1:${site.port}`])
})

test.each(['inside.test', 'localhost', '127.0.0.1'])('the guard still refuses %s', async (host) => {
  expect(await get(host, false)).toMatchObject({ outcome: 'refused' })
  expect(proxy.asked).toEqual([])
})

test.each([true, false])(
  'a wrong proxy password is named and not shown (private: %s)',
  async (allowPrivate) => {
    vi.stubEnv('HTTP_PROXY', proxy.url.replace('proxy-secret', 'mistyped'))
    const result = await get('gateway.test', allowPrivate)
    expect(JSON.stringify(result)).toContain('407')
    expect(JSON.stringify(result)).not.toContain('mistyped')
  },
)

test.each(['aws', 'gcp'])('%s KMS signs through the proxy', async (type) => {
  const [key, hash] = [keccak256('0x01'), keccak256('0x02')]
  const kms = await startKmsStandIn(key)
  onTestFinished(() => kms.stop())
  const named = Object.entries(kms.env).map(([name, value]) => [name, value.replace('127.0.0.1', 'kms.test')])
  const signer = await createSigner(kms.signers[type], {
    ...Object.fromEntries(named),
    HTTP_PROXY: proxy.url,
  })
  expect(await signer.signDigest(hash)).toBe(await privateKeyToAccount(key).sign({ hash }))
  expect(proxy.asked).toEqual(Array(2).fill(expect.stringMatching(/^(GET|POST) kms\.test:/)))
})
