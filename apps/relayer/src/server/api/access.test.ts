import { expect, test } from 'vitest'
import { accessRefusal } from './access.ts'

const host = 'localhost:9090'

test.each([
  ['127.0.0.1', { host }],
  ['127.8.0.1', { host: '127.8.0.1' }],
  ['::1', { host: '[::1]:9090', origin: 'http://[::1]:9090' }],
  ['::ffff:127.0.0.1', { host: '0.0.0.0:9090' }],
  ['127.0.0.1', { host: 'LOCALHOST:9090', origin: `http://${host}`, 'sec-fetch-site': 'same-origin' }],
])('with no token, %s is served with %o', (peer, headers) => {
  expect(accessRefusal(undefined, peer, headers)).toBeUndefined()
})

test.each([
  ['192.0.2.1', { host }, 'another machine'],
  ['::ffff:192.0.2.127', { host }, 'another machine'],
  [undefined, { host }, 'another machine'],
  ['127.0.0.1', {}, 'Host'],
  ['127.0.0.1', { host: 'localhost.example' }, 'Host'],
  ['127.0.0.1', { host: '127.0.0.1.example:9090' }, 'Host'],
  ['127.0.0.1', { host, origin: 'http://localhost:3000' }, 'Origin'],
  ['127.0.0.1', { host, origin: 'null' }, 'Origin'],
  ['127.0.0.1', { host, 'sec-fetch-site': 'cross-site' }, 'another site'],
  ['127.0.0.1', { host, 'x-forwarded-for': '127.0.0.1' }, 'proxy'],
])('with no token, %s is refused with %o', (peer, headers, cause) => {
  expect(accessRefusal(undefined, peer, headers)).toMatchObject({
    statusCode: 403,
    message: expect.stringContaining(cause),
  })
})

test('with a token, only the token counts', () => {
  expect(accessRefusal('secret', '192.0.2.1', { authorization: 'Bearer secret' })).toBeUndefined()
  for (const authorization of [undefined, 'Bearer ', 'Bearer secre', 'Bearer SECRET', 'Basic secret'])
    expect(accessRefusal('secret', '127.0.0.1', { host, authorization })?.statusCode).toBe(401)
})
