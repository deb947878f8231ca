import { expect, test } from 'vitest'
import { BadValue } from '../literals.ts'
import { maskRedisTarget, parseRedisUrl } from './redis-url.ts'
import { maskUrl, parseRpcUrl } from './rpc-url.ts'

const node = (host: string, port: number) => ({ host, port })

test.each([
  ['redis://cache', { kind: 'tcp', ...node('cache', 6379) }],
  ['redis://:s3cret@[::1]:7000/', { kind: 'tcp', ...node('::1', 7000), password: 's3cret' }],
  [
    'REDISS://me:s3cret%2F@:%@cache:1/3',
    { kind: 'tcp', ...node('cache', 1), username: 'me', password: 's3cret/@:%', database: 3, tls: true },
  ],
  ['unix:///run/redis.sock', { kind: 'socket', path: '/run/redis.sock' }],
  ['redis+unix://:s3cret@/r.sock?db=2', { kind: 'socket', path: '/r.sock', password: 's3cret', database: 2 }],
  [
    'redis+sentinel://a,b:1/main/4?sentinelPassword=s3cret+',
    {
      kind: 'sentinel',
      sentinels: [node('a', 26379), node('b', 1)],
      master: 'main',
      database: 4,
      sentinelPassword: 's3cret+',
    },
  ],
  ['rediss+cluster://a:1, b', { kind: 'cluster', nodes: [node('a', 1), node('b', 6379)], tls: true }],
])('Redis URL %s', (url, expected) => {
  const target = parseRedisUrl(url)
  expect(target).toEqual({ database: 0, tls: false, ...expected })
  expect(maskRedisTarget(target)).not.toContain('s3cret')
})

test.each([
  'redis',
  'cache:6379',
  'http://cache',
  'redis://',
  'redis://cache:0',
  'redis://a,b',
  'redis://cache/main',
  'redis://cache?tls=true',
  'unix://relative/path',
  'redis+sentinel://a:1',
  'redis+cluster://a:1/2',
])('Redis URL %s is refused', (url) => {
  expect(parseRedisUrl(url)).toBeInstanceOf(BadValue)
})

test('credentials and custom headers leave the RPC URL', () => {
  const url = 'https://me:p%40ss@node/v1?a=%7e+b&custom_rpc_header=X-Key:k:1&custom_rpc_header=B:%20c'
  expect(parseRpcUrl(url)).toEqual({
    url: 'https://node/v1?a=%7e+b',
    headers: { authorization: `Basic ${btoa('me:p@ss')}`, 'x-key': 'k:1', b: 'c' },
  })
})

test.each([
  'localhost:8545',
  'wss://node',
  'http://node:99999',
  'http://node:0',
  'http://a/,http://b/',
  'http://a/ http://b/',
  'http://node?custom_rpc_header=NoValue',
  'http://node?custom_rpc_header=A:b%0d%0aC:d',
])('RPC URL %s is refused', (url) => {
  expect(parseRpcUrl(url)).toBeInstanceOf(BadValue)
})

test.each([
  ['http://127.0.0.1:8545/', 'http://127.0.0.1:8545'],
  ['wss://me:token@node.example/v2/token?key=token', 'wss://node.example/***'],
  ['https://0123456789abcdef0123456789.rpc.example', 'https://***.rpc.example'],
])('%s is shown as %s', (url, shown) => {
  expect(maskUrl(url)).toBe(shown)
})
