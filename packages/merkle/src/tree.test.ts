import { type Hex, keccak256, textToHex, ZERO_BYTES32 } from '@ferry/codec'
import fc from 'fast-check'
import { expect, test, vi } from 'vitest'
import {
  completeNodes,
  frontierNodes,
  IncrementalTree,
  MemoryNodeStore,
  proveLeaf,
  rootAt,
  type TreeNode,
  verifyProof,
} from './index.ts'

const SEEDED = { seed: 20_240_302, numRuns: 40 }
const leafAt = (index: number): Hex =>
  index % 7 === 3 ? ZERO_BYTES32 : keccak256(textToHex(`leaf ${index}`))
const range = (from: number, to: number) => Array.from({ length: to - from }, (_, step) => from + step)
const leafNodes = (indices: number[]) => indices.map((index) => ({ height: 0, index, hash: leafAt(index) }))
const add = async (store: MemoryNodeStore, nodes: TreeNode[]) =>
  store.write(await completeNodes(store, nodes))

function treeOf(count: number) {
  const tree = new IncrementalTree()
  for (const index of range(0, count)) tree.append(leafAt(index))
  return tree
}

async function expectProof(
  store: MemoryNodeStore,
  leaf: number,
  checkpoint: number,
  root = treeOf(checkpoint + 1).root(),
) {
  const proof = await proveLeaf(store, leaf, checkpoint)
  expect(proof).toMatchObject({ leaf: leafAt(leaf), root })
  expect(proof && verifyProof(proof, leaf)).toBe(true)
}

test('the empty tree has the contract’s root', async () => {
  const root = '0x27ae5ba08d7291c96c8cbddcc148bf48a6d68c7974b94356f53754ef6171d757'
  expect(new IncrementalTree().root()).toBe(root)
  expect(await rootAt(new MemoryNodeStore(), 0)).toBe(root)
})

test('every leaf is proved against every later checkpoint', async () => {
  const store = new MemoryNodeStore()
  await add(store, leafNodes(range(0, 34)))
  for (const checkpoint of range(0, 34)) {
    const root = treeOf(checkpoint + 1).root()
    expect(await rootAt(store, checkpoint + 1)).toBe(root)
    for (const leaf of range(0, checkpoint + 1)) await expectProof(store, leaf, checkpoint, root)
  }
})

test('leaves may arrive in any order, in batches of any size', async () => {
  const orders = fc
    .integer({ min: 1, max: 70 })
    .chain((count) => fc.shuffledSubarray(range(0, count), { minLength: count }))
  await fc.assert(
    fc.asyncProperty(
      orders,
      fc.integer({ min: 1, max: 9 }),
      fc.nat(),
      fc.nat(),
      async (order, size, a, b) => {
        const store = new MemoryNodeStore()
        for (let at = 0; at < order.length; at += size) {
          expect(await rootAt(store, order.length)).toBeUndefined()
          await add(store, leafNodes(order.slice(at, at + size)))
        }
        expect(await rootAt(store, order.length)).toBe(treeOf(order.length).root())
        const checkpoint = a % order.length
        await expectProof(store, b % (checkpoint + 1), checkpoint)
      },
    ),
    SEEDED,
  )
})

test('a frontier stands in for the leaves before it, until they are backfilled', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 2, max: 90 }),
      fc.integer({ min: 1, max: 20 }),
      fc.boolean(),
      async (start, more, seedFirst) => {
        const store = new MemoryNodeStore()
        const steps = [frontierNodes(treeOf(start).frontier()), leafNodes(range(start, start + more))]
        for (const nodes of seedFirst ? steps : steps.reverse()) await add(store, nodes)
        const last = start + more - 1
        await expectProof(store, start, last)
        await expectProof(store, last, last)
        expect(await proveLeaf(store, 0, last)).toBeUndefined()
        for (const index of range(0, start).reverse()) await add(store, leafNodes([index]))
        await expectProof(store, 0, last)
      },
    ),
    SEEDED,
  )
})

test.each([2 ** 31 - 2, 2 ** 32 - 5])('indices around %d do not overflow', async (count) => {
  const frontier = { count, branch: range(0, 32).map(leafAt) }
  const tree = new IncrementalTree(frontier)
  const store = new MemoryNodeStore()
  const indices = range(count, count + 4)
  for (const index of indices) tree.append(leafAt(index))
  await add(store, [...frontierNodes(frontier), ...leafNodes(indices)])
  for (const index of indices) await expectProof(store, index, count + 3, tree.root())
})

test('a damaged node changes the root of the proofs that use it', async () => {
  const store = new MemoryNodeStore()
  await add(store, leafNodes(range(0, 11)))
  await expectProof(store, 2, 10)
  store.write([{ height: 1, index: 0, hash: leafAt(99) }])
  expect((await proveLeaf(store, 2, 10))?.root).not.toBe(treeOf(11).root())
})

test('verifyProof refuses another index, leaf or length', async () => {
  const store = new MemoryNodeStore()
  await add(store, leafNodes(range(0, 6)))
  const proof = await proveLeaf(store, 4, 5)
  if (!proof) throw new Error('no proof')
  expect(verifyProof(proof, 5)).toBe(false)
  expect(verifyProof(proof, 4 + 2 ** 32)).toBe(false)
  expect(verifyProof({ ...proof, leaf: leafAt(5) }, 4)).toBe(false)
  expect(verifyProof({ ...proof, siblings: [], root: proof.leaf }, 4)).toBe(false)
})

test('a batch of leaves and a proof each take one read', async () => {
  const store = new MemoryNodeStore()
  const read = vi.spyOn(store, 'read')
  await add(store, leafNodes(range(0, 1_000)))
  await proveLeaf(store, 123, 876)
  expect(read.mock.calls.map(([positions]) => positions.length <= 64)).toEqual([true, true])
})

test('a leaf after its checkpoint is an error', async () => {
  await expect(proveLeaf(new MemoryNodeStore(), 3, 2)).rejects.toThrow(/leafIndex must be/)
})
