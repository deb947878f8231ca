import { expect, test, vi } from 'vitest'
import { ReadCache } from './read-cache.ts'

test('callers share one read, until one of them asks afresh', async () => {
  const cache = new ReadCache({ max: 10 })
  const read = vi.fn().mockResolvedValueOnce('old').mockResolvedValueOnce('new')
  expect(await Promise.all([cache.get('key', read), cache.get('key', read)])).toEqual(['old', 'old'])
  expect(await cache.get('key', read)).toBe('old')
  expect([await cache.get('key', read, true), await cache.get('key', read)]).toEqual(['new', 'new'])
})

test('neither a failure nor an answer that is not worth keeping is remembered', async () => {
  const cache = new ReadCache({ max: 10, keeps: (found) => found })
  await expect(cache.get('key', () => Promise.reject(new Error('away')))).rejects.toThrow('away')
  expect(await Promise.all([1, 2].map(() => cache.get('key', async () => false)))).toEqual([false, false])
  expect(await cache.get('key', async () => true)).toBe(true)
  expect(await cache.get('key', async () => false)).toBe(true)
})

test('a read that is pushed out still answers its caller, and no other key', async () => {
  const cache = new ReadCache({ max: 2 })
  const keys = ['a', 'b', 'c', 'd', 'e']
  const readAll = () => Promise.all(keys.map((key) => cache.get(key, async () => key)))
  expect([await readAll(), await readAll()]).toEqual([keys, keys])
})

test('a read that is forgotten while under way leaves no answer under another key', async () => {
  const cache = new ReadCache({ max: 2 })
  const [reading] = [cache.get('a', async () => 'a'), cache.get('b', async () => 'b')]
  cache.forget('a')
  expect(await reading).toBe('a')
  const keys = ['c', 'b', 'd', 'a']
  for (const key of keys) expect(await cache.get(key, async () => key)).toBe(key)
})
