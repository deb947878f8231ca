import type { Hex } from '@ferry/codec'
import { assertInRange, MAX_LEAVES, peakPositions, rightEdge, TREE_DEPTH } from './geometry.ts'
import type { Frontier, TreeNode } from './node-store.ts'

/** The completed nodes that a frontier reveals. With them, every later leaf can be proved. */
export function frontierNodes({ branch, count }: Frontier): TreeNode[] {
  assertInRange('count', count, MAX_LEAVES)
  if (branch.length !== TREE_DEPTH)
    throw new RangeError(`A frontier's branch has ${TREE_DEPTH} hashes, but this one has ${branch.length}.`)
  return peakPositions(count).map((position) => ({ ...position, hash: branch[position.height] as Hex }))
}

export function frontierRoot(frontier: Frontier): Hex {
  const peaks = frontierNodes(frontier).map((node) => node.hash)
  return rightEdge(frontier.count, peaks)[TREE_DEPTH] as Hex
}
