import { type Hex, keccak256, ZERO_BYTES32 } from '@ferry/codec'
import type { NodePosition } from './node-store.ts'

// Indices reach 2^32, past what JavaScript's bit operators hold, so this package uses arithmetic.

export const TREE_DEPTH = 32
export const MAX_LEAVES = 2 ** TREE_DEPTH - 1

export function hashPair(left: Hex, right: Hex): Hex {
  return keccak256(`${left}${right.slice(2)}`)
}

const emptyNodes: Hex[] = [ZERO_BYTES32]

/** The hash of a subtree that holds no leaves. */
export function emptyNode(height: number): Hex {
  emptyNodes[height] ??= hashPair(emptyNode(height - 1), emptyNode(height - 1))
  return emptyNodes[height]
}

export function ancestorIndex(index: number, levelsUp: number): number {
  return Math.floor(index / 2 ** levelsUp)
}

export function siblingIndex(index: number): number {
  return index % 2 === 0 ? index + 1 : index - 1
}

/** The parent of the node at `index` and its sibling. */
export function parentHash(index: number, node: Hex, sibling: Hex): Hex {
  return index % 2 === 0 ? hashPair(node, sibling) : hashPair(sibling, node)
}

/** The peaks of a tree of `count` leaves: its largest completed subtrees, lowest first, one per set bit. */
export function peakPositions(count: number): NodePosition[] {
  const peaks: NodePosition[] = []
  for (let height = 0, width = count; width > 0; height++, width = Math.floor(width / 2))
    if (width % 2 === 1) peaks.push({ height, index: width - 1 })
  return peaks
}

/**
 * The hashes on the path from the first unused leaf up to the root, where unused leaves count as zeros.
 * `peaks` are the hashes at `peakPositions(count)`.
 */
export function rightEdge(count: number, peaks: readonly Hex[]): Hex[] {
  let node = emptyNode(0)
  let nextPeak = 0
  const edge = [node]
  for (let height = 0; height < TREE_DEPTH; height++) {
    const index = ancestorIndex(count, height)
    node = parentHash(index, node, index % 2 === 1 ? (peaks[nextPeak++] as Hex) : emptyNode(height))
    edge.push(node)
  }
  return edge
}

export function assertInRange(name: string, value: number, max: number): void {
  if (!Number.isInteger(value) || value < 0 || value > max)
    throw new RangeError(`${name} must be a whole number from 0 to ${max}, but is ${value}.`)
}
