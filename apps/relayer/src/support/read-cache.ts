import { LRUCache } from 'lru-cache'

export type ReadCache<T extends {}> = LRUCache<string, T, () => Promise<T>>

/**
 * A cache for `forceFetch(key, { context: read })`. Callers of one key share one read, a failure is not kept, and a
 * read that is evicted while it runs still answers its callers.
 */
export function readCache<T extends {}>(limits: { max: number; ttl?: number }): ReadCache<T> {
  return new LRUCache({
    ...limits,
    ignoreFetchAbort: true,
    fetchMethod: (_key, _stale, { context }) => context(),
  })
}
