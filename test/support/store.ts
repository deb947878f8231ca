import { waitFor } from '@ferry/devnet'
import { onTestFinished } from 'vitest'
import { Store } from '../../apps/relayer/src/store/store.ts'

/** One replica's store on a devnet Redis, for the length of a test. */
export async function openStore({ port }, replica) {
  const store = new Store({ kind: 'tcp', host: '127.0.0.1', port, database: 0, tls: false }, 'ferry', replica)
  onTestFinished(() => store.close())
  await waitFor('Redis', async () => !(await store.problem()))
  return store
}
