import { once } from 'node:events'
import { createServer } from 'node:http'
import { expect, onTestFinished, test } from 'vitest'
import { CircleApi } from '../../apps/relayer/src/protocols/cctp/circle-api.ts'

async function serving(respond) {
  const urls = []
  const server = createServer((request, response) => {
    urls.push(request.url)
    respond(response)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const apiUrl = `http://127.0.0.1:${server.address().port}/base/?key=secret`
  const api = new CircleApi({ apiUrl, requestsPerSecond: 20, pollSeconds: 3_600 }, undefined)
  onTestFinished(() => api.close().then(() => server.close()))
  return { api, urls, server }
}

test('reads the documented variants of a reply, leaves v1 out, and asks once for a transaction', async () => {
  const messages = [
    { cctpVersion: '1', status: 'complete', message: '0x01', attestation: '0x01' },
    { cctpVersion: '2', status: 'pending', message: '0x', attestation: null, delayReason: '\u001b[2J' },
    { status: 'pending_confirmations', attestation: 'PENDING', delayReason: 'amount_above_max' },
    { cctpVersion: 2, status: 'complete', message: '0xAB', attestation: '0xCD', decodedMessage: null },
  ]
  const { api, urls } = await serving((response) => response.end(JSON.stringify({ messages })))
  const [{ value }] = await Promise.all([api.messages(3, '0xaa'), api.messages(3, '0xaa')])
  expect(value).toEqual([
    { cctpVersion: 2, status: 'pending' },
    { status: 'pending_confirmations', delayReason: 'amount_above_max' },
    { cctpVersion: 2, status: 'complete', message: '0xab', attestation: '0xcd' },
  ])
  expect(urls).toEqual(['/base/v2/messages/3?key=secret&transactionHash=0xaa'])
})

test('with no Redis, it still keeps to the rate', async () => {
  const { api } = await serving((response) => response.writeHead(404).end())
  const startedAt = Date.now()
  const answers = await Promise.all(
    ['0x01', '0x02', '0x03', '0x04', '0x05'].map((hash) => api.messages(0, hash)),
  )
  expect(Date.now() - startedAt).toBeGreaterThanOrEqual(190)
  expect(answers).toEqual(Array(5).fill({ outcome: 'answered', value: [] }))
})

test.each(['<html>', 'null', '{"messages":[1]}'])('a reply of %s is a failure', async (body) => {
  const { api } = await serving((response) => response.end(body))
  expect(await api.messages(0, '0xaa')).toEqual({
    outcome: 'failed',
    detail: expect.stringContaining('format'),
  })
})

test('a failure names no part of the URL', async () => {
  const { api, server } = await serving(() => {})
  await once(server.close(), 'close')
  const { detail } = await api.messages(0, '0xaa')
  expect(detail).toContain('ECONNREFUSED')
  expect(detail).not.toMatch(/127\.0\.0\.1|secret|base/)
})
