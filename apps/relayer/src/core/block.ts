import type { Hex } from '@ferry/codec'

export type BlockRef = number | 'latest'

/** A block, or a slot on a chain that numbers those. It has no hashes where a final block cannot change. */
export interface Head {
  number: number
  hash?: Hex
  parentHash?: Hex
  /** In Unix seconds, where the chain gives it with the head. */
  timestamp?: number
}
