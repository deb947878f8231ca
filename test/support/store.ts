import { waitFor } from '@ferry/devnet'
import { onTestFinished } from 'vitest'
import { LeaseLostError } from '../../apps/relayer/src/store/leases.ts'
import { Store } from '../../apps/relayer/src/store/store.ts'

/** One replica's store on a devnet Redis, for the length of a test. */
export async function openStore({ port }, replica) {
  const store = new Store({ kind: 'tcp', host: '127.0.0.1', port, database: 0, tls: false }, 'ferry', replica)
  onTestFinished(() => store.close())
  await waitFor('Redis', async () => !(await store.problem()))
  return store
}

/** Writes to a chain's index as its indexer would, for the length of a test. */
export async function indexWriterFor(store, domain, cursor) {
  const acquire = () => waitFor('the lease', () => store.leases.acquire('indexer', domain))
  let lease = await acquire()
  onTestFinished(() => lease.release())
  // A busy machine may let the lease lapse. A write can be repeated, whatever part of it was stored.
  return async (fields) => {
    for (; ; lease = await acquire())
      try {
        return await store.index(domain).write(lease, { cursor, ...fields })
      } catch (error) {
        if (!(error instanceof LeaseLostError)) throw error
      }
  }
}
