import { join } from 'node:path'
import { checkpointDigest, formatCheckpointFile, type Hex } from '@ferry/codec'
import { type Chain, type Ferry, type SentMessage, signDigest, waitFor } from '@ferry/devnet'
import { completeNodes, IncrementalTree } from '@ferry/merkle'
import { toHex } from 'viem'
import { Store } from '../../relayer/src/store/store.ts'
import { checkpointAt } from './shapes.ts'
import type { Testbed } from './testbed.ts'

// Dispatching a million messages would take an hour, so their tree is put straight into the hook and into Redis.
const LEAVES = 1_000_000
const LEAVES_PER_WRITE = 20_000
const SLOTS_TO_SEARCH = 1_000

const leafAt = (index: number): Hex => `0x${(index + 1).toString(16).padStart(64, 'f')}`

/** Gives the origin's hook a million leaves, and returns its tree. */
export async function growHook(origin: Chain): Promise<IncrementalTree> {
  const hook = origin.merkleTreeHook.address
  // The first leaf is the first word of the tree, which shows where in storage that is.
  const { id } = await origin.dispatch({ to: 404 })
  let first = 0n
  while ((await origin.rpc('eth_getStorageAt', [hook, first, 'latest'])) !== id)
    if (++first > SLOTS_TO_SEARCH) throw new Error("The hook's tree is not in its first storage slots.")
  const tree = new IncrementalTree()
  for (let index = 0; index < LEAVES; index++) tree.append(leafAt(index))
  const words = [...tree.frontier().branch, toHex(LEAVES, { size: 32 })]
  for (const [at, word] of words.entries())
    await origin.rpc('anvil_setStorageAt', [hook, first + BigInt(at), word])
  await origin.mine(2)
  return tree
}

/** Stores every leaf as the indexer would. `ferry` must be running without the indexer's role. */
export async function storeLeaves(ferry: Ferry, { domainId }: Chain): Promise<void> {
  const store = new Store(
    { kind: 'socket', path: join(ferry.db, 'redis.sock'), database: 0, tls: false },
    'ferry',
    'bench',
  )
  await waitFor('Redis', async () => (await store.problem()) === undefined)
  const index = store.index(domainId)
  const lease = await waitFor('the lease', () => store.leases.acquire('indexer', domainId))
  const cursor = await waitFor('the cursor', () => index.cursor())
  for (let first = 0; first < LEAVES; first += LEAVES_PER_WRITE) {
    const leaves = Array.from({ length: LEAVES_PER_WRITE }, (_, at) => ({
      height: 0,
      index: first + at,
      hash: leafAt(first + at),
    }))
    await index.write(lease, {
      cursor,
      tree: await index.tree.planInsert(await completeNodes(index.tree, leaves)),
    })
  }
  await lease.release()
  store.close()
}

/** Has each validator publish the tree's last checkpoint, in a new place. */
export async function publishCheckpoint(
  testbed: Testbed,
  tree: IncrementalTree,
  last: SentMessage,
): Promise<void> {
  const index = tree.count - 1
  const checkpoint = checkpointAt(testbed, index, tree.root(), last.id)
  for (const validator of testbed.devnet.validators) {
    const files = new Map([
      ['checkpoint_latest_index.json', `${index}`],
      [
        `checkpoint_${index}_with_id.json`,
        formatCheckpointFile({ checkpoint, signature: signDigest(validator, checkpointDigest(checkpoint)) }),
      ],
    ])
    testbed.devnet.bucket.mount(`${validator.name}/million`, (key) => files.get(key))
    await validator.announce(testbed.origin, `s3://${validator.name}/us-east-1/million`)
  }
}
