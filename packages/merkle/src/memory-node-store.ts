import type { Hex } from '@ferry/codec'
import { TREE_DEPTH } from './geometry.ts'
import type { NodePosition, NodeReader, TreeNode } from './node-store.ts'

export class MemoryNodeStore implements NodeReader {
  readonly #levels = Array.from({ length: TREE_DEPTH }, () => new Map<number, Hex>())

  async read(positions: readonly NodePosition[]): Promise<(Hex | undefined)[]> {
    return positions.map(({ height, index }) => this.#levels[height]?.get(index))
  }

  /** Takes what `completeNodes` returned. */
  write(nodes: readonly TreeNode[]): void {
    for (const { height, index, hash } of nodes) this.#levels[height]?.set(index, hash)
  }
}
