import { createRequire } from 'node:module'
import { startServer } from '@ferry/devnet'
import { boundedRequest } from '@ferry/io/bounded-request'
import { createGuardedFetch } from '@ferry/ism'
import { expect, onTestFinished, test } from 'vitest'
import { openFiles } from '../../packages/ism/src/validators/files.ts'

const { Agent } = createRequire(new URL('../../packages/io/package.json', import.meta.url))('undici')
const TOO_LARGE = 'x'.repeat(50 * 1024 + 1)

async function serve(listener) {
  const server = await startServer(listener)
  onTestFinished(() => server.stop())
  return server.url
}

function guarded(allowPrivate) {
  const fetch = createGuardedFetch({ allowPrivate })
  onTestFinished(fetch.close)
  return fetch
}

test('a loopback server is not reached, by address or by name, unless that is allowed', async () => {
  let requests = 0
  const url = await serve((_, response) => response.end(String(++requests)))
  for (const target of [url, url.replace('127.0.0.1', 'localhost')])
    expect(await guarded(false)({ url: target })).toMatchObject({ outcome: 'refused' })
  expect(await guarded(true)({ url })).toEqual({ outcome: 'response', status: 200, body: '1' })
})

test('a redirect is not followed', async () => {
  const url = await serve(({ url }, response) =>
    response.writeHead(url === '/' ? 302 : 200, { location: '/b' }).end(),
  )
  expect(await guarded(true)({ url })).toMatchObject({ status: 302 })
})

test('an answer is bounded in size and in time, even while it trickles', async () => {
  const url = await serve((_, response) => {
    const timer = setInterval(() => response.write('x'.repeat(100)), 5)
    response.on('close', () => clearInterval(timer))
  })
  expect(await guarded(true)({ url, maxBytes: 250 })).toEqual({
    outcome: 'failed',
    detail: 'the answer is larger than 250 bytes',
  })
  expect(await guarded(true)({ url, timeoutMs: 50 })).toEqual({
    outcome: 'failed',
    detail: 'no answer within 50 ms',
  })
})

test('a closed fetch fails, and does not throw', async () => {
  const url = await serve((_, response) => response.end())
  const fetch = guarded(true)
  await fetch.close()
  expect(await fetch({ url })).toMatchObject({ outcome: 'failed' })
})

test.each(['endpoint', 'cloud'])('a private %s host’s answers are found, missing or failed', async (via) => {
  const url = await serve(({ url }, response) =>
    url === '/large' ? response.end(TOO_LARGE) : response.writeHead(Number(url.slice(1))).end('7'),
  )
  const files = openFiles(via)
  onTestFinished(files.close)
  const reads = await Promise.all(
    ['200', '403', '404', '500', 'large'].map((key) => files.read(`${url}/${key}`)),
  )
  expect(reads).toEqual([
    { outcome: 'found', text: '7' },
    { outcome: 'missing', denied: true },
    { outcome: 'missing' },
    { outcome: 'failed', detail: 'HTTP 500' },
    { outcome: 'failed', detail: 'the answer is larger than 51200 bytes' },
  ])
})

test('a bounded request gives the response’s headers', async () => {
  const origin = await serve((_, response) => response.writeHead(429, { 'Retry-After': '3' }).end('later'))
  const agent = new Agent()
  onTestFinished(() => agent.destroy())
  const limits = { timeoutMs: 60_000, maxBytes: 5 }
  expect(await boundedRequest(agent, { origin, path: '/', method: 'GET' }, limits)).toMatchObject({
    outcome: 'response',
    status: 429,
    headers: { 'retry-after': '3' },
    body: 'later',
  })
})
