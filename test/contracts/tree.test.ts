import { addressToBytes32, checkpointDigest, encodeMerkleRootMetadata } from '@ferry/codec'
import { account, type Chain, signDigest, startChain } from '@ferry/devnet'
import {
  completeNodes,
  frontierNodes,
  frontierRoot,
  IncrementalTree,
  MemoryNodeStore,
  proveLeaf,
  rootAt,
  verifyProof,
} from '@ferry/merkle'
import fc from 'fast-check'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { body, bytes32, samples } from './generated.ts'

const validator = account('a')
let chain: Chain
beforeAll(async () => {
  chain = await startChain()
})
afterAll(() => chain?.stop())

const add = async (store, nodes) => store.write(await completeNodes(store, nodes))
const leafNodes = (messages) =>
  messages.map(({ id, leafIndex }) => ({ height: 0, index: leafIndex, hash: id }))

/** Pairs of a leaf and a checkpoint at or after it, both below `count`. */
const pairs = (count, runs) =>
  samples(fc.tuple(fc.nat(count - 1), fc.nat(count - 1)), runs).map((pair) => pair.sort((a, b) => a - b))

async function frontier() {
  const { branch, count } = await chain.merkleTreeHook.read('tree')
  return { branch, count: Number(count) }
}

test('Merkle.sol has the same root after each leaf, and takes proofs against each past root', async () => {
  const library = await chain.deploy('TestMerkle')
  const tree = new IncrementalTree()
  const store = new MemoryNodeStore()
  expect(tree.root()).toBe(await library.read('root'))

  const leaves = samples(bytes32, 35)
  const roots = []
  for (const [index, hash] of leaves.entries()) {
    await library.write('insert', [hash])
    roots.push(await library.read('root'))
    tree.append(hash)
    await add(store, [{ height: 0, index, hash }])
    expect([tree.root(), await rootAt(store, index + 1)]).toEqual([roots[index], roots[index]])
  }
  for (const [leaf, checkpoint] of pairs(leaves.length, 60)) {
    const proof = await proveLeaf(store, leaf, checkpoint)
    expect(await library.read('branchRoot', [leaves[leaf], proof.siblings, leaf])).toBe(roots[checkpoint])
    expect(verifyProof({ ...proof, root: roots[checkpoint] }, leaf)).toBe(true)
  }
})

test('from the hook’s frontier, every later message is proved to a merkle-root multisig', async () => {
  const ism = await chain.deployMultisigIsm('merkleRoot', [validator], 1)
  const merkleTreeHook = addressToBytes32(chain.merkleTreeHook.address)
  const bodies = samples(body, 70)
  const dispatch = (count) => chain.dispatchMany({ to: 7, count, body: (at) => bodies[at] })
  await chain.dispatch({ to: 7, leaf: false })

  for (const [before, after] of [[0, 3], ...samples(fc.tuple(fc.nat(69), fc.nat(39)), 4)]) {
    await dispatch(before)
    const start = await frontier()
    expect(frontierRoot(start)).toBe(await chain.merkleTreeHook.read('root'))
    const messages = await dispatch(after + 1)
    const tree = new IncrementalTree(start)
    for (const { id } of messages) tree.append(id)
    expect(tree.frontier()).toEqual(await frontier())

    const store = new MemoryNodeStore()
    await add(store, [...frontierNodes(start), ...leafNodes(messages)])
    expect(await rootAt(store, tree.count)).toBe(await chain.merkleTreeHook.read('root'))
    for (const [message, last] of pairs(messages.length, 8).map((pair) => pair.map((at) => messages[at]))) {
      const { siblings, root } = await proveLeaf(store, message.leafIndex, last.leafIndex)
      const checkpoint = {
        origin: chain.domainId,
        merkleTreeHook,
        root,
        index: last.leafIndex,
        messageId: last.id,
      }
      const verifyAt = (leafIndex) => {
        const metadata = encodeMerkleRootMetadata({
          merkleTreeHook,
          leafIndex,
          checkpointMessageId: last.id,
          proof: siblings,
          checkpointIndex: last.leafIndex,
          signatures: [signDigest(validator, checkpointDigest(checkpoint))],
        })
        return ism.read('verify', [metadata, message.bytes])
      }
      expect(await verifyAt(message.leafIndex)).toBe(true)
      await expect(verifyAt(message.nonce)).rejects.toThrow('revert')
    }
  }
})
