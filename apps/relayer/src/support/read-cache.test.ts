import { expect, test, vi } from 'vitest'
import { readCache } from './read-cache.ts'

test('callers share a read, and one that failed is made again', async () => {
  const cache = readCache({ max: 1 })
  const context = vi.fn(async () => 7).mockRejectedValueOnce(new Error('refused'))
  const twice = () => Promise.all([1, 2].map(() => cache.forceFetch('key', { context }).catch(String)))
  expect([await twice(), await twice(), await twice()]).toEqual([
    ['Error: refused', 'Error: refused'],
    [7, 7],
    [7, 7],
  ])
  expect(context).toHaveBeenCalledTimes(2)
})

test('more reads at once than it has room for are all answered', async () => {
  const cache = readCache({ max: 1 })
  const keys = ['a', 'b', 'c']
  expect(await Promise.all(keys.map((key) => cache.forceFetch(key, { context: async () => key })))).toEqual(
    keys,
  )
})
