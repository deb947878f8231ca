// What a validator decides about merkle trees, with no I/O.
import { ZERO_BYTES32 } from '@ferry/codec'
import { type Frontier, frontierNodes, TREE_DEPTH } from '@ferry/merkle'

/** The hook's tree, and a final block by which all of its leaves were inserted. */
export interface Tree extends Frontier {
  block: number
}

export const EMPTY: Frontier = { branch: Array(TREE_DEPTH).fill(ZERO_BYTES32), count: 0 }

/** The longest start of both trees that their frontiers alone show. */
export function sharedBase(a: Frontier, b: Frontier): Frontier {
  const others = frontierNodes(b).reverse()
  let count = 0
  for (const [at, { height, hash }] of frontierNodes(a).reverse().entries()) {
    if (others[at]?.height !== height || others[at].hash !== hash) break
    count += 2 ** height
  }
  return { branch: a.branch, count }
}

export const isSame = (a: Frontier, b: Frontier): boolean =>
  a.count === b.count && sharedBase(a, b).count === a.count

/** The tree before its newest completed subtree. No later start of it can be known without older leaves. */
export function withoutLastPeak(tree: Frontier): Frontier {
  const [last] = frontierNodes(tree)
  return { branch: tree.branch, count: last ? tree.count - 2 ** last.height : 0 }
}

/** Two thirds, rounded up. */
export const quorumOf = (voters: number): number => Math.ceil((2 * voters) / 3)

/** The heights that a quorum of the endpoints has reached, highest first. */
export const reachedHeights = (heights: readonly number[], quorum: number): number[] => [
  ...new Set(heights.toSorted((a, b) => b - a).slice(quorum - 1)),
]

/** The reports of the tree that a quorum gave; `undefined` if there is none. */
export function agreeing<T extends Frontier>(reports: readonly T[], quorum: number): T[] | undefined {
  return reports
    .map((one) => reports.filter((other) => isSame(one, other)))
    .find((alike) => alike.length >= quorum)
}
