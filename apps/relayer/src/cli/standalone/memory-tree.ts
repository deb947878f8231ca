import { MemoryNodeStore, type NodePosition } from '@ferry/merkle'
import type { Hex } from 'viem'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { PartialTree } from '../../core/chain-history.ts'

/** As much of an origin's merkle tree as it takes to prove the leaves of one block. */
export class MemoryTree {
  readonly #chain: ChainDriver
  #load = async (): Promise<PartialTree> => ({ nodes: new MemoryNodeStore(), size: 0 })
  #loaded: Promise<PartialTree> | undefined

  constructor(chain: ChainDriver) {
    this.#chain = chain
  }

  startAt(block: number, searchMs: number): void {
    this.#load = () => this.#chain.history.tree(block, searchMs)
    this.#loaded = undefined
  }

  async size(): Promise<number> {
    return (await this.#get()).size
  }

  async read(positions: readonly NodePosition[]): Promise<(Hex | undefined)[]> {
    return (await this.#get()).nodes.read(positions)
  }

  #get(): Promise<PartialTree> {
    this.#loaded ??= this.#load()
    return this.#loaded
  }
}
