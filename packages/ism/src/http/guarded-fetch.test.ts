import { isPublicAddress } from '@ferry/io/public-address'
import { expect, test } from 'vitest'
import { checkUrl } from './guarded-fetch.ts'

// These tables go to pure functions: nothing connects to them.
test.each([
  ...['0.0.0.0', '10.1.2.3', '100.64.0.1', '127.0.0.1', '169.254.0.1', '172.31.0.1', '192.168.0.1'],
  ...['192.0.2.1', '198.18.0.1', '224.0.0.1', '240.0.0.1', '255.255.255.255'],
  ...['::', '::1', 'fe80::1', 'fd00::1', 'fec0::1', 'ff02::1', '2001:db8::1'],
  ...['::ffff:10.0.0.1', '::a00:1', '64:ff9b::a00:1', '2002:a00:1::', '2001::1', 'a name'],
])('%s is not public', (address) => {
  expect(isPublicAddress(address)).toBe(false)
})

const PRIVATE_IPV4 = ['0:0', 'a00:1', '6440:1', '7f00:1', 'a9fe:1', 'ac1f:1', 'c0a8:1', 'e000:1']
const PUBLIC_IPV4 = 'ac20:1'

test.each([
  ['NAT64', '64:ff9b::X', true],
  ['NAT64 in full', '0064:FF9B:0:0:0:0:X', true],
  ['ISATAP', '2a00::5efe:X', true],
  ['ISATAP with a global id', '2a00::200:5efe:X', true],
  ['local-use NAT64', '64:ff9b:1::X', false],
  ['IPv4-mapped', '::ffff:X', false],
  ['IPv4-translated', '::ffff:0:X', false],
  ['IPv4-compatible', '::X', false],
  ['6to4', '2002:X::1', false],
  ['Teredo', '2001:0:X::1', false],
])('%s (%s) hides no private address, and a public one passes: %s', (_, form, passes) => {
  const verdicts = (ipv4) => {
    const address = form.replace('X', ipv4)
    return [isPublicAddress(address), checkUrl(`http://[${address}]/`, false) instanceof URL]
  }
  for (const ipv4 of PRIVATE_IPV4) expect(verdicts(ipv4), ipv4).toEqual([false, false])
  expect(verdicts(PUBLIC_IPV4)).toEqual([passes, passes])
})

test('an embedded address may be written with dots', () => {
  const addresses = ['64:ff9b::10.0.0.1', '2a00::5efe:10.0.0.1', '64:ff9b::172.32.0.1']
  expect(addresses.map(isPublicAddress)).toEqual([false, false, true])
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
