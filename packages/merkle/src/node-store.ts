import type { Hex } from '@ferry/codec'

/** Height 0 holds the leaves. The node at (height, index) covers leaves index·2^height and up. */
export interface NodePosition {
  height: number
  index: number
}

export interface TreeNode extends NodePosition {
  hash: Hex
}

/** Holds completed nodes only: those with a leaf in every slot below them. They never change. */
export interface NodeReader {
  /** One answer per position, in order; `undefined` where the node is not known. */
  read(positions: readonly NodePosition[]): Promise<(Hex | undefined)[]>
}

/** What `MerkleTreeHook.tree()` returns. */
export interface Frontier {
  branch: readonly Hex[]
  count: number
}
