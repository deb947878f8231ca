import { type Hex, word } from '@ferry/codec'
import type { Head } from '../../core/block.ts'

/** A confirmed slot has one block at most, so its number names it as well as its hash would, and costs no call. */
export const slotHash = (slot: number): Hex => `0x${word(Math.max(0, slot))}`

export const headAt = (slot: number): Head => ({
  number: slot,
  hash: slotHash(slot),
  parentHash: slotHash(slot - 1),
})
