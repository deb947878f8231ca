import type { Hex } from '@ferry/codec'

export type BlockRef = number | 'latest'

/** A block, or a slot on a chain that numbers those. */
export interface Head {
  number: number
  hash: Hex
  parentHash: Hex
}
