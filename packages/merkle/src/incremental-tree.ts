import { type Hex, ZERO_BYTES32 } from '@ferry/codec'
import { frontierRoot } from './frontier.ts'
import { ancestorIndex, assertInRange, hashPair, MAX_LEAVES, TREE_DEPTH } from './geometry.ts'
import type { Frontier } from './node-store.ts'

/** The tree as Merkle.sol keeps it: enough to append and to give the root, but not to prove. */
export class IncrementalTree {
  readonly #branch: Hex[]
  #count: number

  constructor(start?: Frontier) {
    this.#branch = start ? [...start.branch] : Array<Hex>(TREE_DEPTH).fill(ZERO_BYTES32)
    this.#count = start?.count ?? 0
  }

  get count(): number {
    return this.#count
  }

  append(leaf: Hex): void {
    assertInRange('count', this.#count + 1, MAX_LEAVES)
    let node = leaf
    let height = 0
    while (ancestorIndex(this.#count, height) % 2 === 1) node = hashPair(this.#branch[height++] as Hex, node)
    this.#branch[height] = node
    this.#count++
  }

  root(): Hex {
    return frontierRoot({ branch: this.#branch, count: this.#count })
  }

  frontier(): Frontier {
    return { branch: [...this.#branch], count: this.#count }
  }
}
