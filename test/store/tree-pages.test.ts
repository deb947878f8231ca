import { startRedis } from '@ferry/devnet'
import {
  completeNodes,
  frontierNodes,
  IncrementalTree,
  MemoryNodeStore,
  rootAt,
  TREE_DEPTH,
} from '@ferry/merkle'
import fc from 'fast-check'
import { Redis } from 'ioredis'
import { keccak256, toHex } from 'viem'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { Database } from '../../apps/relayer/src/store/database.ts'
import { TreePages } from '../../apps/relayer/src/store/records/tree-pages.ts'

const KEY = '{test}:tree:1'
const MAX_LEAVES = 150
const hashOf = (label) => keccak256(toHex(label))

let server
let redis

beforeAll(async () => {
  server = await startRedis()
  redis = new Redis(server.url)
})
afterAll(async () => {
  redis.disconnect()
  await server.kill()
})

async function commit(write) {
  for (const [field, value] of write)
    await (value.length > 0 ? redis.hset(KEY, field, value) : redis.hdel(KEY, field))
}

async function emptyPages() {
  await redis.del(KEY)
  return new TreePages(new Database(redis, 'test'), 1)
}

/** Every node over the leaves from `first` to `last`, and its neighbours. */
function positionsOver(first, last) {
  return Array.from({ length: TREE_DEPTH }, (_, height) => {
    const low = Math.max(0, Math.floor(first / 2 ** height) - 1)
    return Array.from({ length: Math.floor(last / 2 ** height) + 2 - low }, (_, at) => ({
      height,
      index: low + at,
    }))
  }).flat()
}

const offset = fc.integer({ min: 0, max: MAX_LEAVES })
const step = fc.oneof(
  fc.record({ from: offset, to: offset }),
  fc.record({ from: offset, to: offset }),
  fc.record({ keep: offset }),
)
// Empty, and just short of where pages of each tier end.
const start = fc.constantFrom(0, 2 ** 9 - 70, 2 ** 14 - 70, 2 ** 24 - 70, 2 ** 31 - 70)

test('holds what a store in memory would, through inserts in any order and truncations', async () => {
  const property = fc.asyncProperty(start, fc.array(step, { minLength: 3 }), async (count, steps) => {
    const pages = await emptyPages()
    const base = frontierNodes({
      count,
      branch: Array.from({ length: TREE_DEPTH }, (_, height) => hashOf(`peak ${height}`)),
    })
    await commit(await pages.planInsert(base))
    const leaves = new Map()
    let fork = 0
    let size = count
    for (const { from, to, keep } of steps) {
      if (keep === undefined) {
        const indexes = Array.from({ length: Math.max(0, to - from) }, (_, at) => count + from + at)
        const nodes = indexes.map(
          (index) => leaves.get(index) ?? { height: 0, index, hash: hashOf(`${fork} ${index}`) },
        )
        for (const node of nodes) leaves.set(node.index, node)
        if (nodes.length > 0) size = Math.max(size, count + to)
        await commit(await pages.planInsert(await completeNodes(pages, nodes)))
      } else {
        fork++
        for (const index of leaves.keys()) if (index >= count + keep) leaves.delete(index)
        size = Math.min(size, count + keep)
        await commit(await pages.planTruncate(count + keep))
      }
      const model = new MemoryNodeStore()
      model.write(await completeNodes(model, [...base, ...leaves.values()]))
      const positions = positionsOver(count, count + MAX_LEAVES)
      expect(await pages.read(positions)).toEqual(await model.read(positions))
      expect(await pages.size()).toBe(size)
    }
  })
  await fc.assert(property, { seed: 4, numRuns: 20 })
})

test('gives the root of a tree built leaf by leaf, and frees its pages when it is cut to nothing', async () => {
  const pages = await emptyPages()
  const tree = new IncrementalTree()
  const nodes = Array.from({ length: 600 }, (_, index) => ({ height: 0, index, hash: hashOf(`${index}`) }))
  for (const { hash } of nodes) tree.append(hash)
  await commit(await pages.planInsert(await completeNodes(pages, nodes)))
  expect(await rootAt(pages, 600)).toBe(tree.root())
  await commit(await pages.planTruncate(0))
  expect(await redis.hkeys(KEY)).toEqual(['size'])
})
