import { expect, test } from 'vitest'
import { checkUrl } from './guarded-fetch.ts'
import { isPublicAddress } from './public-address.ts'

// These two tables go to pure functions: nothing connects to them.
test.each([
  ...['0.0.0.0', '10.1.2.3', '100.64.0.1', '127.0.0.1', '169.254.0.1', '172.31.0.1', '192.168.0.1'],
  ...['192.0.2.1', '198.18.0.1', '224.0.0.1', '240.0.0.1', '255.255.255.255'],
  ...['::', '::1', 'fe80::1', 'fd00::1', 'fec0::1', 'ff02::1', '2001:db8::1'],
  ...['::ffff:10.0.0.1', '::a00:1', '64:ff9b::a00:1', '2002:a00:1::', '2001::1', 'a name'],
])('%s is not public', (address) => {
  expect(isPublicAddress(address)).toBe(false)
})

test.each([
  ['http://2130706433/', 'private'],
  ['http://0x7f.1/', 'private'],
  ['http://[::ffff:127.0.0.1]/', 'private'],
  ['https://user:secret@example.org/', 'credentials'],
  ['file:///data', 'only http and https'],
  ['example.org', 'malformed'],
])('%s is refused', (url, cause) => {
  expect(checkUrl(url, false)).toContain(cause)
})

test('public addresses and names pass the check', () => {
  for (const host of ['172.32.0.1', '[2a00::1]', 'example.org'])
    expect(checkUrl(`https://${host}/`, false)).toBeInstanceOf(URL)
})
