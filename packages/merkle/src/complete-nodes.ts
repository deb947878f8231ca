import type { Hex } from '@ferry/codec'
import { ancestorIndex, assertInRange, parentHash, siblingIndex, TREE_DEPTH } from './geometry.ts'
import type { NodePosition, NodeReader, TreeNode } from './node-store.ts'

/** For each height, hashes by index. */
type Levels = Map<number, Hex>[]

/**
 * Returns the given nodes and every ancestor that they complete, for the caller to store. Nodes may come
 * in any order and with gaps. It makes one read and writes nothing, so calls on one store must take
 * turns: two that overlap would each miss the other's nodes.
 */
export async function completeNodes(reader: NodeReader, nodes: readonly TreeNode[]): Promise<TreeNode[]> {
  if (nodes.length === 0) return []
  const completed = toLevels(nodes)
  addAncestors(completed, toLevels([]))

  const positions = missingSiblings(completed)
  const hashes = await reader.read(positions)
  const stored = positions.flatMap((position, at) => {
    const hash = hashes[at]
    return hash ? [{ ...position, hash }] : []
  })
  addAncestors(completed, toLevels(stored))
  return completed.flatMap((level, height) => Array.from(level, ([index, hash]) => ({ height, index, hash })))
}

function toLevels(nodes: readonly TreeNode[]): Levels {
  const levels: Levels = Array.from({ length: TREE_DEPTH }, () => new Map())
  for (const { height, index, hash } of nodes) {
    assertInRange('height', height, TREE_DEPTH - 1)
    assertInRange('index', index, 2 ** (TREE_DEPTH - height) - 1)
    levels[height]?.set(index, hash)
  }
  return levels
}

function addAncestors(completed: Levels, stored: Levels): void {
  for (const [height, level] of completed.entries()) {
    const parents = completed[height + 1]
    if (!parents) return
    for (const [index, hash] of level) {
      if (parents.has(ancestorIndex(index, 1))) continue
      const sibling = level.get(siblingIndex(index)) ?? stored[height]?.get(siblingIndex(index))
      if (sibling) parents.set(ancestorIndex(index, 1), parentHash(index, hash, sibling))
    }
  }
}

/** The positions to read from the store: siblings of the nodes and of their ancestors that are not known yet. */
function missingSiblings(completed: Levels): NodePosition[] {
  const positions: NodePosition[] = []
  let ancestors = new Set<number>()
  for (const [height, level] of completed.entries()) {
    const parents = new Set<number>()
    for (const index of new Set([...ancestors, ...level.keys()])) {
      parents.add(ancestorIndex(index, 1))
      if (!level.has(siblingIndex(index))) positions.push({ height, index: siblingIndex(index) })
    }
    ancestors = parents
  }
  return positions
}
