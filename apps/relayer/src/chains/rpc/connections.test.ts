import { once } from 'node:events'
import { createServer } from 'node:http'
import { json } from 'node:stream/consumers'
import { expect, onTestFinished, test } from 'vitest'
import { Endpoint } from './endpoint.ts'

test('requests that hang take no connection that another method needs', async () => {
  const server = createServer(async (request, response) => {
    const { method } = await json(request).catch(() => ({}))
    if (method === 'quick') response.end('{"result":1}')
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const endpoint = new Endpoint({ url: `http://127.0.0.1:${server.address().port}`, headers: {} }, {})
  onTestFinished(() => endpoint.close().then(() => server.close()))
  let ended = 0
  for (let sent = 0; sent < 150; sent++)
    endpoint.request({ method: 'hangs', params: [] }).catch(() => ended++)
  expect(await endpoint.request({ method: 'quick', params: [] })).toBe(1)
  expect(ended).toBe(0)
})
