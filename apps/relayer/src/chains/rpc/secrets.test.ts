import { expect, test } from 'vitest'
import { secretMask, shownHost } from './secrets.ts'

const HOST_KEY = 'a1b2c3d4e5f6a7b8c9d0e1'
const url = `https://${HOST_KEY}.rpc.example:8545/v3/path%2Bkey?apikey=query%2Fkey`

test('a key in the name of a host is not shown', () => {
  expect(shownHost(url)).toBe('***.rpc.example:8545')
})

test.each([HOST_KEY, 'path%2Bkey', 'path+key', 'query%2Fkey', 'query/key', 'header-key', 'pass-word'])(
  '%s is hidden when a provider quotes it',
  (secret) => {
    const headers = { 'x-key': 'Bearer header-key', authorization: `Basic ${btoa('me:pass-word')}` }
    expect(secretMask({ url, headers })(`no such key: ${secret}.`)).toBe('no such key: ***.')
  },
)
