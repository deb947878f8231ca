import { expect, test } from 'vitest'
import { proxyFor, readProxySettings } from './proxy-settings.ts'

const route = (url, env) => {
  const settings = readProxySettings(env)
  return settings && proxyFor(new URL(url), settings)
}

test('each scheme has its own variable, in either case', () => {
  const env = { http_proxy: 'plain:3128', HTTPS_PROXY: 'https://secure' }
  expect(route('http://a.test', env)).toBe('http://plain:3128/')
  expect(route('https://a.test', env)).toBe('https://secure/')
  expect(route('https://a.test', { HTTP_PROXY: 'plain:3128' })).toBeUndefined()
  expect(readProxySettings({ HTTPS_PROXY: '', NO_PROXY: 'a.test' })).toBeUndefined()
})

test.each([
  ['', 'localhost:8545', true],
  ['', '127.0.0.2', true],
  ['', '[::1]', true],
  ['*', 'a.test', true],
  ['b.test, A.test', 'rpc.a.test', true],
  ['.a.test', 'a.test', true],
  ['*.a.test', 'rpc.a.test', true],
  ['a.test', 'beta.test', false],
  ['a.test:443', 'a.test', true],
  ['a.test:8545', 'a.test', false],
  ['10.0.0.0/8', '10.1.2.3', true],
  ['10.0.0.0/8', '11.1.2.3', false],
  ['10.1.2.3', '10.1.2.3', true],
  ['fd00::/8', '[fd00::1]', true],
  ['[fd00::1]:443', '[fd00::1]', true],
  ['fd00::/8,10.0.0.0/99', '10.1.2.3', false],
])('with NO_PROXY=%s, %s is direct: %s', (NO_PROXY, host, isDirect) => {
  expect(route(`https://${host}`, { HTTPS_PROXY: 'proxy', NO_PROXY }) === undefined).toBe(isDirect)
})

test('a bad proxy URL is named without its password', () => {
  expect(() => readProxySettings({ HTTPS_PROXY: 'ftp://user:secret@proxy' })).toThrow(
    /^HTTPS_PROXY: must be an http or https URL, such as http:\/\/proxy:3128\.$/,
  )
})
