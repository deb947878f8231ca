import type { Hex } from '@ferry/codec'
import {
  ancestorIndex,
  assertInRange,
  emptyNode,
  MAX_LEAVES,
  parentHash,
  peakPositions,
  rightEdge,
  siblingIndex,
  TREE_DEPTH,
} from './geometry.ts'
import type { NodePosition, NodeReader } from './node-store.ts'

export interface Proof {
  leaf: Hex
  /** 32 hashes, bottom first. */
  siblings: Hex[]
  root: Hex
}

const REMEMBERED_EDGES = 64
/** Results of `rightEdge`, keyed by its arguments, so an entry is right for any store and after a reorg. */
const edges = new Map<string, Hex[]>()

/** The root of the first `count` leaves; `undefined` while nodes are missing. */
export async function rootAt(reader: NodeReader, count: number): Promise<Hex | undefined> {
  assertInRange('count', count, MAX_LEAVES)
  const peaks = await readAll(reader, peakPositions(count))
  return peaks && sharedEdge(count, peaks)[TREE_DEPTH]
}

/**
 * Proves a leaf against the tree of leaves 0..checkpointIndex, in one read; `undefined` while nodes are
 * missing. The root is always the one that the proof leads to, so comparing it with a signed root
 * checks the whole proof.
 */
export async function proveLeaf(
  reader: NodeReader,
  leafIndex: number,
  checkpointIndex: number,
): Promise<Proof | undefined> {
  assertInRange('checkpointIndex', checkpointIndex, MAX_LEAVES - 1)
  assertInRange('leafIndex', leafIndex, checkpointIndex)
  const count = checkpointIndex + 1
  const positions = peakPositions(count)
  const ownPeak = positions.findIndex(({ height, index }) => ancestorIndex(leafIndex, height) === index)
  const peakHeight = (positions[ownPeak] as NodePosition).height
  const path = Array.from({ length: peakHeight }, (_, height) => ({
    height,
    index: siblingIndex(ancestorIndex(leafIndex, height)),
  }))

  const hashes = await readAll(reader, [
    { height: 0, index: leafIndex },
    ...path,
    ...positions.toSpliced(ownPeak, 1),
  ])
  if (!hashes) return undefined
  const leaf = hashes[0] as Hex
  const siblings = hashes.slice(1, 1 + peakHeight)
  const peak = siblings.reduce(
    (node, sibling, height) => parentHash(ancestorIndex(leafIndex, height), node, sibling),
    leaf,
  )
  const peaks = hashes.slice(1 + peakHeight).toSpliced(ownPeak, 0, peak)

  // From its peak upwards the path runs along the right edge, which all proofs of a checkpoint share.
  const edge = sharedEdge(count, peaks)
  siblings.push(edge[peakHeight] as Hex)
  for (let height = peakHeight + 1, nextPeak = ownPeak + 1; height < TREE_DEPTH; height++)
    siblings.push(positions[nextPeak]?.height === height ? (peaks[nextPeak++] as Hex) : emptyNode(height))
  return { leaf, siblings, root: edge[TREE_DEPTH] as Hex }
}

async function readAll(reader: NodeReader, positions: readonly NodePosition[]): Promise<Hex[] | undefined> {
  if (positions.length === 0) return []
  const hashes = (await reader.read(positions)).filter((hash) => hash !== undefined)
  return hashes.length === positions.length ? hashes : undefined
}

function sharedEdge(count: number, peaks: readonly Hex[]): Hex[] {
  const key = `${count}${peaks.join('')}`
  let edge = edges.get(key)
  if (!edge) {
    if (edges.size >= REMEMBERED_EDGES) edges.delete(edges.keys().next().value as string)
    edge = rightEdge(count, peaks)
    edges.set(key, edge)
  }
  return edge
}
